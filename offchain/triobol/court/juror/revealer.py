"""Sending whatever keeps a juror's votes from being lost. Her key opens her commitments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from triobol.chain.rpc.records import Block, Receipt
from triobol.chain.transactions.transaction import Transaction
from triobol.court.commitments import Ballot, recover_ballot
from triobol.court.juror.seats import Duty, Place, Seats, Sitting
from triobol.court.session import Session
from triobol.court.wording import vote_words


@dataclass(frozen=True, slots=True)
class Act:
    """A reveal, or a commitment made again. `duty` says which."""

    duty: Duty
    ballot: Ballot

    @property
    def place(self) -> Place:
        return Place(self.ballot.poll.dispute_id, self.ballot.poll.round)


class Acted(NamedTuple):
    """What was sent, and her seats as they stood at `head`, with those reveals added."""

    sent: dict[Act, Receipt]
    sittings: list[Sitting]
    head: Block


class Revealer:
    """Reveals a juror's votes, and restores a commitment that a reorganisation has undone.

    It reads the court's state and never its logs, which a node may be slow to give, or lack.
    """

    def __init__(self, session: Session, only: Sequence[int] = ()) -> None:
        self._session, self._court, self._signer = session, session.court, session.signer
        self._seats = Seats(self._court, self._signer.address, only)
        # For each seat that she holds: the last commitment seen there, and what opens it.
        self._seen: dict[Place, tuple[bytes, Ballot | None]] = {}
        self._head: Block | None = None
        self._sittings: list[Sitting] = []

    def act(self) -> Acted:
        """Send whatever is due. A reveal that is mined needs no further word from the node."""
        node = self._court.node
        if node.is_local:
            node.pass_deadlines(each.dispute.deadline for each in self._at(node.head()))
        sent = self._session.send_all_needed(self._needed, ("commit", "reveal"))
        is_restored = any(act.duty is Duty.COMMIT for act in sent)
        head = self._head if self._head and not is_restored else node.head()
        votes = {act.place: act.ballot.vote for act in sent if act.duty is Duty.REVEAL}
        sittings = [
            replace(each, seat=replace(each.seat, vote=votes.get(each.place, each.seat.vote)))
            for each in self._at(head)
        ]
        return Acted({act: replace(each, logs=()) for act, each in sent.items()}, sittings, head)

    def ballot(self, sitting: Sitting) -> Ballot | None:
        """What opens her commitment. None if it was made with a salt from elsewhere."""
        place, commitment = sitting.place, sitting.seat.commitment
        if place not in self._seen or self._seen[place][0] != commitment:
            ballot = recover_ballot(self._signer, self._court.poll(*place), commitment)
            self._seen[place] = commitment, ballot
        return self._seen[place][1]

    def _at(self, head: Block) -> list[Sitting]:
        if head != self._head:
            self._head, self._sittings = head, self._seats.at(head.number)
            places = (each.place for each in self._sittings)
            self._seen = {place: self._seen[place] for place in places if place in self._seen}
        return self._sittings

    def _needed(self, head: Block) -> dict[Act, Transaction]:
        needed = {}
        # If her money or a node's patience runs out, let it be on the vote that has most time left.
        for sitting in sorted(self._at(head), key=lambda each: each.dispute.deadline):
            duty, seat = sitting.duty, sitting.seat.index
            _, undone = self._seen.get(sitting.place, (b"", None))
            if duty is Duty.COMMIT and undone:
                needed[Act(duty, undone)] = self._court.commit(self._signer, seat, undone)
            elif sitting.is_hidden and (ballot := self.ballot(sitting)) and duty is Duty.REVEAL:
                needed[Act(duty, ballot)] = self._court.reveal(self._signer, seat, ballot)
        return needed


def describe_act(act: Act) -> str:
    dispute_id = act.ballot.poll.dispute_id
    if act.duty is Duty.COMMIT:
        return f"A reorganisation undid your commitment in dispute {dispute_id}. It is restored."
    return f"Revealed your {vote_words(act.ballot.vote)} in dispute {dispute_id}."


def describe_foreign_commitment(sitting: Sitting) -> str:
    return (
        f"Your commitment in dispute {sitting.dispute.id} was not made by Triobol with this key, "
        "so its salt is unknown here. Reveal it with the program that made it."
    )
