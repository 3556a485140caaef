"""The symmetric equilibria with effort: where the curve f'(e) Q crosses 1.

One is stable where the curve falls through 1. No effort is always an equilibrium too (Lemma 2),
and in the paper's game each one here has a mirror image in which all vote against their signals
(Lemma 3). Jurors here choose only their effort: `unread` asks whether they would read at all.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from triobol.game.arrays import Floats, floats
from triobol.game.difficulty import case_accuracy, plain_accuracy_for
from triobol.game.docket import Docket
from triobol.game.model import PAPER_MODEL, Model
from triobol.game.standing import truth_gains
from triobol.game.table import Table

# A curve that comes this near to 1 and turns back touches it: an equilibrium, but not stable.
TOUCH_TOLERANCE = 1e-10
_TAIL_POINTS = 48


@dataclass(frozen=True)
class Equilibrium:
    """A state in which every juror's effort is her best response. Pay and utility are a seat's."""

    accuracy: float
    stable: bool
    effort: float
    verdict_accuracy: float
    expected_payment: float

    @property
    def utility(self) -> float:
        return self.expected_payment - self.effort


def symmetric_equilibria(table: Table, model: Model = PAPER_MODEL) -> list[Equilibrium]:
    """Every symmetric equilibrium with votes right more often than guesses, by rising accuracy."""
    efforts = effort_grid(table, model)
    if len(efforts) < 2:
        return []

    def excess(effort: float) -> float:
        return float(model.marginal_gain(table, effort)) - 1

    return [
        Equilibrium(
            accuracy=float(model.accuracy(effort)),
            stable=stable,
            effort=effort,
            verdict_accuracy=float(model.verdict_accuracy(table.jurors, effort)),
            expected_payment=float(model.expected_payment(table, effort)),
        )
        for effort, stable in _zeros(excess, efforts, model.marginal_gain(table, efforts) - 1)
    ]


def tipping_point(equilibria: Sequence[Equilibrium]) -> float | None:
    """The accuracy under which effort dies out: the lowest equilibrium, if there is one."""
    return equilibria[0].accuracy if equilibria else None


def largest_incentive(table: Table, docket: Docket) -> float:
    """What no play of the others can raise a juror's incentive past."""
    return 2 * (1 - docket.chance) * float(np.abs(truth_gains(table, docket)).max())


def effort_grid(table: Table, model: Model, least_range: float = 0.0) -> Floats:
    """Efforts from 0 to past any equilibrium, close enough to show every turn of the curve.

    The grid covers an incentive of `least_range`, even if the table is too weak to pay it.
    """
    function = model.effort_function
    # The curve is at most 1/2 from here on.
    limit = float(function.best_effort(2 * max(largest_incentive(table, model), least_range)))
    if limit == 0:
        return floats([0.0])
    # On the arcsine scale a binomial is equally wide everywhere: 1 / (2 sqrt(n)).
    points = 64 + math.ceil(10 * math.sqrt(table.jurors))
    top = math.asin(math.sqrt(case_accuracy(function.accuracy(limit), 1.0, model.choices)))
    angles = np.linspace(math.atan((model.choices - 1) ** -0.5), top, points)[1:-1]
    body = function.effort_for(plain_accuracy_for(np.sin(angles) ** 2, 1.0, model.choices))
    # Near its ceiling the accuracy hardly moves, but the slope still does.
    tail = np.geomspace(max(body[-1], limit * 1e-15), limit, _TAIL_POINTS)[1:]
    return floats(np.unique(np.concatenate([[0.0], body, tail])))


def _zeros(
    function: Callable[[float], float], points: Floats, values: Floats
) -> list[tuple[float, bool]]:
    """Each zero of a function sampled at `points`, and whether the function falls through it."""
    zeros: list[tuple[float, bool]] = []
    samples = dict(zip(points.tolist(), values.tolist(), strict=True))
    for before, after in _near_misses(values):
        # Two zeros can hide between samples of one sign, on either side of a turning point.
        side = 1.0 if values[before + 1] > 0 else -1.0
        turn = _lowest(function, side, points[before], points[after])
        value = function(turn)
        if abs(value) <= TOUCH_TOLERANCE:
            zeros.append((turn, False))
        else:
            samples[turn] = value
    ordered = sorted(samples)
    for low, high in pairwise(ordered):
        if (samples[low] > 0) != (samples[high] > 0):
            zeros.append((_crossing(function, low, high), samples[low] > 0))
    return sorted(zeros)


def _near_misses(values: Floats) -> list[tuple[int, int]]:
    """The neighbours of each sample at which the values turn back just short of zero."""
    sizes, above = np.abs(values), values > 0
    before, here, after = sizes[:-2], sizes[1:-1], sizes[2:]
    one_sign = (above[:-2] == above[1:-1]) & (above[2:] == above[1:-1])
    turns = (here <= before) & (here < after)
    within_reach = here <= 4 * (before + after - 2 * here)
    return [
        (index, index + 2) for index in np.flatnonzero(one_sign & turns & within_reach).tolist()
    ]


def _lowest(function: Callable[[float], float], side: float, low: float, high: float) -> float:
    found = minimize_scalar(
        lambda point: side * function(point),
        bounds=(low, high),
        method="bounded",
        options={"xatol": 1e-9 * (high - low)},
    )
    return float(found.x)


def _crossing(function: Callable[[float], float], low: float, high: float) -> float:
    at_low, at_high = function(low), function(high)
    if at_low * at_high >= 0:
        # The zero is on a sample, where rounding decides the sign.
        return low if abs(at_low) <= abs(at_high) else high
    return float(brentq(function, low, high, xtol=1e-15 * high, rtol=1e-14, maxiter=200))
