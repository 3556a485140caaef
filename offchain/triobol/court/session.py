"""An account that acts in a court, and what comes of its actions."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

from triobol.chain.rpc.records import Receipt
from triobol.chain.signing import Signer
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.transaction import Transaction
from triobol.court.client import Court
from triobol.court.journal import sent_once


@dataclass(frozen=True)
class Session:
    court: Court
    signer: Signer
    sender: Sender

    def send_once(
        self, job: str, build: Callable[[], Transaction], *, again: bool = False
    ) -> AbstractContextManager[Receipt]:
        """Send what `build` makes, unless a run that was cut short has sent it for this `job`."""
        return sent_once(
            self.sender, self.signer, f"{self.court.address} {job}", build, again=again
        )

    def send_needed(self, decide: Callable[[int], Transaction | None]) -> list[Receipt]:
        """`Sender.send_needed`, for one transaction at most. `decide` is given a block number."""
        sent = self.sender.send_needed(
            self.signer.address, lambda head: {0: needed} if (needed := decide(head.number)) else {}
        )
        return list(sent.values())


@dataclass(frozen=True)
class Outcome:
    """The result of an action. It has no `transactions` if none was needed."""

    transactions: Sequence[Receipt] = field(kw_only=True, repr=False)

    def document(self) -> dict[str, Any]:
        return {**self._facts(), "transactions": [*map(receipt_document, self.transactions)]}

    def _facts(self) -> dict[str, Any]:
        raise NotImplementedError


def receipt_document(receipt: Receipt) -> dict[str, Any]:
    return {
        "hash": receipt.transaction_hash,
        "block": receipt.block_number,
        "gas_used": receipt.gas_used,
    }
