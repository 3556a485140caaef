"""The audit of a deployed court: the table of each hearing, and the settings around them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from triobol.audit.checks.equilibrium import gas_loss
from triobol.audit.checks.settings import CourtSettings, check_settings, fixed_choices, refusal_pays
from triobol.audit.choice_counts import check_other_counts
from triobol.audit.findings import Check, Finding, gravest_first
from triobol.audit.guessed_unit import UnitGuess, guess_unit
from triobol.audit.remedies import typed_amount
from triobol.audit.report import Report, audit
from triobol.audit.review import Review
from triobol.errors import InputError
from triobol.files.populations import recorded_population
from triobol.formatting import ether
from triobol.game.population import Population
from triobol.game.settlement import deposit_wei, dispute_fee_wei, fee_wei, tables_from_wei
from triobol.game.table import Table

__all__ = ["CourtSettings", "DeployedCourt", "audit_court", "check_settings", "in_court"]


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
        return self.settings.periods(len(self.tables_wei))

    @property
    def randomness_source(self) -> str:
        if not self.randomness_is_ours:
            return "unknown"
        return "drand" if self.randomness_is_drand else "blockhash"

    @property
    def hearings_wei(self) -> tuple[tuple[tuple[int, ...], ...], ...]:
        """For each hearing, its one table or its table for each choice."""
        return self.tables_by_choice_wei or tuple((payments,) for payments in self.tables_wei)

    @property
    def fees_wei(self) -> list[int]:
        """What the court charges for each hearing."""
        if self.first_release:
            return [fee_wei(payments) for payments in self.tables_wei]
        choices, keeper_pay = self.settings.choices, self.settings.keeper_pay_wei
        return [dispute_fee_wei(rows, choices, keeper_pay) for rows in self.hearings_wei]

    @property
    def deposits_wei(self) -> list[int]:
        """What a seat locks in each hearing."""
        return [deposit_wei(rows, self.settings.absence_penalty_wei) for rows in self.hearings_wei]


def audit_court(
    court: DeployedCourt,
    *,
    details: Sequence[Mapping[str, Any]] = (),
    population_for: Callable[..., Population] | None = None,
    choices: int | None = None,
    creation_verified: bool = True,
    target: float | None = None,
    unit_wei: int | None = None,
    **options: Any,
) -> Review:
    """Audit each hearing as `audit` does, with its `options`. A missing unit is guessed.

    `details` is what a deployment record keeps of each hearing's table: its model and target.
    `population_for(table, choices=)` gives its jurors. Disputes have the most `choices` that the
    court allows, unless fewer are asked for.
    """
    most = court.settings.choices
    choices = _heard_choices(court, choices)
    in_wei = [
        Table.from_entries(rows, f"round {number}", _details(details, number, choices == most))
        for number, rows in enumerate(court.hearings_wei)
    ]
    populations = [(population_for or _recorded)(table, choices=choices) for table in in_wei]
    guess = None
    if unit_wei is None:
        guess = guess_unit(in_wei, populations[0], target)
        unit_wei = guess.wei
    stated_price = options.get("gas_price_wei")
    reports = []
    for rows, table, population in zip(court.hearings_wei, in_wei, populations, strict=True):
        report = audit(
            table.with_entries(tables_from_wei(rows, unit_wei).entries),
            population=population,
            target=target,
            unit_wei=unit_wei,
            absence_penalty_wei=court.settings.absence_penalty_wei,
            **options,
        )
        node_price = court.gas_price_wei if stated_price is None else None
        reports.append(in_court(report, court.settings, node_price).in_wei(rows))
    price = court.gas_price_wei if stated_price is None else stated_price
    findings = (
        *check_settings(court.settings, len(reports), price),
        None if creation_verified else _unknown_creation(),
        _unknown_randomness(court),
        _unit_assumed(guess) if guess else None,
    )
    return Review(tuple(reports), court, gravest_first(findings))


def in_court(report: Report, settings: CourtSettings, gas_price_wei: int | None) -> Report:
    """A hearing's report, with what the court's settings and its chain add to the findings."""
    analysis = report.analysis
    return report.adding(
        *check_other_counts(analysis, settings.choices),
        None if gas_price_wei is None else gas_loss(analysis, gas_price_wei),
        refusal_pays(analysis, settings.refusal_pay_wei),
        fixed_choices(analysis),
    )


def _heard_choices(court: DeployedCourt, choices: int | None) -> int:
    most = court.settings.choices
    fewest = most if court.tables_by_choice_wei else 2
    if choices is not None and not fewest <= choices <= most:
        heard = f"{most}" if fewest == most else f"2 to {most}"
        raise InputError(
            f"This court hears disputes with {heard} choices, not {choices}. Change --choices or "
            "--prior to match, or drop it."
        )
    return choices or most


def _details(details: Sequence[Mapping[str, Any]], hearing: int, in_full: bool) -> dict[str, Any]:
    """A recorded target holds for the court's most choices alone."""
    recorded = details[hearing] if details else {}
    return {key: value for key, value in recorded.items() if in_full or key != "target"}


def _recorded(table: Table, choices: int) -> Population:
    return (recorded_population(table) or Population.of()).with_choices(choices)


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
        f"Juries are drawn with random numbers from {court.randomness}, which is not Triobol's "
        "code for block hashes or for drand's public network. Whoever controls those numbers "
        "chooses the jury.",
        "Review that contract before you stake or open a dispute. For a court with a source that "
        "the audit knows, add '--randomness blockhash' to 'triobol deploy', or use drand.",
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
