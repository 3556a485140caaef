"""What has happened in a court's disputes, put together from its logs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from triobol.court import events
from triobol.court.client import Court
from triobol.court.views import Dispute
from triobol.errors import ChainError


@dataclass(slots=True)
class SeatHistory:
    """`vote` is None until it is revealed, and `payment_wei` until it is paid."""

    juror: str
    committed: bool = False
    vote: int | None = None
    payment_wei: int | None = None

    def document(self) -> dict[str, Any]:
        return {
            "juror": self.juror,
            "committed": self.committed,
            "vote": self.vote,
            "payment_wei": None if self.payment_wei is None else str(self.payment_wei),
        }


@dataclass(slots=True)
class RoundHistory:
    """One hearing. `ruling` is None until it is decided, and stays so if it is dismissed."""

    dispute_id: int
    round: int
    fee_wei: int
    refundee: str
    refund_wei: int = 0
    ruling: int | None = None
    dismissed: bool = False
    seats: dict[str, SeatHistory] = field(default_factory=dict)

    def document(self) -> dict[str, Any]:
        return {
            "round": self.round,
            "ruling": self.ruling,
            "dismissed": self.dismissed,
            "fee_wei": str(self.fee_wei),
            "refundee": self.refundee,
            "refund_wei": str(self.refund_wei),
            "seats": [seat.document() for seat in self.seats.values()],
        }


@dataclass(frozen=True, slots=True)
class RecordedVote:
    """One seat of a decided hearing. An absent `vote` is None, as is a ruling not yet final."""

    dispute_id: int
    round: int
    juror: str
    vote: int | None
    payment_wei: int
    round_ruling: int
    final_ruling: int | None


def read_rounds(court: Court, disputes: Sequence[Dispute], block: int) -> list[RoundHistory]:
    """Every hearing, in order, of one dispute or of all, as they stood at `block`."""
    only = disputes[0].id if len(disputes) == 1 else None
    rounds = _replay(court.events(events.DisputeEvent, dispute_id=only, last_block=block))
    wanted = [(dispute.id, round) for dispute in disputes for round in range(dispute.round + 1)]
    if not all(key in rounds for key in wanted):
        raise _missing_logs(court)
    return [rounds[key] for key in wanted]


def read_votes(court: Court) -> list[RecordedVote]:
    block = court.node.head().number
    disputes = court.disputes(range(court.dispute_count(block=block)), block=block)
    rounds = read_rounds(court, disputes, block)
    final = {each.id: each.ruling for each in disputes if each.is_final}
    return [
        RecordedVote(
            each.dispute_id,
            each.round,
            seat.juror,
            seat.vote,
            seat.payment_wei,
            each.ruling,
            final.get(each.dispute_id),
        )
        for each in rounds
        for seat in each.seats.values()
        if each.ruling is not None and seat.payment_wei is not None
    ]


def _missing_logs(court: Court) -> ChainError:
    return ChainError(
        f"The node at {court.node} lacks some of the court's logs. Use one that keeps old blocks."
    )


def _replay(found: Iterable[events.DisputeEvent]) -> dict[tuple[int, int], RoundHistory]:
    rounds: dict[tuple[int, int], RoundHistory] = {}
    for event in found:
        if isinstance(event, events.RoundOpened):
            key = (event.dispute_id, event.round)
            rounds[key] = RoundHistory(*key, event.funds, event.refundee)
        elif current := rounds.get((event.dispute_id, getattr(event, "round", -1))):
            _apply(event, current)
    return rounds


def _apply(event: events.DisputeEvent, current: RoundHistory) -> None:
    match event:
        case events.JurorDrawn():
            current.seats[event.juror] = SeatHistory(event.juror)
        case events.VoteCommitted():
            current.seats[event.juror].committed = True
        case events.VoteRevealed():
            current.seats[event.juror].vote = event.vote
        case events.JurorPaid():
            current.seats[event.juror].payment_wei = event.payment
        case events.FeeRefunded():
            current.refund_wei += event.amount
        case events.RoundDecided():
            current.ruling = event.ruling
        case events.RoundDismissed():
            current.dismissed = True
