"""The typed client of the example escrow. As with `Court`, an action only builds a transaction."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from eth_abi.abi import decode

from triobol.chain.logs.reading import read_logs
from triobol.chain.node import Node
from triobol.chain.rpc.records import Log, Receipt, checksummed
from triobol.chain.signing import Signer
from triobol.chain.transactions.transaction import Transaction
from triobol.court.abi import interface
from triobol.court.commitments import word
from triobol.court.deployment.verification import immutables
from triobol.court.escrow.views import Deal, DealStatus

RULINGS = {1: "refunds the payer", 2: "pays the payee"}


@dataclass(frozen=True, slots=True)
class Exhibit:
    """An ERC-1497 URI: the agreement if `party` is None, and otherwise that party's evidence."""

    party: str | None
    uri: str


class Escrow:
    def __init__(self, node: Node, address: str) -> None:
        self.node = node
        self.address = checksummed(address)
        self._interface = interface("Escrow")

    def arbitrator(self) -> str:
        return checksummed(self._read("arbitrator"))

    def deal_count(self) -> int:
        return int(self._read("dealCount"))

    def deal(self, deal_id: int, *, block: int | None = None) -> Deal:
        payer, payee, status, *rest = self._read("deals", deal_id, block=block)
        return Deal(deal_id, checksummed(payer), checksummed(payee), DealStatus(status), *rest)

    def deal_of(self, dispute_id: int) -> Deal:
        """The deal behind a dispute that this escrow opened."""
        return self.deal(self._read("dealOf", dispute_id))

    def balance(self, party: str, *, block: int | None = None) -> int:
        return int(self._read("balanceOf", party, block=block))

    def exhibits(self, deal_id: int, first_block: int, last_block: int) -> list[Exhibit]:
        """The agreement, if it is in these blocks, and then the evidence."""
        topics, deal = self._interface.topics, word(deal_id)
        searches = ([topics["MetaEvidence"], deal], [topics["Evidence"], None, deal])
        return [
            Exhibit(checksummed(log.topics[3][-20:]) if log.topics[3:] else None, _uri(log))
            for search in searches
            for log in read_logs(self.node, self.address, search, first_block, last_block)
        ]

    def opened_deal(self, receipt: Receipt) -> int:
        return int(next(self._events([receipt], "DealOpened"))[0])

    def withdrawn(self, receipts: Iterable[Receipt]) -> int:
        return sum(amount for _, amount in self._events(receipts, "Withdrawn"))

    def open(self, signer: Signer, payee: str, amount: int, agreement: str) -> Transaction:
        return self._action(signer, "open a deal", "open", payee, agreement, value=amount)

    def concede(self, signer: Signer, deal_id: int) -> Transaction:
        return self._action(signer, f"concede deal {deal_id}", "concede", deal_id)

    def raise_dispute(self, signer: Signer, deal_id: int, fee: int) -> Transaction:
        return self._action(signer, f"dispute deal {deal_id}", "raiseDispute", deal_id, value=fee)

    def submit_evidence(self, signer: Signer, deal_id: int, uri: str) -> Transaction:
        action = f"submit evidence on deal {deal_id}"
        return self._action(signer, action, "submitEvidence", deal_id, uri)

    def appeal(self, signer: Signer, deal_id: int, fee: int) -> Transaction:
        return self._action(signer, f"appeal over deal {deal_id}", "appeal", deal_id, value=fee)

    def withdraw(self, signer: Signer) -> Transaction:
        return self._action(signer, "withdraw from the escrow", "withdraw")

    def _events(self, receipts: Iterable[Receipt], name: str) -> Iterator[list[Any]]:
        for log in (log for receipt in receipts for log in receipt.logs):
            event = self._interface.event(log) if log.address == self.address else None
            if event and event[0] == name:
                yield event[1]

    def _read(self, function: str, *arguments: Any, block: int | None = None) -> Any:
        data = self._interface.calldata(function, *arguments)
        return self._interface.result(function, self.node.call(self.address, data, block=block))

    def _action(
        self, signer: Signer, action: str, function: str, *arguments: Any, value: int = 0
    ) -> Transaction:
        data = self._interface.calldata(function, *arguments)
        return Transaction(signer, self.address, data, value, action=action)


def find_escrow(node: Node, address: str) -> Escrow | None:
    """The example escrow at this address, if that is what it holds."""
    return None if immutables("Escrow", node.code(address)) is None else Escrow(node, address)


def _uri(log: Log) -> str:
    # Read as bytes, since a party can submit a string that is not UTF-8.
    return bytes(decode(["bytes"], log.data)[0]).decode(errors="replace")
