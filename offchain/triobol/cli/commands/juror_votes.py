"""`triobol juror commit` and `reveal`."""

from argparse import Namespace
from collections.abc import Mapping
from typing import Any

from triobol.chain.transactions.transaction import Transaction
from triobol.cli.commands.juror_status import describe_payment, describe_sitting, sitting_document
from triobol.cli.flags.court import Session, check_disputes, open_session, with_first_block
from triobol.cli.render.dispute import conclude, receipt_document, standing
from triobol.court.commitments import cast_ballot
from triobol.court.events import JurorPaid
from triobol.court.juror.watch import (
    Act,
    Duty,
    Sitting,
    Watch,
    find_sittings,
    foreign_commitment,
    recent_forfeits,
)
from triobol.court.views import Phase
from triobol.errors import ChainError

# A dispute and a round.
Place = tuple[int, int]


class VoteError(ChainError):
    """A vote is lost, or may be. With `--json`, what was done is still reported."""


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
    lines = [describe_act(act) for act in acts]
    document = {
        "revealed": [act_document(act) for act in acts if act.duty is Duty.REVEAL],
        "transactions": [receipt_document(receipt) for receipt in acts.values()],
    }
    try:
        head = session.court.node.head()
        sittings = watcher.sittings(head)
        lost = {
            (each.dispute.id, each.dispute.round): describe_sitting(each, head.timestamp)
            for each in sittings
            if each.duty is Duty.MISSED
        }
        if not only:
            lost = paid_losses(session, head.number) | lost
        elif not sittings and not acts and (paid := _last_payment(session, arguments.dispute)):
            if paid.vote:
                lines.append(describe_payment(paid))
            else:
                lost[paid.dispute_id, paid.round] = describe_payment(paid)
    except ChainError as error:
        message = " ".join([*lines, f"Cannot tell whether a vote was missed. {error}"])
        raise VoteError(message, document) from None
    document["missed"] = missed_document(lost)
    foreign = [each for each in sittings if each.duty is Duty.REVEAL and not watcher.ballot(each)]
    if problems := [*lost.values(), *(str(foreign_commitment(each)) for each in foreign)]:
        raise VoteError(" ".join(lines + problems), document)
    if not lines:
        if only and not (sitting := _sitting(session, arguments.dispute)).seat.vote:
            raise _refusal(session, "reveal", sitting)
        lines = [] if only else ["No vote of yours is due."]
        lines += (describe_sitting(each, head.timestamp) for each in sittings)
    return conclude(arguments, " ".join(lines), document, acts.values())


def paid_losses(session: Session, block: int) -> dict[Place, str]:
    """Recent votes that were missed in rounds since paid, whose seats the court no longer shows."""
    forfeits = recent_forfeits(with_first_block(session.court), session.signer.address, block)
    return {(paid.dispute_id, paid.round): describe_payment(paid) for paid in forfeits}


def missed_document(lost: Mapping[Place, str]) -> list[dict[str, Any]]:
    return [{"dispute": dispute, "round": round} for dispute, round in lost]


def _last_payment(session: Session, dispute_id: int) -> JurorPaid | None:
    court = with_first_block(session.court)
    payments = court.events(JurorPaid, dispute_id=dispute_id, juror=session.signer.address)
    return payments[-1] if payments else None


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
