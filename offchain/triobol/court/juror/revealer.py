"""Sending whatever keeps a juror's votes from being lost. Her key opens her commitments."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

from triobol.chain.rpc.records import Block, Receipt
from triobol.chain.transactions.transaction import Transaction
from triobol.court.commitments import Ballot, Poll, recover_ballot
from triobol.court.juror.seats import Duty, Sitting, find_sittings
from triobol.court.session import Session


@dataclass(frozen=True, slots=True)
class Act:
    """A reveal, or a commitment made again. `duty` says which."""

    duty: Duty
    ballot: Ballot


class Revealer:
    """Reveals a juror's votes, and restores a commitment that a reorganisation has undone."""

    def __init__(self, session: Session, only: Sequence[int] = ()) -> None:
        court, signer = session.court, session.signer
        self._court = court
        self._sender = session.sender
        self._signer = signer
        self._seen: dict[Poll, Ballot] = {}
        self._sittings_at = lru_cache(maxsize=1)(
            lambda head: find_sittings(court, signer.address, only, block=head.number)
        )

    def sittings(self, head: Block | None = None) -> list[Sitting]:
        return self._sittings_at(head or self._court.node.head())

    def act(self) -> dict[Act, Receipt]:
        """Send whatever is due."""
        self._court.node.pass_deadlines(each.dispute.deadline for each in self.sittings())
        # A vote that is stuck and no longer of use would still hold up the one that is due.
        claim = partial(self._court.recognise, self._signer, ("commit", "reveal"))
        return self._sender.send_needed(self._signer.address, self._needed, claim)

    def ballot(self, sitting: Sitting) -> Ballot | None:
        """What opens her commitment. None if it was made with a salt from elsewhere."""
        return recover_ballot(self._signer, self._poll(sitting), sitting.seat.commitment)

    def _poll(self, sitting: Sitting) -> Poll:
        return self._court.poll(sitting.dispute.id, sitting.dispute.round)

    def _needed(self, head: Block) -> dict[Act, Transaction]:
        needed = {}
        for sitting in self.sittings(head):
            duty, poll, seat = sitting.duty, self._poll(sitting), sitting.seat.index
            if duty is Duty.COMMIT and (ballot := self._seen.get(poll)):
                needed[Act(duty, ballot)] = self._court.commit(self._signer, seat, ballot)
            elif sitting.is_hidden and (ballot := self.ballot(sitting)):
                self._seen[poll] = ballot
                if duty is Duty.REVEAL:
                    needed[Act(duty, ballot)] = self._court.reveal(self._signer, seat, ballot)
        return needed


def describe_act(act: Act) -> str:
    dispute_id = act.ballot.poll.dispute_id
    if act.duty is Duty.COMMIT:
        return f"A reorganisation undid your commitment in dispute {dispute_id}. It is restored."
    return f"Revealed your vote for {act.ballot.vote} in dispute {dispute_id}."


def describe_foreign_commitment(sitting: Sitting) -> str:
    return (
        f"Your commitment in dispute {sitting.dispute.id} was not made by Triobol with this key, "
        "so its salt is unknown here. Reveal it with the program that made it."
    )
