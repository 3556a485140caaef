"""A person's seats in a court, and keeping her votes from being lost.

Nothing is stored: the chain says where she sits, and her key opens her commitments.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache, partial

from triobol.chain.rpc.records import Block, Receipt
from triobol.chain.signing import Signer
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.transaction import Transaction
from triobol.court.client import Court
from triobol.court.commitments import Ballot, Poll, recover_ballot
from triobol.court.events import JurorPaid, VoteCommitted
from triobol.court.views import Dispute, Phase, Seat
from triobol.errors import ChainError

FIRST_SEARCH_BLOCKS = 1000


class Duty(StrEnum):
    """What a seat asks of its juror now."""

    AWAIT_JURY = "await-jury"
    COMMIT = "commit"
    AWAIT_REVEAL = "await-reveal"
    REVEAL = "reveal"
    AWAIT_PAYMENT = "await-payment"
    MISSED = "missed"


@dataclass(frozen=True, slots=True)
class Sitting:
    """One seat that a juror holds."""

    dispute: Dispute
    seat: Seat

    @property
    def duty(self) -> Duty:
        phase = self.dispute.phase
        if phase is Phase.DRAWING:
            return Duty.AWAIT_JURY
        if phase is Phase.COMMIT:
            return Duty.AWAIT_REVEAL if self.seat.has_committed else Duty.COMMIT
        if self.seat.vote:
            return Duty.AWAIT_PAYMENT
        # With her commitment unopened, only the deadline can have made the tally due.
        is_open = phase is Phase.REVEAL and not self.dispute.due
        return Duty.REVEAL if is_open and self.seat.has_committed else Duty.MISSED

    @property
    def commit_deadline(self) -> int | None:
        return self.dispute.deadline if self.dispute.phase is Phase.COMMIT else None

    @property
    def reveal_deadline(self) -> int | None:
        return self.dispute.reveal_deadline or None


def find_sittings(
    court: Court, juror: str, only: Sequence[int] = (), *, block: int | None = None
) -> list[Sitting]:
    """Her seats in juries that are not yet paid, in all disputes or `only` those."""
    block = court.node.head().number if block is None else block
    disputes = court.disputes(only or court.open_disputes(block=block), block=block)
    return [
        Sitting(dispute, seat)
        for dispute in disputes
        if Phase.DRAWING <= dispute.phase <= Phase.PAYMENT
        for seat in court.seats(dispute.id, block=block)
        if seat.juror == juror
    ]


def recent_forfeits(court: Court, juror: str, block: int) -> list[JurorPaid]:
    """What she has been charged for absence since she last committed a vote."""
    forfeits: list[JurorPaid] = []
    span = FIRST_SEARCH_BLOCKS
    while block >= court.first_block:
        first = max(court.first_block, block - span + 1)
        events = court.events(
            JurorPaid, VoteCommitted, juror=juror, first_block=first, last_block=block
        )
        for event in reversed(events):
            if not isinstance(event, JurorPaid):
                return forfeits
            if not event.vote:
                forfeits.insert(0, event)
        block, span = first - 1, 2 * span
    return forfeits


@dataclass(frozen=True, slots=True)
class Act:
    """A reveal, or a commitment made again. `duty` says which."""

    duty: Duty
    ballot: Ballot


class Watch:
    """Reveals a juror's votes, and restores a commitment that a reorganisation has undone."""

    def __init__(
        self, court: Court, sender: Sender, signer: Signer, only: Sequence[int] = ()
    ) -> None:
        self._court = court
        self._sender = sender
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
            elif duty in (Duty.AWAIT_REVEAL, Duty.REVEAL) and (ballot := self.ballot(sitting)):
                self._seen[poll] = ballot
                if duty is Duty.REVEAL:
                    needed[Act(duty, ballot)] = self._court.reveal(self._signer, seat, ballot)
        return needed


def foreign_commitment(sitting: Sitting) -> ChainError:
    return ChainError(
        f"Your commitment in dispute {sitting.dispute.id} was not made by `triobol juror commit` "
        "with this key, so its salt is unknown here. Reveal it with the program that made it."
    )
