"""The audit of a deployed court: every round's table, and the settings around them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from triobol.audit.findings import Check, Finding, gravest_first
from triobol.audit.guessed_unit import UnitGuess, guess_unit
from triobol.audit.report import Report, audit, recorded_population
from triobol.formatting import duration, ether
from triobol.game.population import Population
from triobol.game.settlement import table_from_wei
from triobol.game.table import Table

# One outage of a juror's node, or one spike in fees, can outlast a shorter period.
SHORTEST_PERIOD = 3_600
REVEAL_GAS = 40_000


@dataclass(frozen=True)
class CourtSettings:
    """What is fixed at deployment beside the tables. Periods are in seconds."""

    absence_penalty_wei: int
    commit_period: int
    reveal_period: int
    appeal_period: int
    wait_period: int
    evidence_period: int = 0


@dataclass(frozen=True)
class DeployedCourt:
    """A court as it was read from a chain, after its code was checked."""

    address: str
    chain_id: int
    tables_wei: tuple[tuple[int, ...], ...]
    settings: CourtSettings
    randomness: str
    randomness_is_ours: bool
    gas_price_wei: int

    @property
    def periods(self) -> dict[str, int]:
        return _periods(self.settings, len(self.tables_wei))


@dataclass(frozen=True)
class Review:
    """Tables audited together: rivals side by side, or the rounds of one court."""

    reports: tuple[Report, ...]
    court: DeployedCourt | None = None
    court_findings: tuple[Finding, ...] = ()

    @property
    def findings(self) -> tuple[Finding, ...]:
        of_tables = (found for report in self.reports for found in report.findings)
        return gravest_first((*self.court_findings, *of_tables))


def audit_court(
    court: DeployedCourt,
    *,
    details: Sequence[Mapping[str, Any]] = (),
    population_for: Callable[[Table], Population] = recorded_population,
    creation_verified: bool = True,
    target: float | None = None,
    unit_wei: int | None = None,
    **options: Any,
) -> Review:
    """Audit each round as `audit` does, with its `options`. A missing unit is guessed.

    `details` is what a deployment record keeps of each round's table: its model and target.
    """
    in_wei = [
        Table(payments, f"round {number}", details[number] if details else {})
        for number, payments in enumerate(court.tables_wei)
    ]
    populations = list(map(population_for, in_wei))
    guess = None
    if unit_wei is None:
        guess = guess_unit(court.tables_wei, populations[0], target)
        unit_wei = guess.wei
    reports = []
    for payments, table, population in zip(court.tables_wei, in_wei, populations, strict=True):
        report = audit(
            Table(table_from_wei(payments, unit_wei).payments, table.name, table.details),
            population=population,
            target=target,
            unit_wei=unit_wei,
            absence_penalty_wei=court.settings.absence_penalty_wei,
            **options,
        )
        # A float holds 16 digits, and a payment in wei can have 25.
        reports.append(replace(report, payments_wei=tuple(payments)))
    findings = (
        *check_settings(court.settings, len(reports), court.gas_price_wei),
        None if creation_verified else _unknown_creation(),
        _unknown_randomness(court),
        _unit_assumed(guess) if guess else None,
    )
    return Review(tuple(reports), court, gravest_first(findings))


def check_settings(settings: CourtSettings, rounds: int, gas_price_wei: int) -> tuple[Finding, ...]:
    """The findings about a court with this many tables, on a chain with this price of gas."""
    return gravest_first(
        (_short_period(settings, rounds), _low_absence_penalty(settings, gas_price_wei))
    )


def _periods(settings: CourtSettings, rounds: int) -> dict[str, int]:
    """The periods within which someone must act. A court with one table has no appeals."""
    periods = {"commit": settings.commit_period, "reveal": settings.reveal_period}
    return periods if rounds == 1 else {**periods, "appeal": settings.appeal_period}


def _short_period(settings: CourtSettings, rounds: int) -> Finding | None:
    short = {
        name: seconds
        for name, seconds in _periods(settings, rounds).items()
        if seconds < SHORTEST_PERIOD
    }
    if not short:
        return None
    lengths = ", ".join(f"{duration(seconds)} to {name}" for name, seconds in short.items())
    losses = []
    if short.keys() - {"appeal"}:
        losses.append("an honest juror her deposit")
    if "appeal" in short:
        losses.append("a party her appeal")
    return Finding(
        Check.SHORT_PERIOD,
        f"The court allows only {lengths}. A brief outage can cost {', or '.join(losses)}.",
        f"Outside tests, deploy with periods of at least {duration(SHORTEST_PERIOD)} for bots, "
        "and of days for people.",
        {f"{name}_period": seconds for name, seconds in short.items()},
    )


def _low_absence_penalty(settings: CourtSettings, gas_price_wei: int) -> Finding | None:
    penalty, reveal_cost = settings.absence_penalty_wei, REVEAL_GAS * gas_price_wei
    if penalty > reveal_cost:
        return None
    return Finding(
        Check.LOW_ABSENCE_PENALTY,
        f"The absence penalty is {ether(penalty)}, and a reveal costs about {ether(reveal_cost)} "
        "at today's price of gas. A juror who faces the worst loss saves money by staying silent.",
        f"Deploy with an absence penalty well above {ether(reveal_cost)}, or relay the reveals.",
        {"absence_penalty_wei": str(penalty), "reveal_cost_wei": str(reveal_cost)},
    )


def _unknown_creation() -> Finding:
    return Finding(
        Check.UNKNOWN_CREATION,
        "The court runs Triobol's code, but the transaction that created it was not found. "
        "Another constructor could have planted balances in it.",
        "Give --court the deployment record, or use an archive node. If a factory made the court, "
        "review the factory.",
    )


def _unknown_randomness(court: DeployedCourt) -> Finding | None:
    if court.randomness_is_ours:
        return None
    return Finding(
        Check.UNKNOWN_RANDOMNESS,
        f"Juries are drawn with seeds from {court.randomness}, whose code is not Triobol's. "
        "Whoever controls those seeds chooses the jury.",
        "Review that contract before you stake or open a dispute.",
        {"randomness": court.randomness},
    )


def _unit_assumed(guess: UnitGuess) -> Finding:
    return Finding(
        Check.UNIT_ASSUMED,
        f"A court does not record what effort costs. This audit takes one unit to be "
        f"{ether(guess.wei)}: {guess.reason}. That guess favours the tables.",
        "Pass --unit with what a unit of effort really costs your jurors.",
        {"unit_wei": str(guess.wei)},
    )
