"""`triobol juror commit` and `reveal`."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from triobol.bots.watch import Act, Duty, Sitting, Watch, find_sittings, foreign_commitment
from triobol.chain.commitments import cast_ballot
from triobol.chain.court_events import JurorPaid
from triobol.chain.court_views import Phase
from triobol.chain.transactions import Transaction
from triobol.cli.court_source import Session, check_disputes, open_session, with_first_block
from triobol.cli.dispute_wording import conclude, standing
from triobol.cli.juror_status import describe_payment, describe_sitting, sitting_document
from triobol.errors import ChainError


def commit(arguments: Namespace) -> int:
    session = open_session(arguments)
    court, signer = session.court, session.signer
    check_disputes(court, [arguments.dispute])
    # Fixed now, so that a vote meant for this round can never land in the next.
    poll = court.poll(arguments.dispute, _sitting(session, arguments.dispute).dispute.round)
    ballot = cast_ballot(signer, poll, arguments.vote)

    def needed(block: int) -> Transaction | None:
        sitting = _sitting(session, poll.dispute_id, block)
        if sitting.seat.has_committed and ballot.commitment.startswith(sitting.seat.commitment):
            return None
        if sitting.dispute.phase is not Phase.COMMIT or sitting.dispute.round != poll.round:
            raise _refusal(session, "commit", sitting)
        return court.commit(signer, sitting.seat.index, ballot)

    receipts = session.send_needed(needed)
    sitting = _sitting(session, poll.dispute_id)
    text = "Committed. " if receipts else "You had committed to that vote already. "
    text += describe_sitting(sitting, court.node.head().timestamp)
    return conclude(arguments, text, sitting_document(sitting), receipts)


def reveal(arguments: Namespace) -> int:
    session = open_session(arguments)
    only = [] if arguments.dispute is None else [arguments.dispute]
    check_disputes(session.court, only)
    watcher = Watch(session.court, session.sender, session.signer, only)
    acts = watcher.act()
    sittings = watcher.sittings()
    for sitting in sittings:
        if sitting.duty is Duty.REVEAL and not watcher.ballot(sitting):
            raise foreign_commitment(sitting)
    if acts:
        lines = [describe_act(act) for act in acts]
    elif only:
        lines = [_revealed_already(session, arguments.dispute, sittings)]
    else:
        now = session.court.node.head().timestamp
        lines = ["No vote of yours is due.", *(describe_sitting(each, now) for each in sittings)]
    document = {"revealed": [act_document(act) for act in acts]}
    return conclude(arguments, " ".join(lines), document, acts.values())


def _revealed_already(session: Session, dispute_id: int, sittings: Sequence[Sitting]) -> str:
    """Say that it is, or raise the reason why it is not."""
    court = session.court
    if not sittings and (
        paid := with_first_block(court).events(
            JurorPaid, dispute_id=dispute_id, juror=session.signer.address
        )
    ):
        if not paid[-1].vote:
            raise ChainError(f"Cannot reveal now. {describe_payment(paid[-1])}")
        return describe_payment(paid[-1])
    sitting = _sitting(session, dispute_id)
    if not sitting.seat.vote:
        raise _refusal(session, "reveal", sitting)
    return describe_sitting(sitting, court.node.head().timestamp)


def _sitting(session: Session, dispute_id: int, block: int | None = None) -> Sitting:
    court, address = session.court, session.signer.address
    if sittings := find_sittings(court, address, [dispute_id], block=block):
        return sittings[0]
    state = standing(court.dispute(dispute_id, block=block), court.node.head().timestamp)
    raise ChainError(f"{address} holds no seat in dispute {dispute_id}, which {state}.")


def _refusal(session: Session, action: str, sitting: Sitting) -> ChainError:
    state = describe_sitting(sitting, session.court.node.head().timestamp)
    return ChainError(f"Cannot {action} now. {state}")


def describe_act(act: Act) -> str:
    dispute_id = act.ballot.poll.dispute_id
    if act.duty is Duty.COMMIT:
        return f"A reorganisation undid your commitment in dispute {dispute_id}. It is restored."
    return f"Revealed your vote for {act.ballot.vote} in dispute {dispute_id}."


def act_document(act: Act) -> dict[str, Any]:
    poll = act.ballot.poll
    return {"dispute": poll.dispute_id, "round": poll.round, "vote": act.ballot.vote}
