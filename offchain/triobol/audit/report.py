"""The audit of one table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from triobol.audit.analysis import Analysis
from triobol.audit.assumptions import Assumptions
from triobol.audit.attacks.multiple_seats import DEFAULT_HOLDER_SEATS
from triobol.audit.checks import check_table
from triobol.audit.findings import Check, Finding, Severity, any_as_grave, gravest_first
from triobol.audit.review import Review
from triobol.errors import InputError
from triobol.files.populations import recorded_population
from triobol.game.gas import stated_gas_cost
from triobol.game.mixed_equilibria import MixedEquilibrium
from triobol.game.population import DEFAULT_INITIAL_EFFORT, DEFAULT_ROUNDS, Population
from triobol.game.settlement import tables_from_wei, tables_to_wei
from triobol.game.table import Table

# A small jury is a fair thing to design or to deploy on a test chain, though its verdicts drift.
_TOLERATED = (Check.COIN_TOSS, Check.ONE_SIDED)


@dataclass(frozen=True)
class Report:
    """The findings, gravest first, and the figures behind them."""

    findings: tuple[Finding, ...]
    analysis: Analysis
    payments_wei: tuple[int, ...] | None = None
    payments_by_choice_wei: tuple[tuple[int, ...], ...] | None = None

    @property
    def tables_wei(self) -> tuple[tuple[int, ...], ...] | None:
        """The one table in wei, or one for each choice. None if no unit was given."""
        return self.payments_by_choice_wei if self.payments_wei is None else (self.payments_wei,)

    @property
    def safe_prior(self) -> tuple[float, float] | None:
        """The shares of choice 1 under which no juror gains by voting unread, if there are any."""
        return self.analysis.safe_prior

    @property
    def table(self) -> Table:
        """The table that was audited: as rounded to wei, if a unit was given."""
        return self.analysis.table

    @property
    def equilibria(self) -> tuple[MixedEquilibrium, ...]:
        """Those with votes right more often than not, by rising accuracy."""
        return self.analysis.equilibria

    @property
    def errors(self) -> tuple[Finding, ...]:
        return tuple(found for found in self.findings if found.severity == Severity.ERROR)

    def fails(self, severity: Severity | str = Severity.ERROR) -> bool:
        """Whether any finding is at least this grave."""
        return any_as_grave(self.findings, severity)

    def adding(self, *findings: Finding | None) -> "Report":
        """With findings that rest on more than the table, such as a court's settings."""
        return replace(self, findings=gravest_first((*self.findings, *findings)))

    def in_wei(self, tables_wei: Sequence[Sequence[int]]) -> "Report":
        """With the exact payments. A float holds 16 digits, and a payment in wei can have 25."""
        rows = tuple(map(tuple, tables_wei))
        if len(rows) == 1:
            return replace(self, payments_wei=rows[0])
        return replace(self, payments_by_choice_wei=rows)

    def lenient(self) -> "Report":
        """The report as `design` and `deploy` give it: they only warn of poor verdicts."""
        found = (replace(each, tolerated=each.check in _TOLERATED) for each in self.findings)
        return replace(self, findings=gravest_first(found))

    def document(self) -> dict[str, Any]:
        """What `triobol audit --json` prints for this table."""
        return Review((self,)).document()

    def html(self) -> str:
        """One page, with no script and nothing to fetch."""
        return Review((self,)).html()


def audit(
    table: Table,
    *,
    population: Population | None = None,
    target: float | None = None,
    unit_wei: int | None = None,
    gas_cost: float | None = None,
    gas_price_wei: int | None = None,
    absence_penalty_wei: int = 0,
    absence_penalty_units: float = 0.0,
    initial_effort: float = DEFAULT_INITIAL_EFFORT,
    rounds: int = DEFAULT_ROUNDS,
    holder_seats: int = DEFAULT_HOLDER_SEATS,
    population_flags: tuple[str, ...] = (),
) -> Report:
    """What `audit_table` does, for arguments that are already checked."""
    population = population or recorded_population(table) or Population.of()
    table.check_serves(population.choices)
    constraints = table.details.get("constraints")
    constraints = constraints if isinstance(constraints, Mapping) else {}
    if target is None:
        target = _recorded(table, table.details, "target")
    gas_cost = stated_gas_cost(gas_cost, unit_wei, gas_price_wei, population.choices)
    if gas_cost is None:
        gas_cost = _recorded(table, constraints, "gas_cost")
    _check_target(target, population.choices)
    _check_costs(gas_cost or 0.0, unit_wei, absence_penalty_wei)
    assumptions = Assumptions(
        population=population,
        target=target,
        target_is_minimum="cost_range" in constraints,
        unit_wei=unit_wei,
        gas_cost=gas_cost or 0.0,
        gas_price_wei=gas_price_wei,
        gas_is_stated=gas_cost is not None,
        absence_penalty=absence_penalty_units + absence_penalty_wei / (unit_wei or 1),
        initial_effort=initial_effort,
        rounds=rounds,
        holder_seats=holder_seats,
        population_flags=population_flags,
    )
    if unit_wei is None:
        return _checked(Analysis(table, assumptions))
    in_wei = tables_to_wei(table, unit_wei)
    rounded = tables_from_wei(in_wei, unit_wei, table.name)
    return _checked(Analysis(rounded, assumptions)).in_wei(in_wei)


def _checked(analysis: Analysis) -> Report:
    # Repeated play comes first, since it refuses a request past its limits.
    _ = analysis.dynamics
    return Report(check_table(analysis), analysis)


def _recorded(table: Table, record: Mapping[str, Any], key: str) -> float | None:
    value = record.get(key)
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise InputError(
            f'Table {table.name!r} records "{key}" as {value!r:.40}. Make it a number, or drop it.'
        )
    return float(value)


def _check_target(target: float | None, choices: int) -> None:
    if target is not None and not 1 / choices < target < 1:
        raise InputError(
            f"With {choices} choices, the target accuracy must be above {1 / choices:.4g} and "
            f"below 1, not {target:g}."
        )


def _check_costs(gas_cost: float, unit_wei: int | None, penalty_wei: int) -> None:
    """The gas cost may have come from the table's file."""
    if not 0 <= gas_cost < math.inf:
        raise InputError(f"The gas cost must be a number of at least 0, not {gas_cost:g}.")
    if penalty_wei and unit_wei is None:
        raise InputError(
            "An absence penalty in ether needs the worth of a unit of effort. Give --unit as well, "
            "such as --unit 0.01ether, or give the penalty in units, such as 2units."
        )
