"""The worth of a unit of effort, guessed from a court's tables. A court does not record it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from triobol.game.mixed_equilibria import MixedEquilibrium, mixed_equilibria, trace_branch
from triobol.game.mixed_jury import Jury
from triobol.game.population import Population
from triobol.game.table import Table

# Units are tried from the dearest at which anyone works down to this share of it.
_CHEAPEST = 1e-6
_TRIALS = 40
_FALLBACK_MARGIN = 2.0


@dataclass(frozen=True)
class UnitGuess:
    wei: int
    reason: str


def guess_unit(tables: Sequence[Table], population: Population, target: float | None) -> UnitGuess:
    """The unit that the tables were most likely designed for: the least that any one suggests.

    Their payments are in wei.
    """
    guesses = [_Trials(table, population).guess(target) for table in tables]
    largest = int(max(np.abs(table.entries).max() for table in tables))
    nothing = UnitGuess(
        max(largest, 1), "the largest payment, since jurors work at no price at all"
    )
    return min(filter(None, guesses), key=lambda guess: guess.wei, default=nothing)


class _Trials:
    """One table under one unit after another."""

    def __init__(self, table: Table, population: Population) -> None:
        self._table = table
        self._jury = Jury.of(population, self._table.jurors)

    def guess(self, target: float | None) -> UnitGuess | None:
        peak = float(trace_branch(self._table, self._jury).gains.max())
        if peak < 1:
            return None
        units = np.geomspace(peak * (1 - 1e-6), max(peak * _CHEAPEST, 1 - 1e-6), _TRIALS).tolist()
        tried = [(unit, found) for unit in units if (found := self._best(unit)) is not None]
        if target is not None and (unit := self._rise(tried, lambda at: at.accuracy - target)):
            return UnitGuess(unit, f"the price at which jurors settle at the target {target:g}")
        if unit := self._rise(tried, _least_utility):
            return UnitGuess(
                unit, "the price at which jurors just break even, as they do by design"
            )
        gainful = [unit for unit, found in tried if _least_utility(found) >= 0] or units
        unit = min(gainful, key=lambda unit: abs(math.log(unit * _FALLBACK_MARGIN / peak)))
        return UnitGuess(
            max(1, int(unit)), "a price at which jurors work, since none has them just break even"
        )

    def _best(self, unit: float) -> MixedEquilibrium | None:
        found = mixed_equilibria(self._table.with_entries(self._table.entries / unit), self._jury)
        return next((each for each in reversed(found) if each.stable and each.is_aligned), None)

    def _rise(
        self,
        tried: Sequence[tuple[float, MixedEquilibrium]],
        measure: Callable[[MixedEquilibrium], float],
    ) -> int | None:
        """The cheapest unit at which `measure` passes from below 0 to above as effort cheapens."""

        def measured(unit: float) -> float:
            found = self._best(unit)
            return -1.0 if found is None else measure(found)

        for (cheap, after), (dear, before) in pairwise(reversed(tried)):
            if measure(before) < 0 <= measure(after):
                unit = float(brentq(measured, cheap, dear, rtol=1e-12))
                # Six digits bring back the round number that was typed at deployment.
                return max(1, int(Decimal(f"{unit:.6g}")))
        return None


def _least_utility(equilibrium: MixedEquilibrium) -> float:
    return min(play.utility for play in equilibrium.plays)
