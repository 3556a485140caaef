"""An account that acts in a court, and what comes of its actions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from triobol.chain.rpc.records import Block, Receipt
from triobol.chain.signing import Signer
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.transaction import Transaction
from triobol.court.client import Court
from triobol.court.journal import sent_once
from triobol.errors import ChainError, UnreadResultError

Key = TypeVar("Key")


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

    def send_all_needed(
        self, decide: Callable[[Block], Mapping[Key, Transaction]], functions: Sequence[str]
    ) -> dict[Key, Receipt]:
        """`Sender.send_needed`. A stuck call to one of the court's `functions` is hurried first.

        It may be of no more use, but it would still hold up what is due.
        """
        claim = partial(self.court.recognise, self.signer, functions)
        return self.sender.send_needed(self.signer.address, decide, claim)


@dataclass(frozen=True)
class Outcome:
    """The result of an action. It has no `transactions` if none was needed."""

    transactions: Sequence[Receipt] = field(kw_only=True, repr=False)

    def document(self) -> dict[str, Any]:
        return {**self._facts(), "transactions": [*map(receipt_document, self.transactions)]}

    def _facts(self) -> dict[str, Any]:
        raise NotImplementedError


@contextmanager
def reading_back(receipts: Sequence[Receipt], done: str, **facts: object) -> Iterator[None]:
    """Once a job's transactions are mined, a failing node must not make it seem undone.

    `done` and `facts` say what the receipts alone show, as a sentence and as JSON.
    """
    try:
        yield
    except ChainError as error:
        if not receipts:
            raise
        raise UnreadResultError(
            f"{done} That is done, but what followed from it cannot be read. {error}",
            facts | {"transactions": [*map(receipt_document, receipts)]},
        ) from None


def receipt_document(receipt: Receipt) -> dict[str, Any]:
    return {
        "hash": receipt.transaction_hash,
        "block": receipt.block_number,
        "gas_used": receipt.gas_used,
    }
