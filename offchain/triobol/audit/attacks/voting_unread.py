"""One juror who votes for the usual answer without reading the case, and when she starts to."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from triobol.game.arrays import Floats, floats
from triobol.game.mixed_equilibria import Branch, MixedEquilibrium
from triobol.game.mixed_jury import Jury
from triobol.game.table import Table
from triobol.game.unread import GAIN_TOLERANCE, Options, options

_STEPS = np.linspace(0, 1, 13).tolist()


@dataclass(frozen=True)
class Temptation:
    """What the juror who gains most by voting unread nets, before gas."""

    group: int
    work: float
    unread: Floats
    """For each choice."""

    @classmethod
    def greatest(cls, found: Options) -> "Temptation":
        group = int((found.unread.max(axis=1) - found.work).argmax())
        return cls(group, float(found.work[group]), found.unread[group])

    @property
    def choice(self) -> int:
        return int(self.unread.argmax()) + 1

    @property
    def best_unread(self) -> float:
        return float(self.unread.max())

    @property
    def gain(self) -> float:
        return self.best_unread - self.work


def lowest_accuracy_with_work(table: Table, jury: Jury, settled: MixedEquilibrium) -> float | None:
    """How far the others' votes can worsen before a juror prefers not to read, if she ever does."""

    def accuracies(way: float) -> Floats:
        return floats(0.5 + (1 - way) * (settled.plain_accuracies - 0.5))

    way = _first_gain(table, lambda way: options(table, jury, accuracies(way)).gain)
    return None if way is None else jury.accuracy(accuracies(way))


def highest_cost_with_work(
    table: Table, jury: Jury, curve: Branch, settled: MixedEquilibrium
) -> float | None:
    """How many times as dear effort can be before a juror prefers not to read.

    Dearer effort moves the equilibrium down the curve. None if it collapses at the peak first.
    """
    peak = np.where(curve.accuracies <= settled.accuracy, curve.gains, 0.0).argmax()
    start = floats([play.incentive for play in settled.plays])

    def state(way: float) -> tuple[float, Floats]:
        incentives = start + way * (curve.incentives[peak] - start)
        accuracies = jury.respond(incentives)[1]
        factor = jury.mean(jury.incentives(table, accuracies)) / jury.mean(incentives)
        return max(factor, 1.0), accuracies

    def gain(way: float) -> float:
        factor, accuracies = state(way)
        return options(table, jury.costlier(factor), accuracies).gain

    way = _first_gain(table, gain)
    return None if way is None else state(way)[0]


def _first_gain(table: Table, gain: Callable[[float], float]) -> float | None:
    """The first point on the way from 0 to 1 at which voting unread gains anything."""

    def excess(way: float) -> float:
        return gain(way) - GAIN_TOLERANCE * table.spread

    if excess(0.0) > 0:
        return 0.0
    for before, after in pairwise(_STEPS):
        if excess(after) > 0:
            return float(brentq(excess, before, after, xtol=1e-7))
    return None
