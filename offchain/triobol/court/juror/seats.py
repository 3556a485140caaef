"""A person's seats in a court, and what each asks of her. The chain alone says where she sits."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from triobol.court.client import Court
from triobol.court.events import JurorPaid, VoteCommitted
from triobol.court.views import Dispute, Phase, Seat
from triobol.court.wording import ether, moment
from triobol.formatting import hearing

FIRST_SEARCH_BLOCKS = 1000


class Place(NamedTuple):
    """One hearing of one dispute."""

    dispute: int
    round: int

    def __str__(self) -> str:
        return f"Dispute {self.dispute}, {hearing(self.round)}"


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
    def place(self) -> Place:
        return Place(self.dispute.id, self.dispute.round)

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

    @property
    def is_hidden(self) -> bool:
        """Whether it holds a vote that can still be revealed."""
        return self.duty in (Duty.AWAIT_REVEAL, Duty.REVEAL)

    def document(self) -> dict[str, Any]:
        return {
            **self.place._asdict(),
            "seat": self.seat.index,
            "phase": self.dispute.phase.word,
            "duty": self.duty.value,
            "committed": self.seat.has_committed,
            "vote": self.seat.vote or None,
            "commit_deadline": self.commit_deadline,
            "reveal_deadline": self.reveal_deadline,
        }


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


def paid_place(paid: JurorPaid) -> Place:
    return Place(paid.dispute_id, paid.round)


def describe_sitting(sitting: Sitting, now: int) -> str:
    dispute, seat = sitting.dispute, sitting.seat
    commit_by, reveal_by = moment(dispute.deadline, now), moment(dispute.reveal_deadline, now)
    missed = "reveal" if seat.has_committed else "commit"
    opening = "earlier once all have committed and the evidence is in"
    if dispute.due:
        opening = "now if someone runs `triobol keeper --once`"
    advice = {
        Duty.AWAIT_JURY: "you have a seat. Voting begins when the jury is complete",
        Duty.COMMIT: f"commit before {commit_by}",
        Duty.AWAIT_REVEAL: f"your vote is hidden. Reveals open at {commit_by}, or {opening}. "
        f"They close at {reveal_by}",
        Duty.REVEAL: f"reveal before {reveal_by}",
        Duty.AWAIT_PAYMENT: f"your vote for {seat.vote} is revealed",
        Duty.MISSED: f"you did not {missed} in time, and lose your deposit",
    }[sitting.duty]
    return f"{sitting.place}: {advice}."


def describe_payment(paid: JurorPaid) -> str:
    cause = f"your vote for {paid.vote}" if paid.vote else "you revealed no vote in time, which"
    effect = "lost" if paid.payment < 0 else "earned"
    return f"{paid_place(paid)}: {cause} {effect} {ether(abs(paid.payment))}."
