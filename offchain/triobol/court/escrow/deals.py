"""What the parties to a deal do in the example escrow, short of taking it to court."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from triobol.court.client import Court
from triobol.court.deployment.record import Record
from triobol.court.deployment.verification import check_code
from triobol.court.escrow.client import Escrow, Exhibit
from triobol.court.escrow.views import Deal
from triobol.court.opening import with_first_block
from triobol.court.session import Outcome, Session
from triobol.errors import InputError

LONGEST_URI = 4096


@dataclass(frozen=True)
class DealReport(Deal):
    """A deal, with the URIs of its agreement and its evidence. Strangers wrote those."""

    agreement: str | None
    evidence: Sequence[Exhibit]

    def document(self) -> dict[str, Any]:
        evidence = [{"party": each.party, "uri": each.uri} for each in self.evidence]
        return {**super().document(), "agreement": self.agreement, "evidence": evidence}


@dataclass(frozen=True)
class DealChange(Outcome):
    """A deal as it stood after `party` acted on it."""

    deal: Deal
    party: str

    def _facts(self) -> dict[str, Any]:
        return self.deal.document()


@dataclass(frozen=True)
class Payout(Outcome):
    withdrawn_wei: int

    def _facts(self) -> dict[str, Any]:
        return {"withdrawn_wei": str(self.withdrawn_wei)}


def open_escrow(court: Court, address: str | None, record: Record | None) -> Escrow:
    """The escrow at `address`, or else the record's, once it is seen to answer to this court."""
    if address is None and record and record.escrow:
        address = record.escrow.address
    if address is None:
        raise InputError(
            "No escrow is known for this court. Give the escrow's address (--escrow), or name "
            "the court by the record of a `triobol deploy --escrow`."
        )
    check_code(court.node, address, "Escrow")
    escrow = Escrow(court.node, address)
    if (arbitrator := escrow.arbitrator()) != court.address:
        raise InputError(f"The escrow at {address} answers to another court, {arbitrator}.")
    return escrow


def existing_deal(escrow: Escrow, deal_id: int) -> Deal:
    if deal_id >= escrow.deal_count():
        raise InputError(f"The escrow has no deal {deal_id}.")
    return escrow.deal(deal_id)


def read_deal(court: Court, escrow: Escrow, deal: Deal) -> DealReport:
    exhibits = escrow.exhibits(deal.id, with_first_block(court).first_block)
    agreement = next((each.uri for each in exhibits if each.party is None), None)
    evidence = [each for each in exhibits if each.party]
    return DealReport(**asdict(deal), agreement=agreement, evidence=evidence)


def open_deal(
    session: Session, escrow: Escrow, payee: str, amount: int, agreement: str
) -> DealChange:
    receipts = session.send(escrow.open(session.signer, payee, amount, agreement))
    deal = escrow.deal(escrow.opened_deal(receipts[0]))
    return DealChange(deal, session.signer.address, transactions=receipts)


def concede(session: Session, escrow: Escrow, deal_id: int) -> DealChange:
    existing_deal(escrow, deal_id)
    receipts = session.send(escrow.concede(session.signer, deal_id))
    return DealChange(escrow.deal(deal_id), session.signer.address, transactions=receipts)


def submit_evidence(session: Session, escrow: Escrow, deal_id: int, uri: str) -> DealChange:
    existing_deal(escrow, deal_id)
    receipts = session.send(escrow.submit_evidence(session.signer, deal_id, uri))
    return DealChange(escrow.deal(deal_id), session.signer.address, transactions=receipts)


def withdraw(session: Session, escrow: Escrow) -> Payout:
    signer = session.signer
    receipts = session.send_needed(
        lambda block: (
            escrow.withdraw(signer) if escrow.balance(signer.address, block=block) else None
        )
    )
    return Payout(escrow.withdrawn(receipts), transactions=receipts)
