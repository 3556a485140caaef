"""`triobol dispute list` and `show`."""

from argparse import Namespace
from typing import Any

from triobol.cli.commands.escrow import case_document, print_case
from triobol.cli.flags.court import check_disputes, open_court, with_first_block
from triobol.cli.render.dispute import dispute_document, ether, moment, phase_name, standing
from triobol.cli.render.output import console, grid, print_json
from triobol.court.escrow.client import find_escrow
from triobol.court.history import RoundHistory, SeatHistory, read_rounds
from triobol.court.views import Phase
from triobol.formatting import count

DUE = "It waits for a keeper: run `triobol keeper --once`."


def list_disputes(arguments: Namespace) -> int:
    court, _ = open_court(arguments)
    head = court.node.head()
    total = court.dispute_count(block=head.number)
    numbers = court.open_disputes(block=head.number) if arguments.open else range(total)
    disputes = court.disputes(numbers, block=head.number)
    if arguments.json:
        listed = [dispute_document(dispute) for dispute in disputes]
        print_json({"count": total, "timestamp": head.timestamp, "disputes": listed})
    elif not disputes:
        print("The court has no open dispute." if total else "The court has no dispute yet.")
    else:
        table = grid("dispute", "phase", "deadline", "round", "seats", "ruling", left=3)
        for dispute in disputes:
            has_ruling = dispute.round > 0 or dispute.phase >= Phase.APPEAL
            table.add_row(
                str(dispute.id),
                phase_name(dispute.phase) + " (due)" * dispute.due,
                moment(dispute.deadline, head.timestamp) if dispute.deadline else "",
                str(dispute.round),
                f"{dispute.seats:,}",
                str(dispute.ruling) if has_ruling else "",
            )
        console().print(table)
    return 0


def show(arguments: Namespace) -> int:
    court, _ = open_court(arguments)
    check_disputes(court, [arguments.dispute])
    head = court.node.head()
    dispute = court.dispute(arguments.dispute, block=head.number)
    rounds = read_rounds(with_first_block(court), [dispute], head.number)
    can_appeal = dispute.phase is Phase.APPEAL
    appeal_cost = court.appeal_cost(dispute.id, block=head.number) if can_appeal else None
    case = None
    if escrow := find_escrow(court.node, dispute.arbitrable):
        deal = escrow.deal_of(dispute.id)
        case = (deal, escrow.exhibits(deal.id, court.first_block))
    if arguments.json:
        print_json(
            {
                **dispute_document(dispute),
                "timestamp": head.timestamp,
                "appeal_cost_wei": None if appeal_cost is None else str(appeal_cost),
                "deal": case and case_document(*case),
                "rounds": [_round_document(each) for each in rounds],
            }
        )
        return 0
    print(f"Dispute {dispute.id} {standing(dispute, head.timestamp)}.")
    print(f"It was opened by {dispute.arbitrable}.")
    if appeal_cost is not None:
        print(f"An appeal costs {ether(appeal_cost)}.")
    if dispute.due or dispute.phase is Phase.DELIVERY:
        print(DUE)
    if case:
        print()
        print_case(*case)
    for each in rounds:
        _print_round(each)
    return 0


def _round_document(round: RoundHistory) -> dict[str, Any]:
    return {
        "round": round.round,
        "ruling": round.ruling,
        "dismissed": round.dismissed,
        "fee_wei": str(round.fee_wei),
        "refundee": round.refundee,
        "refund_wei": str(round.refund_wei),
        "seats": [
            {
                "juror": seat.juror,
                "committed": seat.committed,
                "vote": seat.vote,
                "payment_wei": None if seat.payment_wei is None else str(seat.payment_wei),
            }
            for seat in round.seats.values()
        ],
    }


def _print_round(round: RoundHistory) -> None:
    outcome = "undecided" if round.ruling is None else f"ruling {round.ruling}"
    if round.dismissed:
        outcome = "dismissed for want of jurors"
    jury = count(len(round.seats), "juror")
    print(f"\nRound {round.round}: {jury}, {outcome}. Fee {ether(round.fee_wei)}.")
    if round.refund_wei:
        print(f"Refunded {ether(round.refund_wei)} to {round.refundee}.")
    if round.seats:
        seats = grid("juror", "vote", "payment", left=2)
        for seat in round.seats.values():
            paid = "" if seat.payment_wei is None else ether(seat.payment_wei)
            seats.add_row(seat.juror, _vote(seat), paid)
        console().print(seats)


def _vote(seat: SeatHistory) -> str:
    if seat.vote is not None:
        return str(seat.vote)
    if seat.payment_wei is None:
        return "hidden" if seat.committed else "not yet"
    return "never revealed" if seat.committed else "never committed"
