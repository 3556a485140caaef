"""Revealing votes, and only then finding out whether one was missed."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Self
from warnings import warn

from triobol.chain.rpc.records import Block, Receipt
from triobol.court.client import Court
from triobol.court.events import JurorPaid
from triobol.court.juror import past
from triobol.court.juror.revealer import Act, Revealer, describe_act, describe_foreign_commitment
from triobol.court.juror.seats import Duty, Place, Sitting, describe_sitting, held_seat, not_now
from triobol.court.opening import check_disputes
from triobol.court.session import Outcome, Session
from triobol.errors import ChainError, TriobolWarning


class VoteError(ChainError):
    """A vote is lost, or may be. Its `details` still say what was done."""


@dataclass(frozen=True)
class RevealedVote:
    dispute: int
    round: int
    vote: int


@dataclass(frozen=True)
class Reveals(Outcome):
    """What was revealed and what was missed. `notes` tell the juror so, in sentences.

    Unless `past_checked`, a vote missed in a hearing that is already paid may be left out.
    """

    revealed: Sequence[RevealedVote]
    missed: Sequence[Place] = ()
    notes: Sequence[str] = ()
    past_checked: bool = True

    @classmethod
    def of(cls, acts: Iterable[tuple[Act, Receipt]]) -> Self:
        sent = [*acts]
        revealed = (act for act, _ in sent if act.duty is Duty.REVEAL)
        votes = [RevealedVote(*act.place, act.ballot.vote) for act in revealed]
        notes = [describe_act(act) for act, _ in sent]
        return cls(votes, notes=notes, transactions=[receipt for _, receipt in sent])

    def _facts(self) -> dict[str, Any]:
        return {
            "revealed": [asdict(each) for each in self.revealed],
            "missed": [place._asdict() for place in self.missed],
            "past_checked": self.past_checked,
        }


def reveal(session: Session, dispute_id: int | None) -> Reveals:
    """Reveal what is due, in one dispute or in all."""
    court, juror = session.court, session.signer.address
    only = [] if dispute_id is None else [dispute_id]
    check_disputes(court, only)
    revealer = Revealer(session, only)
    sent, sittings, head = revealer.act()
    done = Reveals.of(sent.items())
    payments: list[JurorPaid] = []
    try:
        payments = _past_payments(court, juror, dispute_id, head, bool(sittings or sent))
    except ChainError as error:
        done = replace(done, past_checked=False)
        if only:
            raise VoteError(
                f"You hold no seat in dispute {dispute_id}, and the logs that would say whether "
                f"you revealed a vote there cannot be read. {error}",
                done.document(),
            ) from None
        warn_unchecked(error)
    lost = past.forfeited(court, payments) | _missed(sittings, head)
    paid = [past.describe_payment(court, each) for each in payments if each.vote is not None]
    notes = [*done.notes, *paid]
    done = replace(done, missed=[*lost], notes=notes)
    if problems := [*lost.values(), *_unopenable(revealer, sittings)]:
        raise VoteError(" ".join(notes + problems), done.document())
    return replace(done, notes=notes or _why_nothing_was_due(session, dispute_id, sittings, head))


def warn_unchecked(error: ChainError) -> None:
    warn(
        f"Cannot tell whether a vote was missed in a hearing that is already paid. {error}",
        TriobolWarning,
        stacklevel=4,
    )


def _missed(sittings: Sequence[Sitting], head: Block) -> past.Losses:
    missed = (each for each in sittings if each.duty is Duty.MISSED)
    return {each.place: describe_sitting(each, head.timestamp) for each in missed}


def _unopenable(revealer: Revealer, sittings: Sequence[Sitting]) -> list[str]:
    due = (each for each in sittings if each.duty is Duty.REVEAL)
    return [describe_foreign_commitment(each) for each in due if not revealer.ballot(each)]


def _past_payments(
    court: Court, juror: str, dispute_id: int | None, head: Block, is_seated: bool
) -> list[JurorPaid]:
    """The court shows no seat once its hearing is paid, so a loss there is found in the logs."""
    if dispute_id is None:
        return past.recent_forfeits(court, juror, head.number)
    paid = None if is_seated else past.last_payment(court, juror, dispute_id, head.number)
    return [paid] if paid else []


def _why_nothing_was_due(
    session: Session, dispute_id: int | None, sittings: Sequence[Sitting], head: Block
) -> list[str]:
    """Raises if a dispute was named, and her vote in it is not revealed."""
    seats = [describe_sitting(each, head.timestamp) for each in sittings]
    if dispute_id is None:
        return ["No vote of yours is due.", *seats]
    sitting = held_seat(session.court, session.signer.address, dispute_id, head.number)
    if sitting.seat.vote is None:
        raise not_now(session.court, "reveal", sitting)
    return seats
