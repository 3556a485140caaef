"""One dispute with all its hearings, or the list of them, as they stood at one block."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from triobol.court.client import Court
from triobol.court.escrow.client import find_escrow
from triobol.court.escrow.deals import DealReport, read_deal
from triobol.court.history import RoundHistory, read_rounds
from triobol.court.opening import check_disputes, with_first_block
from triobol.court.views import Dispute, Phase


@dataclass(frozen=True)
class Docket:
    """The disputes that were asked for. `count` is how many the court has ever had."""

    disputes: Sequence[Dispute]
    count: int
    timestamp: int

    def __iter__(self) -> Iterator[Dispute]:
        return iter(self.disputes)

    def __len__(self) -> int:
        return len(self.disputes)

    def document(self) -> dict[str, Any]:
        listed = [dispute.document() for dispute in self.disputes]
        return {"count": self.count, "timestamp": self.timestamp, "disputes": listed}


@dataclass(frozen=True)
class DisputeReport(Dispute):
    """A dispute and its past.

    `appeal_cost_wei` is None unless it can be appealed now, and `deal` unless the example escrow
    opened it.
    """

    hearings: Sequence[RoundHistory]
    appeal_cost_wei: int | None
    deal: DealReport | None
    timestamp: int

    def document(self) -> dict[str, Any]:
        return {
            **super().document(),
            "timestamp": self.timestamp,
            "appeal_cost_wei": None if self.appeal_cost_wei is None else str(self.appeal_cost_wei),
            "deal": self.deal and self.deal.document(),
            "rounds": [hearing.document() for hearing in self.hearings],
        }


def read_docket(court: Court, open_only: bool) -> Docket:
    head = court.node.head()
    count = court.dispute_count(block=head.number)
    numbers = court.open_disputes(block=head.number) if open_only else range(count)
    return Docket(court.disputes(numbers, block=head.number), count, head.timestamp)


def read_dispute(court: Court, dispute_id: int) -> DisputeReport:
    check_disputes(court, [dispute_id])
    head = court.node.head()
    dispute = court.dispute(dispute_id, block=head.number)
    hearings = read_rounds(with_first_block(court), [dispute], head.number)
    can_appeal = dispute.phase is Phase.APPEAL
    escrow = find_escrow(court.node, dispute.arbitrable)
    return DisputeReport(
        **asdict(dispute),
        hearings=hearings,
        appeal_cost_wei=court.appeal_cost(dispute_id, block=head.number) if can_appeal else None,
        deal=read_deal(court, escrow, escrow.deal_of(dispute_id)) if escrow else None,
        timestamp=head.timestamp,
    )
