"""Paying for a hearing: opening a dispute, or appealing one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from triobol.chain.rpc.records import Receipt
from triobol.chain.transactions.transaction import Transaction
from triobol.court.escrow.client import Escrow, find_escrow
from triobol.court.escrow.deals import existing_deal
from triobol.court.events import DisputeCreation
from triobol.court.opening import check_disputes
from triobol.court.session import Outcome, Session
from triobol.court.views import Dispute, Phase
from triobol.court.wording import standing
from triobol.errors import ChainError, InputError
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


def create_dispute(session: Session, refundee: str | None) -> Filing:
    fee = session.court.arbitration_cost()
    return _open(session, session.court.create_dispute(session.signer, fee, refundee))


def dispute_deal(session: Session, escrow: Escrow, deal_id: int, refundee: str | None) -> Filing:
    _refuse_refundee(refundee)
    deal, fee = existing_deal(escrow, deal_id), session.court.arbitration_cost()
    return _open(session, escrow.raise_dispute(session.signer, deal.id, fee))


def appeal(session: Session, dispute_id: int, refundee: str | None) -> Filing:
    """Through the example escrow if it opened the dispute, since only the opener may appeal."""
    court, signer = session.court, session.signer
    check_disputes(court, [dispute_id])
    head = court.node.head()
    dispute = court.dispute(dispute_id, block=head.number)
    fee = court.appeal_cost(dispute_id, block=head.number)
    if fee is None or dispute.phase is not Phase.APPEAL:
        last = ", the last," * (fee is None and not dispute.is_final)
        raise ChainError(
            f"Cannot appeal dispute {dispute_id}: it is in its {hearing(dispute.round)}{last} and "
            f"{standing(dispute, head.timestamp)}."
        )
    if escrow := find_escrow(court.node, dispute.arbitrable):
        _refuse_refundee(refundee)
        transaction = escrow.appeal(signer, escrow.deal_of(dispute_id).id, fee)
    else:
        transaction = court.appeal(signer, dispute_id, fee, refundee)
    return _filing(session, dispute_id, fee, session.send(transaction))


def _open(session: Session, transaction: Transaction) -> Filing:
    receipts = session.send(transaction)
    [created] = session.court.events_in(receipts, DisputeCreation)
    return _filing(session, created.dispute_id, transaction.value, receipts)


def _filing(session: Session, dispute_id: int, fee: int, receipts: Sequence[Receipt]) -> Filing:
    head = session.court.node.head()
    dispute = session.court.dispute(dispute_id, block=head.number)
    return Filing(dispute, fee, head.timestamp, transactions=receipts)


def _refuse_refundee(refundee: str | None) -> None:
    if refundee:
        raise InputError("The escrow always refunds whoever pays the fee, so name no refundee.")
