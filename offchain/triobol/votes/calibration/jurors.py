"""Who is informed. Over her cases a juror is right with chance x, or 1 - x if she is misinformed.

So the jurors' counts of right votes are a mixture of binomials, with a third for those who guess
if the record shows any. Each vote is then judged by its juror's *other* cases: judged by itself
too, a wrong vote on a misleading case would be put down to the juror, and the case look plain.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from triobol.files.votes.record import UNKNOWN, group
from triobol.game.arrays import Booleans, Floats, Integers, floats
from triobol.votes.calibration import likelihood
from triobol.votes.calibration.ballots import Ballots
from triobol.votes.calibration.likelihood import EDGE, Point
from triobol.votes.calibration.tallies import Tallies
from triobol.votes.estimates import Estimate

# The gain in log-likelihood that shows guessers. Chance gives it in under 1 record of 100.
_GUESSING_EVIDENCE = 3


@dataclass(frozen=True)
class Jurors:
    reversed_votes: Booleans
    """The votes whose juror looks misinformed."""
    hidden_share: Estimate
    """The share of votes that are still a misinformed juror's once those are reversed.
    A guess counts as half.
    """
    judged: bool
    """Whether any juror has a record of two cases."""


def fit_jurors(ballots: Ballots) -> Jurors:
    """Judge each vote by the truth, or else by the other jurors' majority."""
    juror, standard = ballots.juror, ballots.standard()
    sizes = np.array([standard == 1, standard == 2])
    right = sizes & (ballots.vote == standard)
    juror_sizes, juror_right = (_by_juror(juror, counted) for counted in (sizes, right))
    tallies = Tallies.of(juror_sizes.sum(axis=0), juror_right.sum(axis=0))
    if tallies.sizes.max(initial=0) < 2:
        wrong = np.mean((standard != UNKNOWN) & (ballots.vote != standard))
        return Jurors(np.zeros(len(juror), dtype=bool), Estimate(0, 0, min(wrong, 0.5)), False)
    guessing = _guessing_share(tallies)
    region = likelihood.fit(
        lambda spread, accuracy: _log_likelihood(Point(accuracy, spread), guessing, tallies),
        (0.5, 1 - EDGE),
        (0.0, 1.0),
    )
    other_sizes, other_right = juror_sizes[:, juror] - sizes, juror_right[:, juror] - right
    # Always voting one label is not being misinformed.
    wrong_on_both_labels = np.all(2 * other_right <= other_sizes, axis=0)
    columns = (other_sizes.sum(axis=0), other_right.sum(axis=0), wrong_on_both_labels.astype(int))
    kind, firsts = group(*columns)
    kind_sizes, kind_right, may_reverse = (column[firsts] for column in columns)
    times = np.bincount(kind)

    def misinformed_chances(point: Point) -> Floats:
        _, misinformed, guesses = softmax(_log_chances(point, guessing, kind_sizes, kind_right), 0)
        return floats(misinformed + guesses / 2)

    reverse = (misinformed_chances(region.best) > 0.5) & (may_reverse == 1)
    hidden_share = region.estimate(
        lambda point: float(np.average(np.abs(misinformed_chances(point) - reverse), weights=times))
    )
    return Jurors(reverse[kind], hidden_share, True)


def _by_juror(juror: Integers, counted: Booleans) -> Integers:
    """For each row of `counted`, how many of each juror's votes it holds."""
    return np.array([np.bincount(juror[row], minlength=juror.max() + 1) for row in counted])


def _guessing_share(tallies: Tallies) -> float:
    """The share of jurors who do no better than a coin, or 0 without good evidence of them."""

    def misfit(at: Floats) -> float:
        return -_log_likelihood(Point(at[0], at[1]), at[2], tallies)

    def best(most: float) -> tuple[float, float]:
        """The least misfit with at most this share of guessers, and their share there."""
        bounds = [(0.5, 1 - EDGE), (0.0, 1.0), (0.0, most)]
        starts = (floats([0.8, misinformed, most / 4]) for misinformed in (0.2, 0.8))
        found = (minimize(misfit, start, method="Nelder-Mead", bounds=bounds) for start in starts)
        return min((float(each.fun), float(each.x[2])) for each in found)

    (without, _), (least, share) = best(0), best(1 - EDGE)
    return share if without - least > _GUESSING_EVIDENCE else 0.0


def _log_likelihood(point: Point, guessing: float, tallies: Tallies) -> float:
    classes = _log_chances(point, guessing, tallies.sizes, tallies.right)
    return float(np.logaddexp.reduce(classes) @ tallies.times)


def _log_chances(point: Point, guessing: float, sizes: Integers, right: Integers) -> Floats:
    """Rows for the chance of being informed, misinformed or a guesser, and of voting so."""
    accuracies = np.array([[point.accuracy], [1 - point.accuracy], [0.5]])
    shares = [[(1 - guessing) * (1 - point.spread)], [(1 - guessing) * point.spread], [guessing]]
    with np.errstate(divide="ignore"):
        priors = np.log(shares)
    return floats(priors + right * np.log(accuracies) + (sizes - right) * np.log1p(-accuracies))
