"""What has happened in a court's disputes, put together from its logs."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from triobol.chain.forks import on_one_fork
from triobol.chain.logs.reading import forget_logs, oldest_readable_block
from triobol.chain.rpc.failures import HistoryError
from triobol.chain.rpc.records import Block
from triobol.court import events
from triobol.court.client import Court
from triobol.court.opening import with_first_block
from triobol.court.searching import newest_first
from triobol.court.views import Dispute


@dataclass(slots=True)
class SeatHistory:
    """`vote` is None until it is revealed, and 0 if she refused. Pay is None until paid."""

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
    """One hearing. `ruling` is None until it is decided, and stays so if it is dismissed.

    `surplus_wei` is what the jury lost beyond its pay, which goes to the court's beneficiary.
    """

    dispute_id: int
    round: int
    fee_wei: int
    refundee: str
    refund_wei: int = 0
    keeper_pay_wei: int = 0
    surplus_wei: int = 0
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
            "keeper_pay_wei": str(self.keeper_pay_wei),
            "surplus_wei": str(self.surplus_wei),
            "seats": [seat.document() for seat in self.seats.values()],
        }


@dataclass(frozen=True, slots=True)
class RecordedVote:
    """One seat of a decided hearing. An absent `vote` is None, as is a ruling not yet final.

    A refusal is vote 0. `choices` is how many its dispute has.
    """

    dispute_id: int
    round: int
    juror: str
    vote: int | None
    payment_wei: int
    round_ruling: int
    final_ruling: int | None
    choices: int = 2


def read_rounds(court: Court, disputes: Sequence[Dispute], block: int) -> list[RoundHistory]:
    """Every hearing, in order, of one dispute or of all, as they stood at `block`."""
    for is_retry in (False, True):
        if is_retry:  # A faulty node may once have left a gap in the index.
            forget_logs(court.node, court.address)
        found = (
            _events_of(court, disputes[0].id, block) if len(disputes) == 1 else _all(court, block)
        )
        with suppress(KeyError):
            rounds = _replay(found)
            return [rounds[each.id, round] for each in disputes for round in range(each.round + 1)]
    raise HistoryError(
        f"The node at {court.node} lacks some of the court's logs. Use one that keeps old blocks."
    )


def read_votes(court: Court) -> list[RecordedVote]:
    """Every seat of every decided hearing, on one fork."""

    def read(head: Block) -> list[RecordedVote]:
        disputes = court.disputes(range(court.dispute_count()))
        rounds = read_rounds(court, disputes, head.number) if disputes else []
        return [vote for each in rounds for vote in _votes(each, disputes[each.dispute_id])]

    return on_one_fork(court.node, read)


def _votes(heard: RoundHistory, dispute: Dispute) -> Iterator[RecordedVote]:
    final = dispute.ruling if dispute.is_final else None
    for seat in heard.seats.values():
        if heard.ruling is not None and seat.payment_wei is not None:
            cast = seat.juror, seat.vote, seat.payment_wei
            yield RecordedVote(dispute.id, heard.round, *cast, heard.ruling, final, dispute.choices)


def _events_of(court: Court, dispute_id: int, block: int) -> list[events.DisputeEvent]:
    """It needs no block from before the dispute."""

    def read(first: int, last: int) -> list[events.DisputeEvent]:
        return court.events(
            events.DisputeEvent, dispute_id=dispute_id, first_block=first, last_block=last
        )

    found = []
    for event in newest_first(court, read, block):
        if isinstance(event, events.DisputeCreation):
            break
        found.append(event)
    return found[::-1]


def _all(court: Court, block: int) -> list[events.DisputeEvent]:
    try:
        return with_first_block(court).events(events.DisputeEvent, last_block=block)
    except HistoryError as error:
        # The blocks that the node has dropped may all be from before the first dispute.
        oldest = oldest_readable_block(court.node, court.address)
        found = court.events(events.DisputeEvent, first_block=oldest, last_block=block)
        if not (
            found and found[0].dispute_id == 0 and isinstance(found[0], events.DisputeCreation)
        ):
            raise error from None
        return found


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
        case events.KeeperPaid():
            current.keeper_pay_wei += event.amount
        case events.SurplusCredited():
            current.surplus_wei += event.amount
        case events.RoundDecided():
            current.ruling = event.ruling
        case events.RoundDismissed():
            current.dismissed = True
