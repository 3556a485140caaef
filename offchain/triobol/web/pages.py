"""What each page's template is given."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from flask import abort

from triobol.audit.render.outcome import outcome
from triobol.court.client import Court
from triobol.court.disputes.appeals import appeal_on_sale
from triobol.court.disputes.reading import read_docket
from triobol.court.events import JurorPaid
from triobol.court.history import RoundHistory, read_rounds
from triobol.court.juror.funds import read_funds
from triobol.court.juror.status import left_pool
from triobol.court.opening import with_first_block
from triobol.court.views import Dispute
from triobol.web.agenda import agenda_of
from triobol.web.prospects import prospects
from triobol.web.site import Later, Visit

Context = dict[str, Any]

DISPUTES_ON_A_PAGE = 25
PAYMENTS_SHOWN = 20
# An audit depends on the price of gas, so it does not last for ever.
AUDIT_SECONDS = 3600


@dataclass(frozen=True)
class Hearing:
    """A hearing that is over. `tally` has each vote that was cast, with its count, most first."""

    history: RoundHistory
    tally: list[tuple[int | None, int]]


def docket_page(visit: Visit, open_only: bool, page: int) -> Context:
    offset = (page - 1) * DISPUTES_ON_A_PAGE
    docket = visit.read(read_docket, open_only, DISPUTES_ON_A_PAGE, offset)
    return {
        "docket": docket,
        "rows": [(dispute, visit.case(dispute)) for dispute in reversed(docket.disputes)],
        "open_only": open_only,
        "page": page,
        "pages": math.ceil(docket.matching / DISPUTES_ON_A_PAGE),
        "pool_size": visit.read(Court.pool_size),
        "funds": visit.juror and visit.read(read_funds, visit.juror),
    }


def existing_dispute(visit: Visit, number: int) -> Dispute:
    if number >= visit.read(Court.dispute_count):
        abort(404, "The court has no dispute with that number.")
    return visit.read(Court.dispute, number)


def dispute_page(visit: Visit, number: int) -> Context:
    """Voting needs no logs, so it works even where the node has dropped them."""
    court, dispute = visit.court, existing_dispute(visit, number)
    refusal_pay = None if court.is_first_release else court.options().refusal_pay
    has_past = dispute.has_ruling or dispute.round > 0
    return {
        "dispute": dispute,
        "seats": visit.read(Court.seats, number) if dispute.has_jury else [],
        "appeal": visit.read(appeal_on_sale, dispute),
        "can_refuse": refusal_pay is not None,
        "prospects": prospects(court.tables(dispute.round), refusal_pay),
        "deposit": court.terms(dispute.round).deposit,
        "hearings": visit.from_logs(number, _hearings, dispute) if has_past else Later([]),
        "case": visit.case(dispute, evidence=True),
    }


def juror_page(visit: Visit, address: str) -> Context:
    court, funds = visit.court, visit.read(read_funds, address)
    seats = visit.site.practice.seats if visit.site.practice else 1
    lacking = funds.needed_stake_wei - funds.stake_wei
    agenda, payments = agenda_of(visit, address), visit.from_logs(address, _payments, address)
    disputes = [each.dispute for each in agenda.sittings]
    disputes += [dispute for dispute, _ in payments.value or ()]
    return {
        "address": address,
        "funds": funds,
        "hers": agenda,
        "cases": {dispute.id: visit.case(dispute) for dispute in disputes},
        "suggested_stake": (
            lacking + (seats - 1) * funds.minimum_stake_wei
            if lacking > 0
            else funds.minimum_stake_wei
        ),
        "wallet_balance": visit.read(_balance, address),
        "settings": court.settings(),
        "left_pool": visit.from_logs(address, left_pool, funds, visit.head.number).value,
        "payments": payments,
    }


def audit_page(visit: Visit) -> Context:
    court, settings = visit.court, visit.court.settings()
    review = visit.later("audit", visit.site.audit, AUDIT_SECONDS)
    return {
        "settings": settings,
        "terms": [court.terms(round) for round in range(len(settings.tables))],
        "review": review,
        "outcome": review.value and outcome(review.value),
    }


def _balance(court: Court, address: str) -> int:
    return court.node.balance(address)


def _hearings(court: Court, dispute: Dispute) -> list[Hearing]:
    rounds = read_rounds(with_first_block(court), [dispute], court.node.head().number)
    return [
        Hearing(each, Counter(seat.vote for seat in each.seats.values()).most_common())
        for each in reversed(rounds)
        if each.ruling is not None or each.dismissed
    ]


def _payments(court: Court, juror: str) -> list[tuple[Dispute, JurorPaid]]:
    latest = with_first_block(court).events(JurorPaid, juror=juror)[::-1][:PAYMENTS_SHOWN]
    return [*zip(court.disputes([paid.dispute_id for paid in latest]), latest, strict=True)]
