"""Who is informed. Over her cases a juror is right with chance x, or 1 - x if she is misinformed.

So the jurors' counts of right votes are a mixture of two binomials, whose weights are the shares.
"""

import math
from dataclasses import dataclass

import numpy as np

from triobol.game.arrays import Booleans, Floats, Integers, floats
from triobol.votes import likelihood
from triobol.votes.cases import Tallies
from triobol.votes.estimates import Estimate
from triobol.votes.likelihood import EDGE, Point

# The odds at which a juror counts as clearly misinformed.
_CLEAR_ODDS = 19


@dataclass(frozen=True)
class Jurors:
    informed_share: Estimate
    clearly_misinformed: Booleans


def fit_jurors(juror: Integers, vote: Integers, standard: Integers, count: int) -> Jurors:
    """Judge each vote by its `standard`: the truth, or the other jurors' majority."""
    sizes, right = (
        np.bincount(2 * juror[kept] + standard[kept] - 1, minlength=2 * count).reshape(-1, 2)
        for kept in (slice(None), vote == standard)
    )
    total, total_right = sizes.sum(axis=1), right.sum(axis=1)
    tallies = Tallies.of(total, total_right)

    def log_likelihood(spread: float, accuracy: float) -> float:
        classes = _log_chances(Point(accuracy, spread), tallies.sizes, tallies.right)
        return float(np.logaddexp(*classes) @ tallies.times)

    region = likelihood.fit(log_likelihood, (0.5, 1 - EDGE), (0.0, 1.0))
    informed, misinformed = _log_chances(region.best, total, total_right)
    # Tossing a coin, or always voting one label, is not being misinformed.
    coin = total * math.log(0.5) + math.log(max(region.best.spread, EDGE))
    wrong_on_both_labels = np.all(2 * right <= sizes, axis=1)
    clear = (misinformed > informed + math.log(_CLEAR_ODDS)) & (misinformed > coin)
    return Jurors(region.estimate(lambda point: 1 - point.spread), clear & wrong_on_both_labels)


def _log_chances(point: Point, sizes: Integers, right: Integers) -> tuple[Floats, Floats]:
    """The chance of being informed and voting so, and of being misinformed and voting so."""
    hit, miss = math.log(point.accuracy), math.log1p(-point.accuracy)
    with np.errstate(divide="ignore"):
        informed, misinformed = np.log([1 - point.spread, point.spread])
    wrong = sizes - right
    return (
        floats(informed + right * hit + wrong * miss),
        floats(misinformed + right * miss + wrong * hit),
    )
