"""Disputes and a keeper's work, for a person."""

from triobol.cli.render.escrow import print_deal
from triobol.cli.render.output import console, grid
from triobol.court.disputes.filing import Filing
from triobol.court.disputes.reading import DisputeReport, Docket
from triobol.court.history import RoundHistory, SeatHistory
from triobol.court.keeper.shift import KeeperReport
from triobol.court.wording import describe_dispute, ether, moment
from triobol.formatting import count, hearing, ordinal


def describe_filing(filing: Filing) -> str:
    paid = f"Paid {ether(filing.fee_wei)} for a jury of {filing.dispute.seats:,}."
    return f"{paid} {describe_dispute(filing.dispute, filing.timestamp)}"


def print_docket(docket: Docket) -> None:
    if not docket.disputes:
        print("The court has no open dispute." if docket.count else "The court has no dispute yet.")
        return
    table = grid("dispute", "phase", "deadline", "hearing", "seats", "ruling", left=4)
    for dispute in docket:
        table.add_row(
            str(dispute.id),
            dispute.phase.word + " (due)" * dispute.due,
            moment(dispute.deadline, docket.timestamp) if dispute.deadline else "",
            ordinal(dispute.round),
            f"{dispute.seats:,}",
            str(dispute.ruling) if dispute.has_ruling else "",
        )
    console().print(table)


def print_dispute(dispute: DisputeReport) -> None:
    print(describe_dispute(dispute, dispute.timestamp))
    print(f"It was opened by {dispute.arbitrable}.")
    if dispute.appeal_cost_wei is not None:
        print(f"An appeal costs {ether(dispute.appeal_cost_wei)}.")
    if dispute.awaits_keeper:
        print("It waits for a keeper: run `triobol keeper --once`.")
    if dispute.deal:
        print()
        print_deal(dispute.deal)
    for each in dispute.hearings:
        _print_hearing(each)


def print_keeper_report(report: KeeperReport) -> None:
    sent, left = count(len(report.moves), "transaction"), count(len(report.open), "dispute")
    print(f"Sent {sent}. Still open: {left}.")


def _print_hearing(heard: RoundHistory) -> None:
    outcome = "undecided" if heard.ruling is None else f"ruling {heard.ruling}"
    if heard.dismissed:
        outcome = "dismissed because too few jurors had staked"
    name, jury = hearing(heard.round).capitalize(), count(len(heard.seats), "juror")
    print(f"\n{name}: {jury}, {outcome}. Fee {ether(heard.fee_wei)}.")
    if heard.refund_wei:
        print(f"Refunded {ether(heard.refund_wei)} to {heard.refundee}.")
    if heard.seats:
        seats = grid("juror", "vote", "payment", left=2)
        for seat in heard.seats.values():
            paid = "" if seat.payment_wei is None else ether(seat.payment_wei)
            seats.add_row(seat.juror, _vote(seat), paid)
        console().print(seats)


def _vote(seat: SeatHistory) -> str:
    if seat.vote is not None:
        return str(seat.vote)
    if seat.payment_wei is None:
        return "hidden" if seat.committed else "not yet"
    return "never revealed" if seat.committed else "never committed"
