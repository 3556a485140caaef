"""What the analysis needs from a deployed court: its tables and settings, and its votes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from triobol.audit.court import CourtSettings, DeployedCourt
from triobol.chain.transactions.fees import gas_price
from triobol.court.beacon import QUICKNET
from triobol.court.client import Court
from triobol.court.deployment.record import Record
from triobol.court.deployment.verification import check_creation, read_contents
from triobol.court.history import RecordedVote, read_votes
from triobol.court.options import DEFAULT_OPTIONS
from triobol.errors import InputError


@dataclass(frozen=True)
class Inspection:
    """A verified court. Its unit and its tables' details are known only from a record."""

    court: DeployedCourt
    creation_verified: bool
    unit_wei: int | None
    table_details: Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class History:
    """Every seat of every decided hearing, with the tables that paid them."""

    address: str
    chain_id: int
    tables_wei: tuple[tuple[int, ...], ...]
    absence_penalty_wei: int
    unit_wei: int | None
    votes: Sequence[RecordedVote]
    tables_by_choice_wei: tuple[tuple[tuple[int, ...], ...], ...] = ()
    refusal_pay_wei: int = 0


def inspect_court(court: Court, record: Record | None) -> Inspection:
    contents = read_contents(court)
    settings, options = contents.settings, contents.options or DEFAULT_OPTIONS
    # Whoever holds the key of any other beacon knows every seed beforehand.
    is_quicknet = contents.drand is not None and contents.drand.beacon == QUICKNET
    deployed = DeployedCourt(
        address=court.address,
        chain_id=court.node.chain_id,
        tables_wei=contents.tables_wei,
        settings=CourtSettings(
            absence_penalty_wei=settings.absence_penalty,
            commit_period=settings.commit_period,
            reveal_period=settings.reveal_period,
            appeal_period=settings.appeal_period,
            wait_period=settings.wait_period,
            evidence_period=settings.evidence_period,
            choices=options.max_choices,
            refusal_pay_wei=options.refusal_pay,
            keeper_pay_wei=options.keeper_pay,
            beneficiary=contents.options.beneficiary if contents.options else None,
        ),
        randomness=settings.randomness,
        randomness_is_ours=contents.seed_delay is not None or is_quicknet,
        randomness_is_drand=is_quicknet,
        tables_by_choice_wei=contents.choice_tables_wei,
        first_release=contents.options is None,
        gas_price_wei=gas_price(court.node),
    )
    creation_verified = check_creation(court, settings)
    if record is None:
        return Inspection(deployed, creation_verified, None, ())
    _check_record(record, contents.tables_wei)
    return Inspection(deployed, creation_verified, record.unit_wei, record.tables)


def read_history(court: Court, record: Record | None) -> History:
    contents = read_contents(court)
    return History(
        address=court.address,
        chain_id=court.node.chain_id,
        tables_wei=contents.tables_wei,
        absence_penalty_wei=contents.settings.absence_penalty,
        unit_wei=record.unit_wei if record else None,
        votes=read_votes(court),
        tables_by_choice_wei=contents.choice_tables_wei,
        refusal_pay_wei=(contents.options or DEFAULT_OPTIONS).refusal_pay,
    )


def _check_record(record: Record, tables_wei: Sequence[Sequence[int]]) -> None:
    recorded = record.plan.get("payments_wei")
    found = [[str(payment) for payment in table] for table in tables_wei]
    if recorded != found or len(record.tables) != len(found):
        raise InputError(
            "The record describes other tables than the court holds. Give --court its address."
        )
