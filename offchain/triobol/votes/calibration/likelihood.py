"""Maximum likelihood, with profile-likelihood intervals.

Two of our models have an accuracy, and a spread that is 0 in the simplest case: the correlation of
cases, or the share of misinformed jurors. The plausible region holds every pair whose
log-likelihood is within 1.92 of the best. Any figure's range over it is that figure's 95% interval.
Unlike a standard error, this stays honest at a bound, and where the votes cannot tell pairs apart.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize, minimize_scalar

from triobol.game.arrays import Floats, floats
from triobol.votes.estimates import DEVIATIONS, Estimate

Bounds = tuple[float, float]
EDGE = 1e-9
DROP = DEVIATIONS**2 / 2
_TIE = 1e-4
_SCAN_POINTS = 21
_OUTLINE_POINTS = 17


class Point(NamedTuple):
    accuracy: float
    spread: float


@dataclass(frozen=True)
class Region:
    best: Point
    outline: Sequence[Point]

    def estimate(self, figure: Callable[[Point], float]) -> Estimate:
        values = [figure(point) for point in (self.best, *self.outline)]
        return Estimate(values[0], min(values), max(values))


def fit(
    log_likelihood: Callable[[float, float], float],
    accuracies: Bounds,
    spreads: Bounds,
    spread: float | None = None,
) -> Region:
    """The plausible region. Its best point has the given `spread`, or else the likeliest.

    `log_likelihood(spread, accuracy)` must have one peak in the accuracy.
    """

    @cache
    def peak(at: float) -> tuple[float, float]:
        return _maximum(partial(log_likelihood, at), accuracies)

    def profile(at: float) -> float:
        return peak(at)[1]

    plausible = profile_estimate(profile, spreads)
    likeliest, low, high = plausible.value, plausible.low, plausible.high
    level = profile(likeliest) - DROP
    # Closer together toward the ends, where the outline turns.
    steps = (1 - np.cos(np.linspace(0, np.pi, _OUTLINE_POINTS))) / 2
    outline = [
        Point(_crossing(partial(log_likelihood, at), level, peak(at)[0], bound), at)
        for at in (low + (high - low) * steps).tolist()
        if profile(at) > level - _TIE
        for bound in accuracies
    ]
    chosen = likeliest if spread is None else spread
    return Region(Point(peak(chosen)[0], chosen), outline)


def profile_estimate(log_likelihood: Callable[[float], float], bounds: Bounds) -> Estimate:
    """One parameter's likeliest value and its interval. A near tie goes to the lower bound."""
    profile = cache(log_likelihood)
    scan = np.linspace(*bounds, _SCAN_POINTS).tolist()
    top = max(range(len(scan)), key=lambda index: profile(scan[index]))
    likeliest, height = _maximum(profile, (scan[max(top - 1, 0)], scan[: top + 2][-1]))
    if profile(bounds[0]) > height - _TIE:
        likeliest = bounds[0]
    level = height - DROP
    inside = [at for at in (*scan, likeliest) if profile(at) > level]
    low = _crossing(profile, level, min(inside), bounds[0])
    return Estimate(likeliest, low, _crossing(profile, level, max(inside), bounds[1]))


def profile_interval(profile: Callable[[float], float], best: float, bounds: Bounds) -> Bounds:
    """As `profile_estimate`, for a profile with one peak, which is known."""
    profile = cache(profile)
    level = profile(best) - DROP
    return _crossing(profile, level, best, bounds[0]), _crossing(profile, level, best, bounds[1])


def climb(
    log_likelihood: Callable[[Floats], float], start: Sequence[float], bounds: Sequence[Bounds]
) -> tuple[Floats, float]:
    """The peak nearest to `start`, in any number of parameters, and its height."""
    # Scaled, since the method's first step assumes slopes of about 1.
    scale = max(1.0, abs(log_likelihood(floats(start))))

    def depth(at: Floats) -> float:
        return -log_likelihood(at) / scale

    found = minimize(depth, list(start), method="SLSQP", bounds=bounds, tol=1e-4 / scale)
    return floats(found.x), -float(found.fun) * scale


def _maximum(function: Callable[[float], float], bounds: Bounds) -> tuple[float, float]:
    found = minimize_scalar(lambda at: -function(at), bounds=bounds, options={"xatol": 1e-8})
    candidates = [(at, function(at)) for at in (*bounds, float(found.x))]
    return max(candidates, key=lambda candidate: candidate[1])


def _crossing(function: Callable[[float], float], level: float, start: float, end: float) -> float:
    """Where the function falls to `level` on the way from `start`; `end` if it never does."""
    if function(end) >= level:
        return end
    if function(start) <= level:
        return start
    return float(brentq(lambda at: function(at) - level, start, end, xtol=1e-10))
