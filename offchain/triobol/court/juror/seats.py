"""A person's seats in a court, and what each asks of her. The chain alone says where she sits."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from triobol.court.client import Court
from triobol.court.views import Dispute, Phase, Seat
from triobol.court.wording import moment, standing, vote_words
from triobol.errors import ChainError
from triobol.formatting import hearing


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
        if self.seat.vote is not None:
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

    @property
    def is_unpaid(self) -> bool:
        """Whether its deposit is still locked. Seats are paid in order."""
        return self.dispute.phase is not Phase.PAYMENT or self.seat.index >= self.dispute.seats_done

    def document(self) -> dict[str, Any]:
        return {
            **self.place._asdict(),
            "seat": self.seat.index,
            "choices": self.dispute.choices,
            "phase": self.dispute.phase.word,
            "duty": self.duty.value,
            "committed": self.seat.has_committed,
            "vote": self.seat.vote,
            "commit_deadline": self.commit_deadline,
            "reveal_deadline": self.reveal_deadline,
        }


class Seats:
    """Follows her seats in juries that are not yet paid, in all disputes or `only` those.

    It reads no logs. What the court has locked of her money is the sum of her seats' deposits, so
    other disputes need reading only when the seats that are known do not add up to that.
    """

    def __init__(self, court: Court, juror: str, only: Sequence[int] = ()) -> None:
        self._court = court
        self._juror = juror
        self._only = only
        self._known: list[Sitting] = []

    def at(self, block: int) -> list[Sitting]:
        court = self._court
        if self._only:
            return self._among(self._only, {}, block)
        indices = {each.dispute.id: each.seat.index for each in self._known}
        sittings = self._among([*indices], indices, block)
        locked = sum(court.terms(each.dispute.round).deposit for each in sittings if each.is_unpaid)
        if locked != court.account(self._juror, block=block).locked:
            sittings = self._among(court.open_disputes(block=block), {}, block)
        self._known = sittings
        return sittings

    def _among(self, numbers: Sequence[int], indices: dict[int, int], block: int) -> list[Sitting]:
        """Where `indices` names her seat in a dispute, only that one is read."""
        disputes = [each for each in self._court.disputes(numbers, block=block) if each.has_jury]
        places = []
        for dispute in disputes:
            filled = range(dispute.seats_done if dispute.phase is Phase.DRAWING else dispute.seats)
            index = indices.get(dispute.id)
            places.append((dispute.id, filled if index is None else filled[index : index + 1]))
        return [
            Sitting(dispute, seat)
            for dispute, jury in zip(
                disputes, self._court.seats_at(places, block=block), strict=True
            )
            for seat in jury
            if seat.juror == self._juror
        ]


def find_sittings(
    court: Court, juror: str, only: Sequence[int] = (), *, block: int | None = None
) -> list[Sitting]:
    return Seats(court, juror, only).at(court.node.head().number if block is None else block)


def held_seat(court: Court, juror: str, dispute_id: int, block: int | None = None) -> Sitting:
    if sittings := find_sittings(court, juror, [dispute_id], block=block):
        return sittings[0]
    state = standing(court.dispute(dispute_id, block=block), court.node.head().timestamp)
    raise ChainError(f"{juror} holds no seat in dispute {dispute_id}, which {state}.")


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
        Duty.AWAIT_PAYMENT: f"your {vote_words(seat.vote or 0)} is revealed",
        Duty.MISSED: f"you did not {missed} in time, and lose your deposit",
    }[sitting.duty]
    return f"{sitting.place}: {advice}."


def not_now(court: Court, action: str, sitting: Sitting) -> ChainError:
    state = describe_sitting(sitting, court.node.head().timestamp)
    return ChainError(f"Cannot {action} now. {state}")
