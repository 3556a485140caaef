"""Deploying a court."""

import os
from collections.abc import Callable, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Unpack

from triobol import checks
from triobol.api.connection import AccountLike, ChainLike, connect
from triobol.api.design import PopulationChanges
from triobol.api.model import population_for
from triobol.audit.remedies import file_flags
from triobol.chain.connection import checked_account
from triobol.court.deployment.plan import check_hearing_count
from triobol.court.deployment.plan_audit import (
    AuditedPart,
    FailedAuditError,
    HearingTable,
    warn_of_findings,
)
from triobol.court.deployment.procedure import Deployment, Order, deploy, with_confirmations
from triobol.court.deployment.quote import Quote
from triobol.court.deployment.settings import choose_settings
from triobol.errors import InputError
from triobol.files.overwriting import protecting
from triobol.files.tables import read_table
from triobol.game.population import DEFAULT_INITIAL_EFFORT, Population
from triobol.game.table import Table
from triobol.simulate.engines import MAX_INITIAL_EFFORT

__all__ = ["Deployment", "FailedAuditError", "Quote", "deploy_court"]

_TableOrFile = Table | Path | str
_Period = int | str | timedelta


def deploy_court(
    tables: _TableOrFile | Sequence[_TableOrFile],
    chain: ChainLike | Callable[[], ChainLike],
    account: AccountLike | Callable[[], AccountLike] | None = None,
    *,
    settings: Path | str | None = None,
    unit: int | str | None = None,
    absence_penalty: int | str | None = None,
    wait_period: _Period | None = None,
    commit_period: _Period | None = None,
    reveal_period: _Period | None = None,
    appeal_period: _Period | None = None,
    evidence_period: _Period | None = None,
    seed_delay: int | None = None,
    randomness: str | None = None,
    drand_delay: _Period | None = None,
    beneficiary: str | None = None,
    refusal_pay: int | str | None = None,
    keeper_pay: int | str | None = None,
    chain_id: int | str | None = None,
    confirmations: int | None = None,
    escrow: bool = False,
    record: Path | str | bool | None = None,
    target: float | None = None,
    population: Population | Path | str | None = None,
    initial_effort: float = DEFAULT_INITIAL_EFFORT,
    force: bool = False,
    dry_run: bool = False,
    confirm: Callable[[Quote], bool] | bool = False,
    on_audit: Callable[[AuditedPart], None] = warn_of_findings,
    on_quote: Callable[[Quote], None] = lambda quote: None,
    **changes: Unpack[PopulationChanges],
) -> Deployment:
    """Audit the tables, one for each hearing, and deploy a court that pays by them.

    A setting given here overrides the `settings` file. The `record` file lets the same call carry
    on after an interruption; False keeps none. On a chain that is not local, nothing is spent
    unless `confirm` is True, or returns True when given the quote. A dry run needs no `account`.

    `chain` and `account` may be functions, which are called once all else has been checked.
    """
    given = {
        "unit": unit,
        "absence_penalty": absence_penalty,
        "wait_period": wait_period,
        "commit_period": commit_period,
        "reveal_period": reveal_period,
        "appeal_period": appeal_period,
        "evidence_period": evidence_period,
        "seed_delay": seed_delay,
        "randomness": randomness,
        "drand_delay": drand_delay,
        "beneficiary": beneficiary,
        "refusal_pay": refusal_pay,
        "keeper_pay": keeper_pay,
        "choices": changes.get("choices"),
        "prior": changes.get("prior"),
        "chain": chain_id,
        "confirmations": confirmations,
    }
    chosen = choose_settings(None if settings is None else checks.path("settings", settings), given)
    changes |= {"choices": chosen.choices, "prior": chosen.prior}
    if target is not None:
        target = checks.number("target", target, 0, 1, exclusive=True)
    initial_effort = checks.number("initial_effort", initial_effort, 0, MAX_INITIAL_EFFORT)
    sources = list(tables) if isinstance(tables, list | tuple) else [tables]
    check_hearing_count(len(sources))
    assumed = target, initial_effort, file_flags(population, **changes)
    hearings = [
        HearingTable(table, label, population_for(table, population, **changes), *assumed)
        for table, label in map(_labelled_table, sources)
    ]
    choices = _common_choices(hearings)
    if target is not None:
        checks.number("target", target, 1 / choices, 1, exclusive=True)
    for name, callback in (("on_audit", on_audit), ("on_quote", on_quote)):
        if not callable(callback):
            raise InputError(f"{name} must be a function, not {callback!r:.40}.")
    order = Order(
        plan=chosen.plan([each.table for each in hearings], choices),
        hearings=hearings,
        settings=chosen,
        with_escrow=checks.flag("escrow", escrow),
        record=_record(record),
        force=checks.flag("force", force),
        confirm=confirm if callable(confirm) else checks.flag("confirm", confirm),
        on_audit=on_audit,
        on_quote=on_quote,
    )
    if not checks.flag("dry_run", dry_run) and account is None:
        raise InputError("Name the account that pays for the deployment, or pass dry_run=True.")

    with protecting([*sources, settings, population], [order.record]):
        order.check_record(will_write=not dry_run)
        if account is not None:
            account = checked_account(account() if callable(account) else account)
        connection = connect(chain() if callable(chain) else chain)
        sender = with_confirmations(
            connection.sender, chosen.confirmations, exactly=confirmations is not None
        )
        if account is None:
            return deploy(order, sender, None, None)
        if dry_run:
            return deploy(order, sender, None, connection.address(account))
        signer = connection.signer(account)
        return deploy(order, sender, signer, signer.address)


def _common_choices(hearings: Sequence[HearingTable]) -> int:
    first = hearings[0]
    for other in hearings:
        if other.population.choices != first.population.choices:
            raise InputError(
                f"Every hearing has the same choices, but {first.label} is for "
                f"{first.population.choices} and {other.label} for {other.population.choices}. "
                "Design them alike, or give --choices."
            )
    return first.population.choices


def _labelled_table(source: object) -> tuple[Table, str]:
    if isinstance(source, Table):
        return source, f"the {source.jurors:,}-seat table"
    if isinstance(source, str | os.PathLike):
        return read_table(Path(source)), str(Path(source))
    raise InputError(
        f"tables must hold Tables or the paths of their files, not {type(source).__name__}. "
        "For a list of payments, pass Table(payments)."
    )


def _record(record: object) -> Path | bool:
    if record is None or isinstance(record, bool):
        return record is not False
    return checks.path("record", record)
