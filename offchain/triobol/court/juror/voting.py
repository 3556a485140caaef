"""Committing to a vote, revealing it, and finding out whether one was missed."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

from triobol.chain.rpc.records import Block, Receipt
from triobol.chain.transactions.transaction import Transaction
from triobol.court.commitments import cast_ballot
from triobol.court.events import JurorPaid
from triobol.court.juror.revealer import Act, Revealer, describe_act, describe_foreign_commitment
from triobol.court.juror.seats import (
    Duty,
    Place,
    Sitting,
    describe_payment,
    describe_sitting,
    find_sittings,
    paid_place,
    recent_forfeits,
)
from triobol.court.opening import check_disputes, with_first_block
from triobol.court.session import Outcome, Session
from triobol.court.views import Phase
from triobol.court.wording import standing
from triobol.errors import ChainError

# For each vote that was missed, the sentence that says so.
Losses = dict[Place, str]


class VoteError(ChainError):
    """A vote is lost, or may be. Its `details` still say what was done."""


@dataclass(frozen=True)
class Commitment(Outcome):
    """The seat that holds the hidden vote. The vote itself is left out, since it is secret."""

    seat: Sitting
    timestamp: int

    def _facts(self) -> dict[str, Any]:
        return self.seat.document()


@dataclass(frozen=True)
class RevealedVote:
    dispute: int
    round: int
    vote: int


@dataclass(frozen=True)
class Reveals(Outcome):
    """What was revealed and what was missed. `notes` tell the juror so, in sentences."""

    revealed: Sequence[RevealedVote]
    missed: Sequence[Place] = ()
    notes: Sequence[str] = ()

    @classmethod
    def of(cls, sent: Sequence[tuple[Act, Receipt]]) -> Self:
        ballots = (act.ballot for act, _ in sent if act.duty is Duty.REVEAL)
        votes = [RevealedVote(each.poll.dispute_id, each.poll.round, each.vote) for each in ballots]
        notes = [describe_act(act) for act, _ in sent]
        return cls(votes, notes=notes, transactions=[receipt for _, receipt in sent])

    def _facts(self) -> dict[str, Any]:
        return {
            "revealed": [asdict(each) for each in self.revealed],
            "missed": [place._asdict() for place in self.missed],
        }


def commit(session: Session, dispute_id: int, vote: int) -> Commitment:
    court, signer = session.court, session.signer
    check_disputes(court, [dispute_id])
    # Fixed now, so that a vote meant for this hearing can never land in the next.
    poll = court.poll(dispute_id, _sitting(session, dispute_id).dispute.round)
    ballot = cast_ballot(signer, poll, vote)

    def needed(block: int) -> Transaction | None:
        sitting = _sitting(session, dispute_id, block)
        if sitting.seat.has_committed and ballot.commitment.startswith(sitting.seat.commitment):
            return None
        if sitting.dispute.phase is not Phase.COMMIT or sitting.dispute.round != poll.round:
            raise _refusal(session, "commit", sitting)
        return court.commit(signer, sitting.seat.index, ballot)

    receipts = session.send_needed(needed)
    head = court.node.head()
    sitting = _sitting(session, dispute_id, head.number)
    return Commitment(sitting, head.timestamp, transactions=receipts)


def reveal(session: Session, dispute_id: int | None) -> Reveals:
    """Reveal what is due, in one dispute or in all. Only then is a lost vote looked for."""
    only = [] if dispute_id is None else [dispute_id]
    check_disputes(session.court, only)
    revealer = Revealer(session, only)
    done = Reveals.of([*revealer.act().items()])
    try:
        head = session.court.node.head()
        sittings = revealer.sittings(head)
        payments = _past_payments(session, dispute_id, head, bool(sittings or done.transactions))
    except ChainError as error:
        raise _unchecked(done, error) from None
    lost = forfeited(payments) | _missed(sittings, head)
    notes = [*done.notes, *(describe_payment(paid) for paid in payments if paid.vote)]
    done = replace(done, missed=[*lost], notes=notes)
    if problems := [*lost.values(), *_unopenable(revealer, sittings)]:
        raise VoteError(" ".join(notes + problems), done.document())
    return replace(done, notes=notes or _why_nothing_was_due(session, dispute_id, sittings, head))


def forfeited(payments: Sequence[JurorPaid]) -> Losses:
    return {paid_place(paid): describe_payment(paid) for paid in payments if not paid.vote}


def _missed(sittings: Sequence[Sitting], head: Block) -> Losses:
    missed = (each for each in sittings if each.duty is Duty.MISSED)
    return {each.place: describe_sitting(each, head.timestamp) for each in missed}


def _unopenable(revealer: Revealer, sittings: Sequence[Sitting]) -> list[str]:
    due = (each for each in sittings if each.duty is Duty.REVEAL)
    return [describe_foreign_commitment(each) for each in due if not revealer.ballot(each)]


def _past_payments(
    session: Session, dispute_id: int | None, head: Block, is_seated: bool
) -> list[JurorPaid]:
    """The court shows no seat once its hearing is paid, so a loss there is found in the logs."""
    court, juror = session.court, session.signer.address
    if dispute_id is None:
        return recent_forfeits(with_first_block(court), juror, head.number)
    if is_seated:
        return []
    return with_first_block(court).events(JurorPaid, dispute_id=dispute_id, juror=juror)[-1:]


def _unchecked(done: Reveals, error: ChainError) -> VoteError:
    document = done.document()
    del document["missed"]  # An empty list would claim that none was.
    return VoteError(
        " ".join([*done.notes, f"Cannot tell whether a vote was missed. {error}"]), document
    )


def _why_nothing_was_due(
    session: Session, dispute_id: int | None, sittings: Sequence[Sitting], head: Block
) -> list[str]:
    """Raises if a dispute was named, and her vote in it is not revealed."""
    seats = [describe_sitting(each, head.timestamp) for each in sittings]
    if dispute_id is None:
        return ["No vote of yours is due.", *seats]
    if not (sitting := _sitting(session, dispute_id)).seat.vote:
        raise _refusal(session, "reveal", sitting)
    return seats


def _sitting(session: Session, dispute_id: int, block: int | None = None) -> Sitting:
    court, address = session.court, session.signer.address
    if sittings := find_sittings(court, address, [dispute_id], block=block):
        return sittings[0]
    state = standing(court.dispute(dispute_id, block=block), court.node.head().timestamp)
    raise ChainError(f"{address} holds no seat in dispute {dispute_id}, which {state}.")


def _refusal(session: Session, action: str, sitting: Sitting) -> ChainError:
    state = describe_sitting(sitting, session.court.node.head().timestamp)
    return ChainError(f"Cannot {action} now. {state}")
