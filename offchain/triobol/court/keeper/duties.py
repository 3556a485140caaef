"""Moving disputes on: drawing, tallying, paying and delivering rulings.

A keeper decides from the chain alone, and the court ignores a step that is not due. So a keeper
can be killed at any moment, and a second one costs only gas.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from triobol.chain.rpc.client import UnreachableError
from triobol.chain.rpc.records import Block, Receipt
from triobol.chain.signing import Signer
from triobol.chain.transactions.sending import (
    InsufficientFundsError,
    OutOfGasError,
    Sender,
    gas_limit,
)
from triobol.chain.transactions.transaction import MAX_TRANSACTION_GAS, Transaction
from triobol.court.client import STEP_GAS, Court
from triobol.court.views import Dispute, Phase
from triobol.errors import ChainError

WAITING_FOR_A_SEED = (Phase.QUEUED, Phase.DRAWING, Phase.COIN_TOSS)
DEFAULT_DELIVERY_GAS = 1_000_000
FIRST_RETRY_SECONDS = 60.0


@dataclass(frozen=True, slots=True)
class Move:
    """A transaction of the keeper's, and the dispute as it stood afterwards."""

    dispute: Dispute
    receipt: Receipt


@dataclass(frozen=True, slots=True)
class Rejection:
    """Why a ruling is undelivered, and how long until it is tried again."""

    dispute_id: int
    reason: str
    pause: float
    retry_at: float


class Keeper:
    """Looks after every open dispute, or `only` those.

    `delivery_gas` is the most that someone else's contract may cost us to take its ruling.
    """

    def __init__(
        self,
        court: Court,
        sender: Sender,
        signer: Signer,
        only: Sequence[int] = (),
        delivery_gas: int = DEFAULT_DELIVERY_GAS,
    ) -> None:
        self._court = court
        self._node = court.node
        self._sender = sender
        self._signer = signer
        self._settings = court.settings()
        self._claim = partial(court.recognise, signer, ("advance", "deliverRuling"))
        self._only = only
        self._delivery_gas = delivery_gas
        self._rejections: dict[int, Rejection] = {}
        # An idle keeper then asks the node for nothing but its head.
        self._open_at = lru_cache(maxsize=1)(self._read_open)

    def open_disputes(self, head: Block | None = None) -> list[Dispute]:
        return self._open_at(head or self._node.head())

    def catch_up(self) -> Iterator[Move | Rejection]:
        """Do all that waits for no clock. Seeds are waited for, since they are only blocks away."""
        self._node.pass_deadlines(self._deadlines())
        while True:
            while receipts := self._advance():
                yield from self._moves(receipts)
            head = self._node.head()
            disputes = self.open_disputes(head)
            for dispute in disputes:
                if dispute.phase is Phase.DELIVERY:
                    yield from self._deliver(dispute.id)
            unseeded = [dispute.id for dispute in disputes if dispute.phase in WAITING_FOR_A_SEED]
            if not unseeded:
                return
            self._node.wait_for_block(head.number + 1, f"the seed of dispute {unseeded[0]}")

    def skip_to_next_deadline(self) -> bool:
        """Move a local node's clock on to the next deadline. False if there is none."""
        now = self._node.head().timestamp
        deadlines = [deadline for deadline in self._deadlines() if deadline > now]
        if deadlines:
            self._node.wait_for_time(min(deadlines))
        return bool(deadlines)

    def _deadlines(self) -> Iterator[int]:
        """The times at which something may fall due."""
        for dispute in self.open_disputes():
            yield dispute.deadline
            if dispute.phase is Phase.COMMIT:
                yield (
                    dispute.deadline - self._settings.commit_period + self._settings.evidence_period
                )

    def _read_open(self, head: Block) -> list[Dispute]:
        numbers = self._only or self._court.open_disputes(block=head.number)
        disputes = self._court.disputes(numbers, block=head.number)
        return [dispute for dispute in disputes if dispute.phase is not Phase.CLOSED]

    def _moves(self, receipts: dict[int, Receipt]) -> list[Move]:
        disputes = self._court.disputes(list(receipts))
        return [Move(dispute, receipts[dispute.id]) for dispute in disputes]

    def _advance(self, step_gas: int = STEP_GAS) -> dict[int, Receipt]:
        try:
            plan = partial(self._advancements, step_gas)
            return self._sender.send_needed(self._signer.address, plan, self._claim)
        except OutOfGasError:
            # A sparse pool or a dear source of seeds can make steps cost more than is usual.
            if step_gas > MAX_TRANSACTION_GAS:
                raise
            return self._advance(4 * step_gas)

    def _advancements(self, step_gas: int, head: Block) -> dict[int, Transaction]:
        due = [dispute for dispute in self.open_disputes(head) if dispute.due]
        # Advancing one dispute in the queue for the pool does the work of those ahead of it too.
        in_line = [dispute for dispute in due if dispute.phase <= Phase.DRAWING]
        due = [dispute for dispute in due if dispute.phase > Phase.DRAWING] + in_line[:1]
        most_gas = min(MAX_TRANSACTION_GAS, head.gas_limit)
        return {
            each.id: self._court.advancement(self._signer, each, most_gas, step_gas) for each in due
        }

    def _deliver(self, dispute_id: int) -> Iterator[Move | Rejection]:
        earlier = self._rejections.get(dispute_id)
        if earlier and time.monotonic() < earlier.retry_at:
            return
        try:
            receipts = self._sender.send_needed(
                self._signer.address, partial(self._delivery, dispute_id), self._claim
            )
        except (UnreachableError, InsufficientFundsError):
            raise
        except ChainError as error:
            # The pause doubles, so a contract that fails only once mined cannot drain the keeper.
            pause = 2 * earlier.pause if earlier else FIRST_RETRY_SECONDS
            rejection = Rejection(dispute_id, str(error), pause, time.monotonic() + pause)
            self._rejections[dispute_id] = rejection
            yield rejection
        else:
            self._rejections.pop(dispute_id, None)
            yield from self._moves(receipts)

    def _delivery(self, dispute_id: int, head: Block) -> dict[int, Transaction]:
        dispute = self._court.dispute(dispute_id, block=head.number)
        if dispute.phase is not Phase.DELIVERY:
            return {}
        delivery = self._court.deliver_ruling(self._signer, dispute_id)
        [needed] = self._sender.estimate([delivery], head)
        if needed > self._delivery_gas:
            raise ChainError(
                f"Cannot {delivery.action}: {dispute.arbitrable} needs {needed:,} gas to take it, "
                f"above the limit of {self._delivery_gas:,}. Raise --delivery-gas to pay for that."
            )
        return {dispute_id: replace(delivery, gas=min(gas_limit(needed, head), self._delivery_gas))}
