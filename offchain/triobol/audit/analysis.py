"""The figures that the checks judge and the reports show."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from triobol import formatting
from triobol.amounts import WEI_PER_ETHER
from triobol.audit.attacks.bribes import Bribes, price_bribes
from triobol.audit.attacks.multiple_seats import Holder, weigh_holders
from triobol.game.gas import JUROR_GAS
from triobol.game.mixed_equilibria import (
    Branch,
    MixedEquilibrium,
    cost_margin,
    mixed_equilibria,
    profit_margin,
    trace_branch,
)
from triobol.game.mixed_jury import Jury
from triobol.game.population import Population
from triobol.game.table import Table
from triobol.simulate import Simulation, simulate

# An equilibrium meets a target if it is this near, and within a twentieth of the way from the
# target to a coin toss or to the ceiling. Rounding moves one by far less.
TARGET_TOLERANCE = 0.002
_SHARE_OF_ROOM = 0.05
# A loss or gain under this share of a juror's effort is rounding, not an incentive.
UTILITY_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Assumptions:
    """Everything but the table on which the figures rest. Amounts are in units of effort."""

    population: Population
    target: float | None
    target_is_minimum: bool
    unit_wei: int | None
    gas_cost: float
    absence_penalty: float
    initial_effort: float
    rounds: int
    holder_seats: int
    gas_price_wei: int | None = None
    """The price from which `gas_cost` came, if it came from one."""
    gas_is_stated: bool = False
    """False if `gas_cost` is 0 only because no one said what it is."""


@dataclass(frozen=True)
class Analysis:
    """A table under some assumptions. `settled` is the stable equilibrium that is judged."""

    table: Table
    assumptions: Assumptions
    jury: Jury
    curve: Branch
    equilibria: tuple[MixedEquilibrium, ...]
    at_target: MixedEquilibrium | None
    settled: MixedEquilibrium | None
    cost_margin: float | None
    """How many times as dear effort can be before it collapses from `settled`."""
    profit_margin: float | None
    """How many times as dear it can be before serving is a loss, up to `cost_margin`."""
    dynamics: Simulation
    bribes: Bribes
    holders: tuple[Holder, ...]

    @property
    def tipping_point(self) -> float | None:
        aligned = [each for each in self.equilibria if each.is_aligned]
        return aligned[0].accuracy if aligned and not aligned[0].stable else None

    @property
    def idle_payment(self) -> float:
        """A seat's expected pay when all toss coins (Lemma 2)."""
        coins = np.full(len(self.jury.groups), 0.5)
        return self.jury.mean(self.jury.coin_payments(self.table, coins))

    @property
    def expected_fee(self) -> float:
        """What the court expects to pay the jury where play settles, net of losses."""
        seat = self.idle_payment if self.settled is None else self.settled.expected_payment
        return seat * self.table.jurors

    @property
    def accuracy_ceiling(self) -> float:
        return self.jury.accuracy_ceiling

    @property
    def effort_survives_rounds(self) -> int:
        """The last round with at least half the settled effort, or of any effort worth the name."""
        usual = self.assumptions.initial_effort if self.settled is None else self.settled.effort
        alive = np.flatnonzero((self.dynamics.effort >= usual / 2) & (self.dynamics.effort > 0))
        return int(alive.max(initial=0))

    @property
    def negligible(self) -> float:
        """The largest gain or loss that is put down to rounding."""
        return UTILITY_TOLERANCE * (self.settled.effort if self.settled else 0.0)

    @property
    def shortfall(self) -> float:
        """What the worst-off juror loses on a dispute where play settles, after effort and gas."""
        if self.assumptions.gas_price_wei is not None:
            return self.loss_with_gas(self.assumptions.gas_cost)
        loss = 0.0 if self.settled is None else self.assumptions.gas_cost - self.least_profit
        return loss if loss > self.negligible else 0.0

    @property
    def least_profit(self) -> float:
        """What the worst-off juror nets where play settles, before gas."""
        if self.settled is None:
            return self.idle_payment
        return min(play.utility for play in self.settled.plays)

    def loss_with_gas(self, gas_cost: float) -> float:
        """As `shortfall`, at another cost. Gas can be real and still be small beside effort."""
        loss = 0.0 if self.settled is None else gas_cost - self.least_profit
        rounding = min(self.negligible, max(self.negligible / 100, gas_cost / 10))
        return loss if loss > (rounding if gas_cost else self.negligible) else 0.0

    @property
    def leaves_nothing_for_gas(self) -> bool:
        """Whether jurors only break even, and that only because their gas was left out."""
        unstated = self.settled is not None and not self.assumptions.gas_is_stated
        return unstated and abs(self.least_profit) <= self.negligible

    @property
    def break_even_gas_price_wei(self) -> int | None:
        """The highest price of gas at which serving is no loss, if the unit is known."""
        unit_wei = self.assumptions.unit_wei
        if unit_wei is None or self.settled is None:
            return None
        return max(0, round(self._denoised(self.least_profit) * unit_wei / JUROR_GAS))

    @property
    def first_splitter(self) -> Holder | None:
        """The smallest holder who gains by splitting her votes."""
        return next((each for each in self.holders if each.splitting_gain > self.negligible), None)

    @property
    def first_hider(self) -> Holder | None:
        """The smallest holder who gains in some tally by hiding votes."""
        gainers = (each for each in self.holders if each.largest_hiding_gain > self.negligible)
        return next(gainers, None)

    def amount(self, units: float) -> str:
        """An amount in words. What is only the rounding error of a sum is shown as 0."""
        return formatting.amount(self._denoised(units), self.assumptions.unit_wei)

    def worded(self, units: float) -> str:
        """As `amount`, for a sentence: it names its unit, whichever that is."""
        return self.amount(units) + ("" if self.assumptions.unit_wei else " units of effort")

    def bare_amount(self, units: float) -> str:
        """As `amount`, for a column whose heading names the `currency`."""
        return formatting.number(self._denoised(units) * self.currency[1])

    @property
    def currency(self) -> tuple[str, float]:
        """What amounts are shown in, and how much of it a unit of effort is."""
        unit_wei = self.assumptions.unit_wei
        return ("units of effort", 1.0) if unit_wei is None else ("ether", unit_wei / WEI_PER_ETHER)

    def _denoised(self, units: float) -> float:
        return units if abs(units) > self.negligible / 100 else 0.0


def analyse(table: Table, assumptions: Assumptions) -> Analysis:
    # First, since it refuses a request past its limits.
    dynamics = simulate(
        table,
        assumptions.population,
        initial_effort=assumptions.initial_effort,
        rounds=assumptions.rounds,
    )
    jury = Jury.of(assumptions.population, table.jurors)
    curve = trace_branch(table, jury)
    equilibria = tuple(mixed_equilibria(table, jury, curve))
    # An equilibrium in which some jurors work for the falsehood is listed, but never relied on.
    aligned = [each for each in equilibria if each.is_aligned]
    at_target = _at_target(aligned, jury, assumptions)
    start = assumptions.target or float(np.nan_to_num(dynamics.vote_accuracy[0]))
    settled = _settled(aligned, start if at_target is None else at_target.accuracy)
    holders: tuple[Holder, ...] = ()
    collapse = break_even = None
    if settled is not None:
        collapse = cost_margin(table, jury, curve, settled)
        break_even = profit_margin(table, jury, settled, collapse, assumptions.gas_cost)
        holders = weigh_holders(
            table, jury, settled, assumptions.holder_seats, assumptions.absence_penalty
        )
    return Analysis(
        table=table,
        assumptions=assumptions,
        jury=jury,
        curve=curve,
        equilibria=equilibria,
        at_target=at_target,
        settled=settled,
        cost_margin=collapse,
        profit_margin=break_even,
        dynamics=dynamics,
        bribes=price_bribes(table, settled),
        holders=holders,
    )


def _at_target(
    equilibria: Sequence[MixedEquilibrium], jury: Jury, assumptions: Assumptions
) -> MixedEquilibrium | None:
    target = assumptions.target
    if target is None or target >= jury.accuracy_ceiling:
        return None
    room = min(target - 0.5, jury.accuracy_ceiling - target)
    tolerance = min(TARGET_TOLERANCE, _SHARE_OF_ROOM * room)
    if assumptions.target_is_minimum:
        enough = [each for each in equilibria if each.accuracy >= target - tolerance]
        return next((each for each in enough if each.stable), None)
    near = [each for each in equilibria if abs(each.accuracy - target) <= tolerance]
    return min(near, key=lambda each: abs(each.accuracy - target), default=None)


def _settled(equilibria: Sequence[MixedEquilibrium], start: float) -> MixedEquilibrium | None:
    """The stable equilibrium that draws play from `start`, or else the nearest one above."""
    below = [each for each in equilibria if each.accuracy <= start]
    if below and below[-1].stable:
        return below[-1]
    above = [each for each in equilibria if each.accuracy > start]
    return next((each for each in (*above, *reversed(below)) if each.stable), None)
