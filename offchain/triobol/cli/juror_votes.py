"""`triobol juror commit`, `reveal` and `watch`."""

from argparse import Namespace
from collections.abc import Mapping
from typing import Any

from triobol.bots.watch import Act, Duty, Sitting, Watch, find_sittings, foreign_commitment
from triobol.chain.commitments import cast_ballot
from triobol.chain.court_views import Phase
from triobol.chain.records import Receipt
from triobol.chain.transactions import Transaction
from triobol.cli.court_source import Session, check_disputes, open_session
from triobol.cli.dispute_wording import conclude, receipt_document, say, standing
from triobol.cli.juror_status import describe_sitting, sitting_document
from triobol.cli.keeper_loop import repeat
from triobol.cli.output import notice, print_json
from triobol.errors import ChainError

HIDDEN = (Duty.AWAIT_REVEAL, Duty.REVEAL)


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
    if only and not acts:
        sitting = _sitting(session, arguments.dispute)
        if not sitting.seat.vote:
            raise _refusal(session, "reveal", sitting)
    now = session.court.node.head().timestamp
    lines = [_describe_act(act) for act in acts] or ["No vote of yours is due to be revealed."]
    if not acts:
        lines += [describe_sitting(sitting, now) for sitting in sittings]
    document = {"revealed": [_act_document(act) for act in acts]}
    return conclude(arguments, " ".join(lines), document, acts.values())


def watch(arguments: Namespace) -> int:
    session = open_session(arguments)
    node = session.court.node
    watcher = Watch(session.court, session.sender, session.signer)
    done: list[tuple[Act, Receipt]] = []
    announced: dict[tuple[int, int], tuple[Duty, bytes]] = {}

    def step() -> bool:
        acts: Mapping[Act, Receipt] = watcher.act()
        done.extend(acts.items())
        for act in acts:
            say(arguments, _describe_act(act))
        sittings, now = watcher.sittings(), node.head().timestamp
        for sitting in sittings:
            seat = (sitting.dispute.id, sitting.dispute.round)
            state = (sitting.duty, sitting.seat.commitment)
            if announced.get(seat) != state and sitting.duty is not Duty.AWAIT_PAYMENT:
                say(arguments, describe_sitting(sitting, now))
                if sitting.duty in HIDDEN and not watcher.ballot(sitting):
                    notice(str(foreign_commitment(sitting)))
            announced[seat] = state
        return arguments.until_revealed and not any(each.duty in HIDDEN for each in sittings)

    notice(f"Watching the seats of {session.signer.address}. Ctrl-C stops.")
    repeat(arguments, node, step)
    missed = [seat for seat, (duty, _) in announced.items() if duty is Duty.MISSED]
    if arguments.json:
        print_json(
            {
                "revealed": [_act_document(act) for act, _ in done if act.duty is Duty.REVEAL],
                "missed": [{"dispute": dispute, "round": round} for dispute, round in missed],
                "transactions": [receipt_document(receipt) for _, receipt in done],
            }
        )
    return 0


def _sitting(session: Session, dispute_id: int, block: int | None = None) -> Sitting:
    court, address = session.court, session.signer.address
    if sittings := find_sittings(court, address, [dispute_id], block=block):
        return sittings[0]
    state = standing(court.dispute(dispute_id, block=block), court.node.head().timestamp)
    raise ChainError(f"{address} holds no seat in dispute {dispute_id}, which {state}.")


def _refusal(session: Session, action: str, sitting: Sitting) -> ChainError:
    state = describe_sitting(sitting, session.court.node.head().timestamp)
    return ChainError(f"Cannot {action} now. {state}")


def _describe_act(act: Act) -> str:
    dispute_id = act.ballot.poll.dispute_id
    if act.duty is Duty.COMMIT:
        return f"A reorganisation undid your commitment in dispute {dispute_id}. It is restored."
    return f"Revealed your vote for {act.ballot.vote} in dispute {dispute_id}."


def _act_document(act: Act) -> dict[str, Any]:
    poll = act.ballot.poll
    return {"dispute": poll.dispute_id, "round": poll.round, "vote": act.ballot.vote}
