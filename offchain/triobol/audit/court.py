"""The audit of a deployed court: the table of each hearing, and the settings around them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from triobol.audit.checks.equilibrium import gas_loss
from triobol.audit.findings import Check, Finding, gravest_first
from triobol.audit.guessed_unit import UnitGuess, guess_unit
from triobol.audit.remedies import rounded_up, typed_amount
from triobol.audit.report import audit
from triobol.audit.review import Review
from triobol.files.populations import recorded_population
from triobol.formatting import duration, ether
from triobol.game.population import Population
from triobol.game.settlement import table_from_wei
from triobol.game.table import Table

# One outage of a juror's node, or one spike in fees, can outlast a shorter period.
SHORTEST_PERIOD = 3_600
# A reveal with a little to spare, for the calldata and storage that vary.
_DEAREST_REVEAL = 40_000
# The advised absence penalty still exceeds a reveal's cost when gas is this many times as dear.
_GAS_SPIKE = 10


@dataclass(frozen=True)
class CourtSettings:
    """What is fixed at deployment beside the tables. Periods are in seconds."""

    absence_penalty_wei: int
    commit_period: int
    reveal_period: int
    appeal_period: int
    wait_period: int
    evidence_period: int = 0
    choices: int = 2
    """The most that a dispute may have."""
    refusal_pay_wei: int = 0
    keeper_pay_wei: int = 0
    beneficiary: str | None = None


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
    tables_by_choice_wei: tuple[tuple[tuple[int, ...], ...], ...] = ()
    """By hearing and choice, if each choice has a table. `tables_wei` then has choice 1's."""
    randomness_is_drand: bool = False
    first_release: bool = False

    @property
    def periods(self) -> dict[str, int]:
        return _periods(self.settings, len(self.tables_wei))


def audit_court(
    court: DeployedCourt,
    *,
    details: Sequence[Mapping[str, Any]] = (),
    population_for: Callable[[Table], Population | None] = recorded_population,
    creation_verified: bool = True,
    target: float | None = None,
    unit_wei: int | None = None,
    **options: Any,
) -> Review:
    """Audit each hearing as `audit` does, with its `options`. A missing unit is guessed.

    `details` is what a deployment record keeps of each hearing's table: its model and target.
    """
    in_wei = [
        Table(payments, f"round {number}", details[number] if details else {})
        for number, payments in enumerate(court.tables_wei)
    ]
    populations = [population_for(table) or Population.of() for table in in_wei]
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
        if options.get("gas_price_wei") is None:
            report = report.adding(gas_loss(report.analysis, court.gas_price_wei))
        # A float holds 16 digits, and a payment in wei can have 25.
        reports.append(replace(report, payments_wei=tuple(payments)))
    findings = (
        *check_settings(court.settings, len(reports), court.gas_price_wei),
        None if creation_verified else _unknown_creation(),
        _unknown_randomness(court),
        _unit_assumed(guess) if guess else None,
    )
    return Review(tuple(reports), court, gravest_first(findings))


def check_settings(
    settings: CourtSettings, hearings: int, gas_price_wei: int
) -> tuple[Finding, ...]:
    """The findings about a court with this many tables, on a chain with this price of gas."""
    return gravest_first(
        (_short_period(settings, hearings), _low_absence_penalty(settings, gas_price_wei))
    )


def _periods(settings: CourtSettings, hearings: int) -> dict[str, int]:
    """The periods within which someone must act. A court with one table has no appeals."""
    periods = {"commit": settings.commit_period, "reveal": settings.reveal_period}
    return periods if hearings == 1 else {**periods, "appeal": settings.appeal_period}


def _short_period(settings: CourtSettings, hearings: int) -> Finding | None:
    short = {
        name: seconds
        for name, seconds in _periods(settings, hearings).items()
        if seconds < SHORTEST_PERIOD
    }
    if not short:
        return None
    lengths = ", ".join(f"{duration(seconds)} to {name}" for name, seconds in short.items())
    flags = " ".join(f"--{name}-period 1d" for name in short)
    losses = []
    if short.keys() - {"appeal"}:
        losses.append("an honest juror her deposit")
    if "appeal" in short:
        losses.append("a party her appeal")
    return Finding(
        Check.SHORT_PERIOD,
        f"The court allows only {lengths}. A brief outage can cost {', or '.join(losses)}.",
        f"Outside tests, allow bots an hour and people a day or more. Add '{flags}' to "
        "'triobol deploy'.",
        {f"{name}_period": seconds for name, seconds in short.items()},
    )


def _low_absence_penalty(settings: CourtSettings, gas_price_wei: int) -> Finding | None:
    penalty, reveal_cost = settings.absence_penalty_wei, _DEAREST_REVEAL * gas_price_wei
    if penalty > reveal_cost:
        return None
    advised = max(1, int(rounded_up(_GAS_SPIKE * reveal_cost, 1)))
    return Finding(
        Check.LOW_ABSENCE_PENALTY,
        f"A juror who does not reveal her vote pays a penalty of {ether(penalty)}, but revealing "
        f"costs about {ether(reveal_cost)} at today's price of gas. If she expects the worst loss "
        "anyway, she saves money by staying silent.",
        "Relay the jurors' reveals for them, or set a penalty that leaves room for dearer gas. Add "
        f"'--absence-penalty {typed_amount(advised)}' to 'triobol deploy'.",
        {"absence_penalty_wei": str(penalty), "reveal_cost_wei": str(reveal_cost)},
    )


def _unknown_creation() -> Finding:
    return Finding(
        Check.UNKNOWN_CREATION,
        "The court runs Triobol's code, but the transaction that created it was not found. "
        "Whoever created it could have given someone a balance that was never paid in.",
        "Give --court the deployment record in place of the address, or use a node that keeps old "
        "blocks' state (an archive node). If a contract created the court, review that contract.",
    )


def _unknown_randomness(court: DeployedCourt) -> Finding | None:
    if court.randomness_is_ours:
        return None
    return Finding(
        Check.UNKNOWN_RANDOMNESS,
        f"Juries are drawn with random numbers from {court.randomness}, whose code is not "
        "Triobol's. Whoever controls those numbers chooses the jury.",
        "Review that contract before you stake or open a dispute.",
        {"randomness": court.randomness},
    )


def _unit_assumed(guess: UnitGuess) -> Finding:
    return Finding(
        Check.UNIT_ASSUMED,
        f"A court does not record what effort costs, so this audit guessed that a unit of effort "
        f"is worth {ether(guess.wei)}: {guess.reason}. The guess flatters the tables.",
        "Say what a unit of effort really costs your jurors. If the guess is right, add "
        f"'--unit {typed_amount(guess.wei)}' to 'triobol audit'.",
        {"unit_wei": str(guess.wei)},
    )
