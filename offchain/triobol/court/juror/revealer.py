"""Sending whatever keeps a juror's votes from being lost. Her key opens her commitments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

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


class Revealer:
    """Reveals a juror's votes, and restores a commitment that a reorganisation has undone.

    It reads the court's state and never its logs, which a node may be slow to give, or lack.
    """

    def __init__(self, session: Session, only: Sequence[int] = ()) -> None:
        self._court, self._sender, self._signer = session.court, session.sender, session.signer
        self._seats = Seats(self._court, self._signer.address, only)
        # For each seat that she holds: the last commitment seen there, and what opens it.
        self._seen: dict[Place, tuple[bytes, Ballot | None]] = {}
        self.sittings = lru_cache(maxsize=1)(self._read_sittings)

    def act(self) -> tuple[dict[Act, Receipt], Block]:
        """Send whatever is due. Returns that, and a head from afterwards."""
        node = self._court.node
        if node.is_local:
            node.pass_deadlines(each.dispute.deadline for each in self.sittings(node.head()))
        if not self._needed(head := node.head()):
            return {}, head
        # A vote that is stuck and no longer of use would still hold up the one that is due.
        claim = partial(self._court.recognise, self._signer, ("commit", "reveal"))
        sent = self._sender.send_needed(self._signer.address, self._needed, claim)
        return {act: replace(receipt, logs=()) for act, receipt in sent.items()}, node.head()

    def ballot(self, sitting: Sitting) -> Ballot | None:
        """What opens her commitment. None if it was made with a salt from elsewhere."""
        place, commitment = sitting.place, sitting.seat.commitment
        if place not in self._seen or self._seen[place][0] != commitment:
            ballot = recover_ballot(self._signer, self._court.poll(*place), commitment)
            self._seen[place] = commitment, ballot
        return self._seen[place][1]

    def _read_sittings(self, head: Block) -> list[Sitting]:
        sittings = self._seats.at(head.number)
        places = (each.place for each in sittings)
        self._seen = {place: self._seen[place] for place in places if place in self._seen}
        return sittings

    def _needed(self, head: Block) -> dict[Act, Transaction]:
        needed = {}
        # If her money or a node's patience runs out, let it be on the vote that has most time left.
        for sitting in sorted(self.sittings(head), key=lambda each: each.dispute.deadline):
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
