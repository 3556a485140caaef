"""How cases differ: the beta-binomial model of the number of right votes on a case.

With mean m and correlation r, one particular pattern of k right votes among n has the chance

    prod_{i<k} (m (1-r) + i r)  prod_{i<n-k} ((1-m) (1-r) + i r)  /  prod_{i<n} (1-r + i r),

which is the binomial's at r = 0. Without the truth any label could be the right one, so their
chances are added, and m is taken to be at least 1/2.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincc, gammaln

from triobol.game.arrays import Floats, Integers, floats
from triobol.game.difficulty import Difficulty
from triobol.game.docket import MAX_CHOICES, Docket
from triobol.votes.calibration import likelihood
from triobol.votes.calibration.likelihood import EDGE, Bounds, Point, Region
from triobol.votes.calibration.rivals import Rivals
from triobol.votes.calibration.tallies import Tallies
from triobol.votes.estimates import Estimate

MAX_CORRELATION = 0.999
# Assumed where no case shows it: about what a public set of four labels has.
USUAL_CONCENTRATION = 0.5
TWO_LABELS = Rivals()


@dataclass(frozen=True)
class Clustering:
    """`concentration` is None with two labels, and where no case shows it."""

    rivals: Rivals
    concentration: Estimate | None = None


def fit_cases(
    tallies: Tallies,
    truth_known: bool,
    correlation: float | None = None,
    rivals: Rivals = TWO_LABELS,
) -> Region:
    """The mean as `accuracy` and the correlation as `spread`, unless that is given."""
    return likelihood.fit(
        _log_likelihood(tallies, truth_known, rivals),
        mean_bounds(truth_known),
        (0.0, MAX_CORRELATION),
        correlation,
    )


def fit_clustering(tallies: Tallies, truth_known: bool) -> Clustering:
    labels, wrong = tallies.labels, tallies.sizes - tallies.right
    if labels == 2:
        return Clustering(TWO_LABELS)
    if wrong.max() < 2:
        return Clustering(Rivals(labels, USUAL_CONCENTRATION))

    def profile(agreement: float) -> float:
        rivals = Rivals.agreeing(labels, agreement)
        if truth_known:
            splits = rivals.log_rising(tallies.rivals).sum(axis=1) - rivals.log_rising_total(wrong)
            return float(splits @ tallies.times)
        function = _log_likelihood(tallies, truth_known, rivals)
        bounds = [(0.0, MAX_CORRELATION), mean_bounds(truth_known)]
        return likelihood.climb(lambda at: function(*at), [0.2, 0.75], bounds)[1]

    agreement = likelihood.profile_estimate(profile, (0.0, 1.0))
    best, low, high = (
        Rivals.agreeing(labels, each) for each in (agreement.value, agreement.high, agreement.low)
    )
    return Clustering(best, Estimate(best.concentration, low.concentration, high.concentration))


def mean_bounds(truth_known: bool) -> Bounds:
    return EDGE if truth_known else 0.5, 1 - EDGE


def tally_chances(point: Point, size: int) -> Floats:
    """The chances of 0..size right votes."""
    right = np.arange(size + 1)
    log_choices = gammaln(size + 1) - gammaln(right + 1) - gammaln(size - right + 1)
    return floats(np.exp(log_choices + log_pattern_chances(point, right, size - right)))


def majority_chance(point: Point, size: int, rivals: Rivals) -> float:
    return min(1.0, float(tally_chances(point, size) @ rivals.verdict_chances(size)))


def predicted_majority(point: Point, tallies: Tallies, rivals: Rivals) -> float:
    """The share of right verdicts that the model expects of juries of these sizes."""
    chances = (share * majority_chance(point, size, rivals) for size, share in tallies.by_size())
    return min(1.0, sum(chances))


def verdict_ceiling(point: Point, rivals: Rivals = TWO_LABELS) -> float:
    """The share of cases that a very large jury gets right."""
    if rivals.labels > 2:
        docket = Docket(choices=rivals.labels, rival_concentration=rivals.concentration)
        mean = max(point.accuracy, 1 / MAX_CHOICES + EDGE)
        return Difficulty(mean, point.spread).verdict_ceiling_for(docket)
    # As `Difficulty.verdict_ceiling`, but also for a mean of 1/2 or less.
    concentration = 1 / max(point.spread, EDGE) - 1
    alpha, beta = point.accuracy * concentration, (1 - point.accuracy) * concentration
    return float(betaincc(alpha, beta, 0.5))


def log_pattern_chances(point: Point, right: Integers, wrong: Integers) -> Floats:
    mean, correlation = point
    sizes = right + wrong
    starts = np.array([[mean], [1 - mean], [1.0]]) * (1 - correlation)
    products = np.zeros((3, sizes.max() + 1))
    np.cumsum(np.log(starts + correlation * np.arange(sizes.max())), axis=1, out=products[:, 1:])
    return floats(products[0, right] + products[1, wrong] - products[2, sizes])


def _log_likelihood(
    tallies: Tallies, truth_known: bool, rivals: Rivals
) -> Callable[[float, float], float]:
    """Each row of `right` is one guess at which label is true."""
    right, log_splits = tallies.right[np.newaxis], np.zeros((1, 1))
    if not truth_known:
        right = np.vstack([right, tallies.rivals.T])
        rising = rivals.log_rising(right)
        repeats = np.ones((len(right), 1))
        if unvoted := tallies.labels - len(right):
            right, rising = np.pad(right, ((0, 1), (0, 0))), np.pad(rising, ((0, 1), (0, 0)))
            repeats = np.append(repeats, [[unvoted]], axis=0)
        log_splits = np.log(repeats) + rising.sum(axis=0) - rising
        log_splits -= rivals.log_rising_total(tallies.sizes - right)
    wrong = tallies.sizes - right

    def log_likelihood(spread: float, accuracy: float) -> float:
        chances = log_pattern_chances(Point(accuracy, spread), right, wrong) + log_splits
        highest = chances.max(axis=0)
        return float((highest + np.log(np.exp(chances - highest).sum(axis=0))) @ tallies.times)

    return log_likelihood
