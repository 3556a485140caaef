"""Figures with 95% intervals. The sample is the cases: votes on one case are not independent."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from triobol.game.arrays import Floats, floats

DEVIATIONS = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float

    @property
    def interval(self) -> list[float]:
        return [self.low, self.high]


def wilson(value: float, trials: float) -> Estimate:
    """A share with Wilson's interval, which stays wide when no trial has failed yet."""
    added = DEVIATIONS**2 / trials
    centre = (value + added / 2) / (1 + added)
    margin = math.sqrt(added * value * (1 - value) + added**2 / 4) / (1 + added)
    return Estimate(value, max(0, min(value, centre - margin)), min(1, max(value, centre + margin)))


def effective_jurors(seats: ArrayLike) -> float:
    """Kish's sample size: a few busy jurors say little about who will serve next."""
    held = floats(seats)
    return float(held.sum() ** 2 / (held @ held))


def ratio(totals: ArrayLike, sizes: ArrayLike) -> tuple[float, float]:
    """The sum of the cases' totals over the sum of their sizes, and its standard error."""
    top, bottom = floats(totals), floats(sizes)
    value, cases = float(top.sum() / bottom.sum()), np.count_nonzero(bottom)
    if cases < 2:
        return value, math.inf
    scatter = float(np.sum((top - value * bottom) ** 2)) * cases / (cases - 1)
    return value, math.sqrt(scatter) / float(bottom.sum())


def share_of_votes(hits: ArrayLike, sizes: ArrayLike) -> Estimate:
    """A share, with the interval of as many independent votes as would vary as much."""
    value, error = ratio(hits, sizes)
    counts: Floats = floats(sizes)
    cases = float(np.count_nonzero(counts))
    trials = value * (1 - value) / error**2 if error > 0 else cases
    return wilson(value, min(max(trials, cases), float(counts.sum())))


def difference(first: Estimate, second: Estimate) -> Estimate:
    """The first less the second, for separate samples, by Newcombe's method."""
    value = first.value - second.value
    below = math.hypot(first.value - first.low, second.high - second.value)
    above = math.hypot(first.high - first.value, second.value - second.low)
    return Estimate(value, value - below, value + above)
