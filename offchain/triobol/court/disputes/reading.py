"""One dispute with all its hearings, or the list of them, as they stood at one block."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from triobol.chain.forks import on_one_fork
from triobol.chain.rpc.records import Block
from triobol.court.cases.case import Case
from triobol.court.cases.reading import CaseReader
from triobol.court.client import Court
from triobol.court.disputes.appeals import Appeal, appeal_on_sale
from triobol.court.escrow.client import find_escrow
from triobol.court.escrow.deals import DealReport, read_deal
from triobol.court.history import RoundHistory, read_rounds
from triobol.court.opening import check_disputes
from triobol.court.views import Dispute


@dataclass(frozen=True)
class Docket:
    """The disputes that were asked for.

    `count` is how many the court has ever had, and `matching` how many there are on all pages.
    """

    disputes: Sequence[Dispute]
    count: int
    timestamp: int
    matching: int

    def __iter__(self) -> Iterator[Dispute]:
        return iter(self.disputes)

    def __len__(self) -> int:
        return len(self.disputes)

    def document(self) -> dict[str, Any]:
        listed = [dispute.document() for dispute in self.disputes]
        counts = {"count": self.count, "matching": self.matching}
        return {**counts, "timestamp": self.timestamp, "disputes": listed}


@dataclass(frozen=True)
class DisputeReport(Dispute):
    """A dispute, its case and its past.

    `appeal` is None unless it can be appealed now, and `deal` unless the example escrow opened it.
    `can_refuse` says whether the court takes vote 0.
    """

    hearings: Sequence[RoundHistory]
    appeal: Appeal | None
    deal: DealReport | None
    timestamp: int
    can_refuse: bool
    case: Case = field(default_factory=Case, repr=False)

    @property
    def appeal_cost_wei(self) -> int | None:
        return self.appeal.cost_wei if self.appeal else None

    def document(self) -> dict[str, Any]:
        return {
            **super().document(),
            "timestamp": self.timestamp,
            "appeal_cost_wei": str(self.appeal.cost_wei) if self.appeal else None,
            "appeal": self.appeal and self.appeal.document(),
            "case": self.case.document(),
            "deal": self.deal and self.deal.document(),
            "rounds": [hearing.document() for hearing in self.hearings],
        }


def read_docket(court: Court, open_only: bool, limit: int | None = None, offset: int = 0) -> Docket:
    """In order: the newest `limit` disputes that are left once the newest `offset` are skipped."""

    def read(head: Block) -> Docket:
        count = court.dispute_count()
        numbers = court.open_disputes(range(count)) if open_only else range(count)
        end = max(0, len(numbers) - offset)
        page = numbers[0 if limit is None else max(0, end - limit) : end]
        return Docket(court.disputes(page), count, head.timestamp, len(numbers))

    return on_one_fork(court.node, read)


def read_dispute(court: Court, dispute_id: int, cases: CaseReader | None = None) -> DisputeReport:
    """Without `cases`, its case is left empty."""

    def read(head: Block) -> DisputeReport:
        check_disputes(court, [dispute_id])
        dispute = court.dispute(dispute_id)
        escrow = find_escrow(court.node, dispute.arbitrable)
        report = DisputeReport(
            **asdict(dispute),
            hearings=read_rounds(court, [dispute], head.number),
            appeal=appeal_on_sale(court, dispute),
            deal=read_deal(court, escrow, escrow.deal_of(dispute_id)) if escrow else None,
            timestamp=head.timestamp,
            can_refuse=not court.is_first_release,
        )
        return replace(report, case=_as_of(cases.read(dispute), head)) if cases else report

    return on_one_fork(court.node, read)


def _as_of(case: Case, head: Block) -> Case:
    """Evidence in later blocks could be of another fork than the rest."""
    return replace(case, evidence=tuple(e for e in case.evidence if e.block <= head.number))
