"""What the parties to a deal do in the example escrow, short of taking it to court."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from triobol.chain.rpc.records import Receipt
from triobol.court.cases.writing import case_uri
from triobol.court.client import Court
from triobol.court.deployment.record import Record
from triobol.court.deployment.verification import check_code
from triobol.court.escrow.client import Escrow, Exhibit
from triobol.court.escrow.views import Deal
from triobol.court.searching import newest_first
from triobol.court.session import Outcome, Session, reading_back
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


def escrow_address(address: str | None, record: Record | None) -> str:
    if address is None and record and record.escrow:
        address = record.escrow.address
    if address is None:
        raise InputError(
            "No escrow is known for this court. Give the escrow's address (--escrow), or name "
            "the court by the record of a `triobol deploy --escrow`."
        )
    return address


def open_escrow(court: Court, address: str | None, record: Record | None) -> Escrow:
    """The escrow at `address`, or else the record's, once it is seen to answer to this court."""
    address = escrow_address(address, record)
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
    agreement, evidence = None, []
    for exhibit in newest_first(court, partial(escrow.exhibits, deal.id), court.node.head().number):
        if exhibit.party is None:  # The deal was opened here.
            agreement = exhibit.uri
            break
        evidence.append(exhibit)
    return DealReport(**asdict(deal), agreement=agreement, evidence=evidence[::-1])


def describe_deal(title: str, description: str | None, agreement: str) -> str:
    """ERC-1497 meta-evidence for a deal, in a URI. It points to the `agreement` as its file."""
    return case_uri(
        title=title,
        description=description,
        question="Who should get the ether in escrow?",
        category="Escrow",
        choices=["Refund the payer", "Pay the payee"],
        file_uri=agreement,
    )


def open_deal(
    session: Session, escrow: Escrow, payee: str, amount: int, agreement: str, again: bool
) -> DealChange:
    build = partial(escrow.open, session.signer, payee, amount, agreement)
    job = f"open {escrow.address} {payee} {amount} {agreement}"
    with session.send_once(job, build, again=again) as receipt:
        deal_id = escrow.opened_deal(receipt)
        return _changed(session, escrow, deal_id, receipt, f"Opened deal {deal_id}.")


def concede(session: Session, escrow: Escrow, deal_id: int, again: bool) -> DealChange:
    build = partial(escrow.concede, session.signer, deal_id)
    existing_deal(escrow, deal_id)
    with session.send_once(f"concede {escrow.address} {deal_id}", build, again=again) as receipt:
        return _changed(session, escrow, deal_id, receipt, f"Conceded deal {deal_id}.")


def submit_evidence(
    session: Session, escrow: Escrow, deal_id: int, uri: str, again: bool
) -> DealChange:
    build = partial(escrow.submit_evidence, session.signer, deal_id, uri)
    existing_deal(escrow, deal_id)
    job = f"evidence {escrow.address} {deal_id} {uri}"
    with session.send_once(job, build, again=again) as receipt:
        return _changed(session, escrow, deal_id, receipt, f"Gave evidence on deal {deal_id}.")


def _changed(
    session: Session, escrow: Escrow, deal_id: int, receipt: Receipt, done: str
) -> DealChange:
    with reading_back([receipt], done, deal=deal_id):
        return DealChange(escrow.deal(deal_id), session.signer.address, transactions=[receipt])


def withdraw(session: Session, escrow: Escrow) -> Payout:
    signer = session.signer
    receipts = session.send_needed(
        lambda block: (
            escrow.withdraw(signer) if escrow.balance(signer.address, block=block) else None
        )
    )
    return Payout(escrow.withdrawn(receipts), transactions=receipts)
