"""Taking one dispute to its end, with the bots' votes sent directly or relayed.

Each step is chosen from what the court shows, not from what was sent, so a lost transaction is
sent again and a dispute left by an earlier run can be finished.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from triobol.chain.commitments import Ballot
from triobol.chain.court import Court
from triobol.chain.court_events import EntrySkipped
from triobol.chain.court_views import Dispute, Phase
from triobol.chain.records import Receipt
from triobol.chain.relay import sign_commit
from triobol.chain.reverts import RevertError
from triobol.chain.sending import Sender
from triobol.chain.signing import KeySigner, Signer
from triobol.chain.transactions import MAX_TRANSACTION_GAS, Transaction
from triobol.errors import ChainError

# Limits are stated, because estimating would run each of these transactions twice more.
VOTE_GAS = 120_000
_RELAYED_VOTE_GAS = 60_000
_TOO_LATE = ("WrongPhase", "RevealPeriodOver")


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
        while True:
            head = node.head().number
            dispute = self._court.dispute(dispute_id, block=head)
            if dispute.phase >= Phase.DELIVERY:
                return receipts
            if dispute.due:
                advancement = self._court.advancement(self._signer, dispute, self._most_gas)
                receipts.append(self._sender.send(advancement))
            elif waiting := self._yet_to_vote(dispute, summon, head):
                receipts += self._vote(dispute, waiting)
            elif dispute.deadline:
                node.wait_for_time(dispute.deadline)
            else:
                node.wait_for_block(head + 1)  # for a seed

    def _yet_to_vote(self, dispute: Dispute, summon: Summon, block: int) -> list[tuple[int, Voter]]:
        if dispute.phase not in (Phase.COMMIT, Phase.REVEAL):
            return []
        seats = self._court.seats(dispute.id, block=block)
        if dispute.phase == Phase.COMMIT:
            seats = [seat for seat in seats if not seat.has_committed]
        else:
            seats = [seat for seat in seats if seat.has_committed and not seat.vote]
        return [(seat.index, voter) for seat in seats if (voter := summon(seat.juror))]

    def _vote(self, dispute: Dispute, voters: Sequence[tuple[int, Voter]]) -> list[Receipt]:
        if self._relay:
            size = (self._most_gas - VOTE_GAS) // _RELAYED_VOTE_GAS
            batches = (voters[start : start + size] for start in range(0, len(voters), size))
            transactions = [self._relayed(dispute, batch) for batch in batches]
        else:
            act = self._court.commit if dispute.phase == Phase.COMMIT else self._court.reveal
            own = (act(voter.signer, seat, voter.ballot) for seat, voter in voters)
            transactions = [replace(transaction, gas=VOTE_GAS) for transaction in own]
        try:
            receipts = self._sender.send_all(transactions)
        except RevertError as error:
            raise too_slow(dispute.id) if error.name in _TOO_LATE else error from None
        if self._relay and (skipped := self._court.events_in(receipts, EntrySkipped)):
            raise ChainError(
                f"The court skipped {len(skipped)} relayed votes in dispute {dispute.id} "
                f"(error 0x{skipped[0].reason.hex()}). Play again, with more --confirmations."
            )
        return receipts

    def _relayed(self, dispute: Dispute, voters: Sequence[tuple[int, Voter]]) -> Transaction:
        if dispute.phase == Phase.COMMIT:
            entries = [sign_commit(voter.signer, seat, voter.ballot) for seat, voter in voters]
            transaction = self._court.commit_batch(self._signer, dispute.id, entries)
        else:
            ballots = [(seat, voter.ballot) for seat, voter in voters]
            transaction = self._court.reveal_batch(self._signer, dispute.id, ballots)
        return replace(transaction, gas=VOTE_GAS + len(voters) * _RELAYED_VOTE_GAS)


def too_slow(dispute_id: int) -> ChainError:
    return ChainError(
        f"Time ran out in dispute {dispute_id} before the bots' votes were mined. "
        "Play again with a longer --period."
    )
