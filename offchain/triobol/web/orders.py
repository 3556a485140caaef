"""What a button asks the wallet to send. The browser adds whatever the server must not know."""

from typing import Any

from triobol.chain.rpc.records import Block, to_hex
from triobol.chain.signing import UnlockedSigner
from triobol.chain.transactions.transaction import Transaction
from triobol.court.client import Court
from triobol.court.commitments import Ballot, secret_text
from triobol.court.disputes.appeals import Appeal
from triobol.court.escrow.client import Escrow
from triobol.court.juror.seats import Sitting
from triobol.court.views import Dispute, Phase

Order = dict[str, Any]

_WORD = 32


class Orders:
    def __init__(self, court: Court, account: str) -> None:
        self._court = court
        self._account = UnlockedSigner(court.node, account)

    def stake(self) -> Order:
        return _order(self._court.stake(self._account, 0))

    def unstake(self) -> Order:
        return _order(self._court.unstake(self._account))

    def withdraw(self) -> Order:
        return _order(self._court.withdraw(self._account))

    def move_on(self, dispute: Dispute, head: Block) -> Order:
        if dispute.phase is Phase.DELIVERY:
            return _order(self._court.deliver_ruling(self._account, dispute.id))
        return _order(self._court.advancement(self._account, dispute, head.gas_limit))

    def appeal(self, dispute: Dispute, appeal: Appeal) -> Order:
        if appeal.through == "escrow":
            escrow = Escrow(self._court.node, dispute.arbitrable)
            deal = escrow.deal_of(dispute.id)
            return _order(escrow.appeal(self._account, deal.id, appeal.cost_wei))
        return _order(self._court.appeal(self._account, dispute.id, appeal.cost_wei))

    def ballot(self, sitting: Sitting) -> Order:
        """A commitment that lacks its last word, or a reveal that lacks its vote and salt."""
        court, dispute, seat = self._court, sitting.dispute, sitting.seat
        poll = court.poll(dispute.id, dispute.round)
        blank = Ballot(poll, seat.juror, 1, bytes(_WORD))
        if dispute.phase is Phase.COMMIT:
            order = _order(court.commit(self._account, seat.index, blank), blank_words=1)
        else:
            order = _order(court.reveal(self._account, seat.index, blank), blank_words=2)
        subject = (poll.chain_id, poll.court, poll.dispute_id, poll.round, seat.juror)
        return order | {
            "secretText": secret_text(poll),
            "subject": [*map(str, subject)],
            "choices": dispute.choices,
            "stored": to_hex(seat.commitment) if seat.has_committed else None,
        }


def _order(transaction: Transaction, blank_words: int = 0) -> Order:
    data = transaction.data[: len(transaction.data) - blank_words * _WORD]
    gas = {"gas": hex(transaction.gas)} if transaction.gas else {}
    return {"call": transaction.as_call() | {"data": to_hex(data)} | gas}
