"""Paying for a hearing: opening a dispute, or appealing one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any
from warnings import warn

from triobol.chain.transactions.transaction import Transaction
from triobol.court.client import Court
from triobol.court.disputes.appeals import appeal_on_sale
from triobol.court.escrow.client import Escrow
from triobol.court.escrow.deals import existing_deal
from triobol.court.events import RoundOpened
from triobol.court.opening import check_disputes
from triobol.court.session import Outcome, Session, reading_back
from triobol.court.views import Dispute
from triobol.court.wording import ether, standing
from triobol.errors import ChainError, InputError, TriobolWarning
from triobol.formatting import hearing


@dataclass(frozen=True)
class Filing(Outcome):
    """A hearing that was paid for, and its dispute as it stood afterwards."""

    dispute: Dispute
    fee_wei: int
    timestamp: int

    def _facts(self) -> dict[str, Any]:
        paid = {"fee_wei": str(self.fee_wei), "refundee": self.dispute.refundee}
        return self.dispute.document() | paid


def create_dispute(
    session: Session, choices: int | None, refundee: str | None, again: bool
) -> Filing:
    court = session.court
    choices = _heard_choices(court, choices)
    build = partial(court.create_dispute, session.signer, court.terms().fee, refundee, choices)
    return _file(session, f"dispute {choices} {refundee}", build, again)


def dispute_deal(session: Session, escrow: Escrow, deal_id: int, again: bool) -> Filing:
    deal, fee = existing_deal(escrow, deal_id), session.court.terms().fee
    build = partial(escrow.raise_dispute, session.signer, deal.id, fee)
    return _file(session, f"dispute {escrow.address} {deal_id}", build, again)


def appeal(session: Session, dispute_id: int, refundee: str | None, again: bool) -> Filing:
    check_disputes(session.court, [dispute_id])
    build = partial(_appeal, session, dispute_id, refundee)
    return _file(session, f"appeal {dispute_id} {refundee}", build, again)


def refuse_refundee(refundee: str | None) -> None:
    if refundee:
        raise InputError("The escrow always refunds whoever pays the fee, so name no refundee.")


def _heard_choices(court: Court, choices: int | None) -> int:
    options = court.options()
    fewest = options.max_choices if options.choice_tables else 2
    if choices is None or fewest <= choices <= options.max_choices:
        return choices or fewest
    heard = "exactly" if fewest == options.max_choices else "up to"
    raise InputError(
        f"The court hears disputes with {heard} {options.max_choices} choices, not {choices}."
    )


def _appeal(session: Session, dispute_id: int, refundee: str | None) -> Transaction:
    """Through the example escrow if it opened the dispute, since only the opener may appeal."""
    court, signer = session.court, session.signer
    head = court.node.head()
    dispute = court.dispute(dispute_id, block=head.number)
    offer = appeal_on_sale(court, dispute, head.number)
    if offer is None:
        is_last = dispute.round + 1 == len(court.settings().tables) and not dispute.is_final
        raise ChainError(
            f"Cannot appeal dispute {dispute_id}: it is in its {hearing(dispute.round)}"
            f"{', the last,' * is_last} and {standing(dispute, head.timestamp)}."
        )
    if offer.through == "escrow":
        refuse_refundee(refundee)
        escrow = Escrow(court.node, dispute.arbitrable)
        transaction = escrow.appeal(signer, escrow.deal_of(dispute_id).id, offer.cost_wei)
    else:
        transaction = court.appeal(signer, dispute_id, offer.cost_wei, refundee)
    if offer.warning and signer.address in offer.accounts:
        warn(offer.warning, TriobolWarning, stacklevel=1)
    return transaction


def _file(session: Session, job: str, build: Callable[[], Transaction], again: bool) -> Filing:
    court = session.court
    with session.send_once(job, build, again=again) as receipt:
        [opened] = court.events_in([receipt], RoundOpened)
        number, fee = opened.dispute_id, opened.funds
        done = f"Paid {ether(fee)} for the {hearing(opened.round)} of dispute {number}."
        with reading_back([receipt], done, dispute=number, round=opened.round, fee_wei=str(fee)):
            head = court.node.head()
            dispute = court.dispute(number, block=head.number)
        return Filing(dispute, fee, head.timestamp, transactions=[receipt])
