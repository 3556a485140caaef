"""Handing rulings to client contracts, which may refuse them or try to burn the keeper's gas."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from triobol.chain import clock
from triobol.chain.rpc.failures import UnreachableError
from triobol.chain.rpc.records import Block, Receipt
from triobol.chain.transactions.sending import InsufficientFundsError
from triobol.chain.transactions.transaction import Transaction, gas_limit
from triobol.court.keeper.docket import DUTIES
from triobol.court.session import Session
from triobol.court.views import Phase
from triobol.errors import ChainError

DEFAULT_DELIVERY_GAS = 1_000_000
FIRST_RETRY_SECONDS = 60.0


@dataclass(frozen=True, slots=True)
class Rejection:
    """Why a ruling is undelivered, and how long until it is tried again."""

    dispute_id: int
    reason: str
    pause: float
    retry_at: float


class Courier:
    """Spends `most_gas` at most on a ruling. `rejections` says why some are undelivered."""

    def __init__(self, session: Session, most_gas: int) -> None:
        self._session = session
        self._most_gas = most_gas
        self.rejections: dict[int, Rejection] = {}

    def deliver(self, dispute_ids: Sequence[int]) -> Iterator[dict[int, Receipt] | Rejection]:
        """Try each of the rulings that await delivery, unless it was refused a short while ago."""
        self.rejections = {n: self.rejections[n] for n in dispute_ids if n in self.rejections}
        for number in dispute_ids:
            earlier = self.rejections.get(number)
            if earlier and clock.now() < earlier.retry_at:
                continue
            try:
                receipts = self._session.send_all_needed(partial(self._plan, number), DUTIES)
            except (UnreachableError, InsufficientFundsError):
                raise
            except ChainError as error:
                # It doubles, so a contract that fails only once mined cannot drain the keeper.
                pause = 2 * earlier.pause if earlier else FIRST_RETRY_SECONDS
                self.rejections[number] = Rejection(number, str(error), pause, clock.now() + pause)
                yield self.rejections[number]
            else:
                self.rejections.pop(number, None)
                yield receipts

    def _plan(self, dispute_id: int, head: Block) -> dict[int, Transaction]:
        session = self._session
        dispute = session.court.dispute(dispute_id, block=head.number)
        if dispute.phase is not Phase.DELIVERY:
            return {}
        delivery = session.court.deliver_ruling(session.signer, dispute_id)
        [needed] = session.sender.estimate([delivery], head)
        if needed > self._most_gas:
            raise ChainError(
                f"Cannot {delivery.action}: {dispute.arbitrable} needs {needed:,} gas to take it, "
                f"above the limit of {self._most_gas:,}. Raise --delivery-gas to pay for that."
            )
        return {dispute_id: replace(delivery, gas=min(gas_limit(needed, head), self._most_gas))}
