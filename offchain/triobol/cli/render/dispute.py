"""Disputes and a keeper's work, for a person."""

from triobol.cli.render.case import print_case, quoted
from triobol.cli.render.escrow import print_deal
from triobol.cli.render.output import console, grid
from triobol.court.disputes.appeals import Appeal
from triobol.court.disputes.filing import Filing
from triobol.court.disputes.reading import DisputeReport, Docket
from triobol.court.history import RoundHistory, SeatHistory
from triobol.court.keeper.shift import KeeperReport
from triobol.court.views import REFUSAL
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
    if dispute.has_ruling and 0 < dispute.ruling <= len(dispute.case.choices):
        print(f"Ruling {dispute.ruling} is {quoted(dispute.case.title_of(dispute.ruling))}.")
    if dispute.appeal:
        print(_describe_appeal(dispute.appeal, dispute.id))
        if dispute.appeal.warning:
            print(f"Warning: {dispute.appeal.warning}")
    if dispute.awaits_keeper:
        print("It waits for a keeper: run `triobol keeper --once`.")
    roles = {}
    if deal := dispute.deal:
        roles = {deal.payer: "the payer", deal.payee: "the payee"}
        print()
        print_deal(deal, with_exhibits=False)
    print()
    print_case(dispute.case, dispute.choices, can_refuse=dispute.can_refuse, roles=roles)
    for each in dispute.hearings:
        _print_hearing(each)


def print_keeper_report(report: KeeperReport) -> None:
    sent, left = count(report.move_count, "transaction"), count(len(report.open), "dispute")
    print(f"Sent {sent}. Still open: {left}.")
    if report.earned_wei:
        print(f"Earned {ether(report.earned_wei)}, which `triobol juror withdraw` collects.")


def _describe_appeal(appeal: Appeal, number: int) -> str:
    cost = ether(appeal.cost_wei)
    if appeal.through == "contract":
        return (
            "Only that contract can appeal, by rules of its own, so ask through its app. "
            f"The court charges it {cost}."
        )
    who = "that account" if appeal.through == "court" else "the deal's payer or payee"
    return f"Only {who} can appeal, with `triobol dispute appeal {number}`. It costs {cost}."


def _print_hearing(heard: RoundHistory) -> None:
    outcome = "undecided" if heard.ruling is None else f"ruling {heard.ruling}"
    if heard.dismissed:
        outcome = "dismissed, since too few jurors had staked or no seed came in time"
    name, jury = hearing(heard.round).capitalize(), count(len(heard.seats), "juror")
    print(f"\n{name}: {jury}, {outcome}. Fee {ether(heard.fee_wei)}.")
    if heard.refund_wei:
        print(f"Refunded {ether(heard.refund_wei)} to {heard.refundee}.")
    if heard.keeper_pay_wei:
        print(f"Keepers earned {ether(heard.keeper_pay_wei)}.")
    if heard.surplus_wei:
        print(f"The jury's net loss of {ether(heard.surplus_wei)} went to the court's beneficiary.")
    if heard.seats:
        seats = grid("juror", "vote", "payment", left=2)
        for seat in heard.seats.values():
            paid = "" if seat.payment_wei is None else ether(seat.payment_wei)
            seats.add_row(seat.juror, _vote(seat), paid)
        console().print(seats)


def _vote(seat: SeatHistory) -> str:
    if seat.vote is not None:
        return "refused" if seat.vote == REFUSAL else str(seat.vote)
    if seat.payment_wei is None:
        return "hidden" if seat.committed else "not yet"
    return "never revealed" if seat.committed else "never committed"
