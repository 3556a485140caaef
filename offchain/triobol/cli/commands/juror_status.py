"""`triobol juror status`, and the words for a juror's money and seats."""

from argparse import Namespace
from typing import Any

from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags.court import open_court
from triobol.cli.render.dispute import ether, moment, phase_name
from triobol.cli.render.output import print_json
from triobol.court.events import JurorPaid
from triobol.court.juror.watch import Duty, Sitting, find_sittings
from triobol.court.views import Account


def status(arguments: Namespace) -> int:
    court, _ = open_court(arguments)
    address = chain_flags.account_from(arguments, court.node)
    head = court.node.head()
    account, minimum = court.account(address, block=head.number), court.minimum_stake()
    sittings = find_sittings(court, address, block=head.number)
    if arguments.json:
        seats = [sitting_document(sitting) for sitting in sittings]
        document = account_document(address, account, minimum)
        print_json({**document, "timestamp": head.timestamp, "seats": seats})
        return 0
    pool = "can be drawn"
    if not in_pool(account, minimum):
        pool = f"needs a stake of {ether(account.locked + minimum)} to be drawn"
    print(f"Juror {address} {pool}.")
    for name in ("balance", "stake", "locked", "withdrawable"):
        print(f"  {name:<14}{ether(getattr(account, name))}")
    for sitting in sittings:
        print(describe_sitting(sitting, head.timestamp))
    if not sittings:
        print("You hold no seat.")
    return 0


def in_pool(account: Account, minimum_stake: int) -> bool:
    return account.stake >= account.locked + minimum_stake


def account_document(address: str, account: Account, minimum_stake: int) -> dict[str, Any]:
    return {
        "address": address,
        "balance_wei": str(account.balance),
        "stake_wei": str(account.stake),
        "locked_wei": str(account.locked),
        "withdrawable_wei": str(account.withdrawable),
        "minimum_stake_wei": str(minimum_stake),
        "in_pool": in_pool(account, minimum_stake),
    }


def sitting_document(sitting: Sitting) -> dict[str, Any]:
    return {
        "dispute": sitting.dispute.id,
        "round": sitting.dispute.round,
        "seat": sitting.seat.index,
        "phase": phase_name(sitting.dispute.phase),
        "duty": sitting.duty.value,
        "committed": sitting.seat.has_committed,
        "vote": sitting.seat.vote or None,
        "commit_deadline": sitting.commit_deadline,
        "reveal_deadline": sitting.reveal_deadline,
    }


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
    return f"Dispute {dispute.id}, round {dispute.round}: {advice}."


def describe_payment(paid: JurorPaid) -> str:
    cause = f"your vote for {paid.vote}" if paid.vote else "you revealed no vote in time, which"
    effect = "lost" if paid.payment < 0 else "earned"
    amount = ether(abs(paid.payment))
    return f"Dispute {paid.dispute_id}, round {paid.round}: {cause} {effect} {amount}."
