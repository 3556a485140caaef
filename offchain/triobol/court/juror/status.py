"""A juror's money and seats, as they stood at one block, and the cases that she sits on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from warnings import warn

from triobol.chain.forks import on_one_fork
from triobol.chain.rpc.records import Block
from triobol.court.cases.case import Case
from triobol.court.cases.limits import CASE_SECONDS, Deadline
from triobol.court.cases.reading import CaseReader
from triobol.court.client import Court
from triobol.court.juror.funds import Funds, read_funds
from triobol.court.juror.past import expulsion
from triobol.court.juror.reveal_cost import reveal_shortfall
from triobol.court.juror.seats import Duty, Place, Sitting, find_sittings
from triobol.court.session import Session
from triobol.errors import ChainError, TriobolWarning

# With a reveal to make, she should hear of it at once, whatever a stranger's server does.
HURRIED_CASE_SECONDS = 2.0


@dataclass(frozen=True)
class JurorStatus:
    """`cases` has the case of each dispute in `seats`, without its evidence.

    `left_pool` is the hearing whose missed vote took her out of the pool, if the logs show one.
    """

    funds: Funds
    seats: Sequence[Sitting]
    timestamp: int
    can_refuse: bool
    reveal_shortfall_wei: int = 0
    left_pool: Place | None = None
    cases: Mapping[int, Case] = field(default_factory=dict, repr=False)

    def document(self) -> dict[str, Any]:
        return {
            **self.funds.document(),
            "timestamp": self.timestamp,
            "seats": [
                each.document() | {"case": self.cases[each.dispute.id].document()}
                for each in self.seats
            ],
            "reveal_shortfall_wei": str(self.reveal_shortfall_wei),
            "left_pool": self.left_pool and self.left_pool._asdict(),
        }


def read_status(session: Session, cases: CaseReader) -> JurorStatus:
    court, address = session.court, session.signer.address

    def read(head: Block) -> tuple[Block, Funds, list[Sitting]]:
        funds = read_funds(court, address, head.number)
        return head, funds, find_sittings(court, address, block=head.number)

    head, funds, seats = on_one_fork(court.node, read)
    hidden = sum(each.is_hidden for each in seats)
    shortfall = reveal_shortfall(court, address, hidden, head, session.sender)
    is_hurried = any(each.duty is Duty.REVEAL for each in seats)
    try:
        left = None if is_hurried else left_pool(court, funds, head.number)
    except ChainError as error:
        left, doubt = None, "Cannot tell whether a missed vote took you out of the pool."
        warn(f"{doubt} {error}", TriobolWarning, stacklevel=3)
    found = _read_cases(cases, seats, HURRIED_CASE_SECONDS if is_hurried else CASE_SECONDS)
    return JurorStatus(
        funds, seats, head.timestamp, not court.is_first_release, shortfall, left, found
    )


def left_pool(court: Court, funds: Funds, block: int) -> Place | None:
    """The hearing whose missed vote took her out of the pool. Only the logs can say."""
    if funds.stake_wei or court.is_first_release:
        return None
    has_ever_acted = court.node.mined_count(funds.address, block) > 0
    return expulsion(court, funds.address, block) if has_ever_acted else None


def _read_cases(cases: CaseReader, seats: Sequence[Sitting], seconds: float) -> dict[int, Case]:
    deadline = Deadline(seconds)
    return {s.dispute.id: cases.glance(s.dispute, deadline, evidence=False) for s in seats}
