"""Everything that is settled before a game begins, and its limits."""

import warnings
from dataclasses import dataclass
from functools import cached_property

from triobol.court.deployment.creation import MAX_PAYMENT_WEI, check_payments
from triobol.errors import InputError, TriobolWarning
from triobol.formatting import ether
from triobol.game.population import DEFAULT_INITIAL_EFFORT, DEFAULT_ROUNDS, Population
from triobol.game.settlement import tables_from_wei, tables_to_wei
from triobol.game.table import Table
from triobol.simulate import Simulation, simulate
from triobol.simulate.assumptions import lost_classes
from triobol.simulate.cases import kinds_of_case
from triobol.simulate.engines import DEFAULT_RUNS, MIN_RUNS, vote_weight

DEFAULT_UNIT_WEI = 10**15
MAX_ROUNDS = 10_000
MAX_POOL = 10_000
MAX_PERIOD = 365 * 24 * 3600
# A game keeps a record of every seat, and each bot a memory of every round.
MAX_SEATS_IN_ALL = 250_000
MAX_MEMORIES = 5_000_000
# The least that a court allows, so that absence costs what the model says: the worst loss.
ABSENCE_PENALTY = 1
# Rounding to wei is mentioned once it moves a payment by this share of the table's spread.
_NOTICEABLE_ROUNDING = 1e-3
# About a second of sampling, so that the forecast never holds up the game.
_FORECAST_VOTES = 2 * 10**7


@dataclass(frozen=True)
class Plan:
    """Round 0 at `initial_effort`, then `rounds` rounds of best responses, one dispute each.

    `period` is the seconds allowed for commitments, and again for reveals. Left as None, it suits
    the chain.
    """

    table: Table
    population: Population
    initial_effort: float
    rounds: int
    pool: int
    seed: int
    unit_wei: int
    relay: bool
    period: int | None
    keeper_pay: int = 0

    @classmethod
    def of(
        cls,
        table: Table,
        population: Population,
        *,
        initial_effort: float = DEFAULT_INITIAL_EFFORT,
        rounds: int = DEFAULT_ROUNDS,
        pool: int | None = None,
        seed: int = 0,
        unit_wei: int | None = None,
        relay: bool = False,
        period: int | None = None,
        keeper_pay: int = 0,
    ) -> "Plan":
        pool = table.jurors if pool is None else pool
        unit_wei = _largest_unit(table) if unit_wei is None else unit_wei
        return cls(
            table,
            population,
            initial_effort,
            rounds,
            pool,
            seed,
            unit_wei,
            relay,
            period,
            keeper_pay,
        )

    def __post_init__(self) -> None:
        seats, choices = self.table.jurors, self.population.choices
        self.table.check_serves(choices)
        if not 1 <= self.rounds <= MAX_ROUNDS:
            raise InputError(f"A game has 1 to {MAX_ROUNDS:,} rounds, not {self.rounds:,}.")
        if not seats <= self.pool <= MAX_POOL:
            raise InputError(
                f"A jury of {seats:,} needs a --pool of {seats:,} to {MAX_POOL:,} bots, "
                f"not {self.pool:,}."
            )
        memories = self.pool * (1 + choices if self.warm_ups else 1)
        most_rounds = min(MAX_SEATS_IN_ALL // seats, MAX_MEMORIES // memories) - self.warm_ups - 1
        if self.rounds > most_rounds:
            raise InputError(
                f"With {seats:,} seats and a pool of {self.pool:,}, a game has at most "
                f"{max(0, most_rounds):,} rounds, not {self.rounds:,}. Lower --rounds or --pool, "
                "or use 'triobol simulate'."
            )
        for payments in self.tables_wei:
            check_payments(payments)
        if self.keeper_pay > MAX_PAYMENT_WEI:
            raise InputError(
                f"A court pays a keeper at most {ether(MAX_PAYMENT_WEI)} for a seat, "
                f"not {ether(self.keeper_pay)}. Lower --keeper-pay."
            )

    @cached_property
    def tables_wei(self) -> tuple[tuple[int, ...], ...]:
        """One table, or one for each choice."""
        return tables_to_wei(self.table, self.unit_wei)

    @property
    def warm_ups(self) -> int:
        """The further disputes of round 0, where bots must see one of each true label."""
        return len(kinds_of_case(self.table, self.population)) - 1

    @property
    def disputes(self) -> int:
        return self.warm_ups + 1 + self.rounds

    @property
    def enforced_table(self) -> Table:
        """The table in units of effort, after rounding to wei."""
        return tables_from_wei(self.tables_wei, self.unit_wei, self.table.name)

    @property
    def votes(self) -> int:
        """The seats in all the game's disputes."""
        return self.table.jurors * self.disputes

    @cached_property
    def forecast(self) -> Simulation:
        """The mean course of many such games, under the table as it is rounded to wei."""
        votes = (self.rounds + 2 * self.warm_ups) * self.pool
        runs = _FORECAST_VOTES // (votes * vote_weight(self.population))
        return simulate(
            self.enforced_table,
            self.population,
            initial_effort=self.initial_effort,
            rounds=self.rounds,
            pool=self.pool,
            runs=min(max(runs, MIN_RUNS), DEFAULT_RUNS),
            seed=self.seed,
        )

    def warn_of_rounding(self) -> None:
        """Of shares to whole bots, and of payments to wei."""
        if lost := lost_classes(self.population, self.pool):
            warnings.warn(lost, TriobolWarning, stacklevel=3)
        moved = abs(self.enforced_table.entries - self.table.entries).max()
        if moved > _NOTICEABLE_ROUNDING * self.table.spread > 0:
            warnings.warn(
                f"Rounding to wei moves a payment by {moved:.3g} units of effort, and the bots "
                "play the rounded table. Raise --unit to avoid that.",
                TriobolWarning,
                stacklevel=3,
            )


def _largest_unit(table: Table) -> int:
    """The default unit, or the largest power of ten below it at which the table fits a court."""
    largest = round(float(abs(table.entries).max())) + 1
    if largest > MAX_PAYMENT_WEI:
        raise InputError(
            f"Table {table.name!r} has a payment of size {largest:.3g}, and a court holds none "
            f"beyond {MAX_PAYMENT_WEI:.3g} wei. Scale the table down, or use 'triobol simulate'."
        )
    unit = DEFAULT_UNIT_WEI
    while unit * largest > MAX_PAYMENT_WEI:
        unit //= 10
    return unit
