"""What only the logs can tell a juror: her pay in hearings that are over, and missed votes.

None of it is needed to vote. So each search has a time limit, and its caller goes on without it.
"""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from triobol.court.client import Court
from triobol.court.events import Event, JurorPaid, Staked, Unstaked, VoteCommitted
from triobol.court.juror.seats import Place
from triobol.court.searching import newest_first
from triobol.court.wording import ether, vote_words

SEARCH_SECONDS = 15.0

E = TypeVar("E", bound=Event)
# For each vote that was missed, the sentence that says so.
Losses = dict[Place, str]


def recent_forfeits(court: Court, juror: str, block: int) -> list[JurorPaid]:
    """What she has been charged for absence since she last committed a vote."""
    forfeits: list[JurorPaid] = []
    with court.node.time_limit(SEARCH_SECONDS):
        for event in _her_events(court, (JurorPaid, VoteCommitted), juror, block):
            if not isinstance(event, JurorPaid):
                break
            if event.vote is None:
                forfeits.insert(0, event)
    return forfeits


def last_payment(court: Court, juror: str, dispute_id: int, block: int) -> JurorPaid | None:
    with court.node.time_limit(SEARCH_SECONDS):
        payments = _her_events(court, (JurorPaid,), juror, block)
        return next((paid for paid in payments if paid.dispute_id == dispute_id), None)


def expulsion(court: Court, juror: str, block: int) -> Place | None:
    """The hearing whose missed vote took her out of the pool, unless she has staked since."""
    with court.node.time_limit(SEARCH_SECONDS):
        last = next(_her_events(court, (Staked, Unstaked), juror, block), None)
        if not isinstance(last, Unstaked):
            return None
        receipt = court.node.receipt(last.log.transaction_hash)
    paid = (each for each in court.events_in([receipt], JurorPaid) if each.juror == juror)
    return next((paid_place(each) for each in paid if each.vote is None), None)


def forfeited(court: Court, payments: Sequence[JurorPaid]) -> Losses:
    return {paid_place(p): describe_payment(court, p) for p in payments if p.vote is None}


def paid_place(paid: JurorPaid) -> Place:
    return Place(paid.dispute_id, paid.round)


def describe_payment(court: Court, paid: JurorPaid) -> str:
    effect = f"{'lost' if paid.payment < 0 else 'earned'} {ether(abs(paid.payment))}"
    if paid.vote is not None:
        return f"{paid_place(paid)}: your {vote_words(paid.vote)} {effect}."
    left = "" if court.is_first_release else " and took you out of the pool"
    return f"{paid_place(paid)}: you revealed no vote in time, which {effect}{left}."


def _her_events(court: Court, kinds: tuple[type[E], ...], juror: str, block: int) -> Iterator[E]:
    def read(first: int, last: int) -> list[E]:
        return court.events(*kinds, juror=juror, first_block=first, last_block=last)

    return newest_first(court, read, block)
