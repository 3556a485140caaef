"""A whole deployment: audit, quote, ask, send what is missing, read it back, and keep a record."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from triobol.audit import Finding, Severity
from triobol.chain.networks import describe_chain
from triobol.chain.node import Node
from triobol.chain.signing import Signer
from triobol.chain.transactions.fees import gas_price
from triobol.chain.transactions.sending import InsufficientFundsError, Sender
from triobol.court.builds import CURRENT, FIRST
from triobol.court.deployment.plan import CourtPlan
from triobol.court.deployment.plan_audit import (
    AuditedPart,
    FailedAuditError,
    HearingTable,
    audit_plan,
    findings_document,
)
from triobol.court.deployment.quote import (
    Quote,
    beneficiary_shares,
    creation_data_fee,
    jurors_gas_price,
    shortfall,
)
from triobol.court.deployment.record import (
    COURT,
    Record,
    compiler_input_path,
    default_path,
    write_compiler_inputs,
)
from triobol.court.deployment.requirements import check_block_size, check_chain
from triobol.court.deployment.settings import DeploymentSettings
from triobol.court.deployment.steps import DeploymentSteps
from triobol.errors import ChainError, InputError, TriobolWarning
from triobol.files.atomic import check_writable
from triobol.files.populations import recorded_docket
from triobol.game.docket import prior_document


@dataclass(frozen=True)
class Deployment:
    """What was deployed. After a dry run, `address` and `escrow` are None."""

    record: Record
    record_path: Path | None
    quote: Quote
    findings: tuple[Finding, ...]
    dry_run: bool

    @property
    def address(self) -> str | None:
        return self.record.court.address if self.record.court else None

    @property
    def escrow(self) -> str | None:
        return self.record.escrow.address if self.record.escrow else None

    def document(self) -> dict[str, Any]:
        record = self.record
        if not self.dry_run:
            path = self.record_path and str(self.record_path)
            return {**record.describe(), **self.quote.terms_document(), "record": path}
        return {
            "address": None,
            "chain_id": record.chain_id,
            "dry_run": True,
            **self.quote.document(),
            **self.quote.terms_document(),
            "findings": list(record.findings),
            "plan": record.plan,
        }

    def __repr__(self) -> str:
        what = "dry run" if self.dry_run else f"court {self.address}"
        return f"<Deployment: {what} on {describe_chain(self.record.chain_id)}>"


@dataclass(frozen=True, kw_only=True)
class Order:
    """What to deploy, and whom to tell and ask on the way.

    `record` is the record's path, or True for the default path, or False to keep no file.
    """

    plan: CourtPlan
    hearings: Sequence[HearingTable]
    settings: DeploymentSettings
    with_escrow: bool
    record: Path | bool
    force: bool
    confirm: Callable[[Quote], bool] | bool
    on_audit: Callable[[AuditedPart], None]
    on_quote: Callable[[Quote], None]

    def check_record(self, *, will_write: bool) -> None:
        """A record that is named can be checked before any node is asked."""
        if isinstance(self.record, Path):
            if will_write:
                _check_writable(self.record)
            if self.record.exists() and Record.read(self.record).plan != self.plan.describe():
                raise _other_deployment(self.record, "with other tables or settings")


def deploy(order: Order, sender: Sender, signer: Signer | None, deployer: str | None) -> Deployment:
    """Without a `signer` this is a dry run, for which the `deployer` may be unknown too."""
    node = sender.node
    node.require_chain(order.settings.chain)
    check_chain(node, order.plan)
    price = gas_price(node)
    audited = _audit(order, jurors_gas_price(node, price, order.plan.choices))
    record = Record(
        chain_id=node.chain_id,
        deployer=deployer or "",
        plan=order.plan.describe(),
        unit_wei=order.settings.unit,
        tables=[_table_details(each) for each in order.hearings],
        findings=findings_document(audited),
    )
    path = _record_path(order, record)
    steps = _resume(order, record, path, node)
    quote = _quote(order, steps, deployer, price, audited)
    check_block_size(node, quote.gas)
    order.on_quote(quote)
    lacking = shortfall(quote, node, sender.fees().limit)
    findings = tuple(each for part in audited for each in part.findings)
    if signer is None:
        if lacking:
            warnings.warn(lacking, TriobolWarning, stacklevel=3)
        return Deployment(record, None, quote, findings, dry_run=True)

    if path is not None:
        _check_writable(path)
    if lacking:
        raise InsufficientFundsError(lacking)
    if quote.gas and not node.is_local:
        _ask(order.confirm, quote)
    _send(steps, record, path, sender, signer)
    return Deployment(record, path, quote, findings, dry_run=False)


def with_confirmations(sender: Sender, confirmations: int | None, *, exactly: bool) -> Sender:
    """The caller's own number holds `exactly`. A settings file's can only lengthen the wait."""
    if confirmations is None or (confirmations < sender.policy.confirmations and not exactly):
        return sender
    return Sender(sender.node, replace(sender.policy, confirmations=confirmations))


def _audit(order: Order, price: int) -> list[AuditedPart]:
    parts = audit_plan(order.plan, order.hearings, order.settings.unit, price)
    for part in parts:
        order.on_audit(part)
    if not order.force and any(part.of_severity(Severity.ERROR) for part in parts):
        raise FailedAuditError(parts)
    return parts


def _table_details(hearing: HearingTable) -> dict[str, Any]:
    """With the choices and prior that it was audited for, which a later audit will assume."""
    details = {**hearing.table.details, "name": hearing.table.name}
    jurors, recorded = hearing.population, recorded_docket(hearing.table)
    if (jurors.choices, jurors.shares) != (recorded.choices, recorded.shares):
        details |= {"choices": jurors.choices, "prior": prior_document(jurors.shares)}
    return details


def _quote(
    order: Order,
    steps: DeploymentSteps,
    deployer: str | None,
    price: int,
    audited: Sequence[AuditedPart],
) -> Quote:
    missing, node = steps.missing(), steps.node
    rehearsed = steps.rehearse() if missing else {}
    gas = {name: rehearsed[name].gas_used or 0 for name in missing}
    data_fee = creation_data_fee(node, [rehearsed[name] for name in missing], price)
    pay = (part.expected_pay for part in audited if part.expected_pay is not None)
    shares = beneficiary_shares(order.plan, [each * order.settings.unit for each in pay])
    if COURT not in missing and steps.releases()[COURT] == FIRST:
        shares = []
        warnings.warn(
            "This court was deployed by the first release, and keeps that release's rules. For "
            "a court with the present ones, give --record a new file.",
            TriobolWarning,
            stacklevel=4,
        )
    return Quote(order.plan, node.chain_id, deployer, gas, price, data_fee, shares)


def _check_writable(record: Path) -> None:
    check_writable(record)
    check_writable(compiler_input_path(record))


def _other_deployment(record: Path, what: str) -> InputError:
    return InputError(f"{record} records a deployment {what}. Give --record another file.")


def _record_path(order: Order, record: Record) -> Path | None:
    if isinstance(order.record, Path):
        return order.record
    return default_path(record.chain_id, record.deployer, order.plan) if order.record else None


def _resume(order: Order, record: Record, path: Path | None, node: Node) -> DeploymentSteps:
    """Carry on from the record at `path`, unless that would lose track of another court."""
    if path is None or not path.exists():
        return DeploymentSteps(order.plan, node, with_escrow=order.with_escrow)
    earlier = Record.read(path)
    for differs, what in (
        (earlier.chain_id != record.chain_id, f"on {describe_chain(earlier.chain_id)}"),
        (record.deployer not in ("", earlier.deployer), f"by {earlier.deployer}"),
        (earlier.plan != record.plan, "with other tables or settings"),
    ):
        if differs:
            raise _other_deployment(path, what)
    steps = DeploymentSteps(order.plan, node, earlier.parts, with_escrow=order.with_escrow)
    if earlier.court and not node.is_local and not steps.has_court():
        raise ChainError(
            f"{path} records a court at {earlier.court.address}, but the node at {node} does not "
            "show this release's court there. To deploy a new one, give --record another file."
        )
    return steps


def _ask(confirm: Callable[[Quote], bool] | bool, quote: Quote) -> None:
    if confirm is False:
        raise InputError(
            f"{quote.question} This is not a local chain, so nothing was sent. Pass confirm=True "
            "to agree, or a function that is given the quote and decides."
        )
    answer = confirm(quote) if callable(confirm) else confirm
    # Whatever is merely true will not do: `input` returns a true "n".
    if answer not in (True, False):
        raise InputError(
            f"confirm must return True or False, not {answer!r:.40}. Nothing was sent."
        )
    if not answer:
        raise InputError("Declined. Nothing was sent.")


def _send(
    steps: DeploymentSteps, record: Record, path: Path | None, sender: Sender, signer: Signer
) -> None:
    record.parts = steps.parts

    def store(name: str) -> None:
        if path is not None:
            record.write(path)
        if (part := steps.parts[name]).transaction:
            sender.node.notify(f"Deployed {name} at {part.address}, with {part.gas_used:,} gas.")

    steps.run(sender, signer, store)
    steps.read_back()
    record.complete = True
    if path is not None:
        releases = steps.releases()
        write_compiler_inputs(path, releases[COURT] or CURRENT, filter(None, releases.values()))
        record.write(path)
