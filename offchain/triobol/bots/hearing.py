"""Taking one dispute to its end, with the bots' votes sent directly or relayed.

Each step is chosen from what the court shows, not from what was sent, so a lost transaction is
sent again and a dispute left by an earlier run can be finished.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from triobol.chain.rpc.records import Receipt
from triobol.chain.signing import KeySigner, Signer
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.transaction import MAX_TRANSACTION_GAS, Transaction
from triobol.court.client import Court
from triobol.court.commitments import Ballot
from triobol.court.events import EntrySkipped
from triobol.court.relay import sign_commit
from triobol.court.views import Dispute, Phase
from triobol.errors import ChainError

# Limits are stated, because estimating would run each of these transactions twice more.
VOTE_GAS = 120_000
_RELAYED_VOTE_GAS = 60_000
# Votes fail when a deadline passes or a draw is reorganised, and the next look shows what to do.
_MOST_SETBACKS = 3


@dataclass(frozen=True, slots=True)
class Voter:
    signer: KeySigner
    ballot: Ballot


# Called with each juror's address, perhaps more than once. None means that she stays away.
Summon = Callable[[str], Voter | None]


class Clerk:
    """Pays for every step that is not a juror's own, and with `relay` for the votes too."""

    def __init__(self, court: Court, sender: Sender, signer: Signer, *, relay: bool) -> None:
        self._court = court
        self._sender = sender
        self._signer = signer
        self._relay = relay
        self._most_gas = min(MAX_TRANSACTION_GAS, court.node.head().gas_limit)

    def hear(self, dispute_id: int, summon: Summon = lambda juror: None) -> list[Receipt]:
        """Return, once the ruling is final, the receipts of all that it took."""
        node = self._court.node
        receipts: list[Receipt] = []
        setbacks = 0
        while True:
            head = node.head().number
            dispute = self._court.dispute(dispute_id, block=head)
            if dispute.phase >= Phase.DELIVERY:
                return receipts
            if dispute.due:
                advancement = self._court.advancement(self._signer, dispute, self._most_gas)
                receipts.append(self._sender.send(advancement))
            elif waiting := self._yet_to_vote(dispute, summon, head):
                votes = self._votes(dispute, waiting)
                sent = self._sender.send_all(votes, check=setbacks == _MOST_SETBACKS)
                receipts += sent
                setbacks += not self._are_all_counted(sent)
                if setbacks > _MOST_SETBACKS:
                    raise ChainError(
                        f"The court keeps skipping the votes relayed in dispute {dispute_id}. "
                        "Play again, with more --confirmations."
                    )
            elif dispute.deadline:
                node.wait_for_time(dispute.deadline)
            else:
                node.wait_for_block(head + 1, "a seed")

    def vote(self, dispute: Dispute, summon: Summon) -> list[Receipt]:
        """Send what the summoned still owe in this phase, where someone else moves disputes on."""
        waiting = self._yet_to_vote(dispute, summon, self._court.node.head().number)
        return self._sender.send_all(self._votes(dispute, waiting))

    def _yet_to_vote(self, dispute: Dispute, summon: Summon, block: int) -> list[tuple[int, Voter]]:
        if dispute.phase not in (Phase.COMMIT, Phase.REVEAL):
            return []
        seats = self._court.seats(dispute.id, block=block)
        if dispute.phase == Phase.COMMIT:
            seats = [seat for seat in seats if not seat.has_committed]
        else:
            seats = [seat for seat in seats if seat.has_committed and seat.vote is None]
        return [(seat.index, voter) for seat in seats if (voter := summon(seat.juror))]

    def _votes(self, dispute: Dispute, voters: Sequence[tuple[int, Voter]]) -> list[Transaction]:
        if self._relay:
            size = (self._most_gas - VOTE_GAS) // _RELAYED_VOTE_GAS
            batches = (voters[start : start + size] for start in range(0, len(voters), size))
            return [self._relayed(dispute, batch) for batch in batches]
        act = self._court.commit if dispute.phase == Phase.COMMIT else self._court.reveal
        own = (act(voter.signer, seat, voter.ballot) for seat, voter in voters)
        return [replace(transaction, gas=VOTE_GAS) for transaction in own]

    def _are_all_counted(self, receipts: Sequence[Receipt]) -> bool:
        skipped = self._relay and self._court.events_in(receipts, EntrySkipped)
        return not skipped and all(receipt.succeeded for receipt in receipts)

    def _relayed(self, dispute: Dispute, voters: Sequence[tuple[int, Voter]]) -> Transaction:
        if dispute.phase == Phase.COMMIT:
            entries = [sign_commit(voter.signer, seat, voter.ballot) for seat, voter in voters]
            transaction = self._court.commit_batch(self._signer, dispute.id, entries)
        else:
            ballots = [(seat, voter.ballot) for seat, voter in voters]
            transaction = self._court.reveal_batch(self._signer, dispute.id, ballots)
        return replace(transaction, gas=VOTE_GAS + len(voters) * _RELAYED_VOTE_GAS)
