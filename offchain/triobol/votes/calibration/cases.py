"""How cases differ: the beta-binomial model of the number of right votes on a case.

With mean m and correlation r, one particular pattern of k right votes among n has the chance

    prod_{i<k} (m (1-r) + i r)  prod_{i<n-k} ((1-m) (1-r) + i r)  /  prod_{i<n} (1-r + i r),

which is the binomial's at r = 0. Without the truth, k and n - k cannot be told apart, so their
chances are added, and m is taken to be at least 1/2.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import betaincc, gammaln

from triobol.files.votes.record import group
from triobol.game.arrays import Floats, Integers, floats
from triobol.game.binomial import majority_chances
from triobol.votes.calibration import likelihood
from triobol.votes.calibration.likelihood import EDGE, Bounds, Point, Region
from triobol.votes.estimates import Estimate, wilson

MAX_CORRELATION = 0.999


@dataclass(frozen=True)
class Tallies:
    """Distinct pairs of votes cast and votes right, with the number of times that each occurs."""

    sizes: Integers
    right: Integers
    times: Integers

    @classmethod
    def of(cls, sizes: Integers, right: Integers) -> Self:
        sizes, right = sizes[sizes > 0], right[sizes > 0]
        groups, firsts = group(sizes, right)
        return cls(sizes[firsts], right[firsts], np.bincount(groups))

    @property
    def count(self) -> int:
        return int(self.times.sum())

    def by_size(self) -> list[tuple[int, float]]:
        """Each number of votes, and the share of cases that has it."""
        shares = np.bincount(self.sizes, self.times) / self.count
        return [(size, float(shares[size])) for size in np.flatnonzero(shares).tolist()]

    def majority_accuracy(self) -> Estimate:
        """The share of majorities that are right, a tie counting as half."""
        scores = (1 + np.sign(2 * self.right - self.sizes)) / 2
        return wilson(float(scores @ self.times) / self.count, self.count)

    def halves(self, seed: int) -> tuple["Tallies", "Tallies"]:
        """The cases split at random. The split does not depend on their names or their order."""
        generator = np.random.default_rng(seed)
        first = generator.multivariate_hypergeometric(self.times, self.count // 2)
        return self._repeated(first), self._repeated(self.times - first)

    def _repeated(self, times: Integers) -> "Tallies":
        return Tallies(self.sizes[times > 0], self.right[times > 0], times[times > 0])


def fit_cases(tallies: Tallies, truth_known: bool, correlation: float | None = None) -> Region:
    """The mean as `accuracy` and the correlation as `spread`, unless that is given."""
    right, wrong = tallies.right, tallies.sizes - tallies.right

    def log_likelihood(spread: float, accuracy: float) -> float:
        chances = _log_pattern_chances(Point(accuracy, spread), right, wrong)
        if not truth_known:
            mirrored = _log_pattern_chances(Point(accuracy, spread), wrong, right)
            chances = np.logaddexp(chances, mirrored)
        return float(chances @ tallies.times)

    means = mean_bounds(truth_known)
    return likelihood.fit(log_likelihood, means, (0.0, MAX_CORRELATION), correlation)


def mean_bounds(truth_known: bool) -> Bounds:
    return EDGE if truth_known else 0.5, 1 - EDGE


def tally_chances(point: Point, size: int) -> Floats:
    """The chances of 0..size right votes."""
    right = np.arange(size + 1)
    log_choices = gammaln(size + 1) - gammaln(right + 1) - gammaln(size - right + 1)
    return floats(np.exp(log_choices + _log_pattern_chances(point, right, size - right)))


def majority_chance(point: Point, size: int) -> float:
    return min(1.0, float(tally_chances(point, size) @ majority_chances(size)))


def predicted_majority(point: Point, tallies: Tallies) -> float:
    """The share of right majorities that the model expects of juries of these sizes."""
    return min(1.0, sum(share * majority_chance(point, size) for size, share in tallies.by_size()))


def verdict_ceiling(point: Point) -> float:
    """As `Difficulty.verdict_ceiling`, but also for a mean of 1/2 or less."""
    concentration = 1 / max(point.spread, EDGE) - 1
    alpha, beta = point.accuracy * concentration, (1 - point.accuracy) * concentration
    return float(betaincc(alpha, beta, 0.5))


def _log_pattern_chances(point: Point, right: Integers, wrong: Integers) -> Floats:
    mean, correlation = point
    sizes = right + wrong
    starts = np.array([[mean], [1 - mean], [1.0]]) * (1 - correlation)
    products = np.zeros((3, sizes.max() + 1))
    np.cumsum(np.log(starts + correlation * np.arange(sizes.max())), axis=1, out=products[:, 1:])
    return floats(products[0, right] + products[1, wrong] - products[2, sizes])
