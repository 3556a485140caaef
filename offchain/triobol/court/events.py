"""The court's events, field for field as `ICourt.sol` and `IArbitrator.sol` document them."""

from dataclasses import dataclass, field, replace

from triobol.chain.rpc.records import Log
from triobol.court.abi import interface
from triobol.court.views import stored_vote


@dataclass(frozen=True)
class Event:
    log: Log = field(repr=False, compare=False)


@dataclass(frozen=True)
class DisputeEvent(Event):
    dispute_id: int


@dataclass(frozen=True)
class DisputeCreation(DisputeEvent):
    arbitrable: str


@dataclass(frozen=True)
class AppealPossible(DisputeEvent):
    arbitrable: str


@dataclass(frozen=True)
class AppealDecision(DisputeEvent):
    arbitrable: str


@dataclass(frozen=True)
class Staked(Event):
    juror: str
    amount: int


@dataclass(frozen=True)
class Unstaked(Event):
    juror: str
    amount: int


@dataclass(frozen=True)
class Withdrawn(Event):
    account: str
    receiver: str
    amount: int


@dataclass(frozen=True)
class RoundOpened(DisputeEvent):
    round: int
    refundee: str
    funds: int


@dataclass(frozen=True)
class DrawPostponed(DisputeEvent):
    round: int
    pool_size: int
    deadline: int


@dataclass(frozen=True)
class RoundDismissed(DisputeEvent):
    round: int


@dataclass(frozen=True)
class SeedRequested(DisputeEvent):
    round: int
    ticket: int


@dataclass(frozen=True)
class JurorDrawn(DisputeEvent):
    juror: str
    round: int
    seat: int


@dataclass(frozen=True)
class JuryCompleted(DisputeEvent):
    round: int
    commit_deadline: int
    reveal_deadline: int


@dataclass(frozen=True)
class VoteCommitted(DisputeEvent):
    juror: str
    round: int
    commitment: bytes


@dataclass(frozen=True)
class CommitsClosed(DisputeEvent):
    round: int


@dataclass(frozen=True)
class VoteRevealed(DisputeEvent):
    juror: str
    round: int
    vote: int


@dataclass(frozen=True)
class EntrySkipped(DisputeEvent):
    index: int
    reason: bytes


@dataclass(frozen=True)
class VotesTallied(DisputeEvent):
    round: int
    votes_for_one: int
    votes_for_two: int


@dataclass(frozen=True)
class JurorPaid(DisputeEvent):
    """`vote` is None for an absentee, and 0 for a refusal."""

    juror: str
    round: int
    vote: int | None
    payment: int


@dataclass(frozen=True)
class KeeperPaid(DisputeEvent):
    keeper: str
    round: int
    amount: int


@dataclass(frozen=True)
class SurplusCredited(DisputeEvent):
    beneficiary: str
    round: int
    amount: int


@dataclass(frozen=True)
class FeeRefunded(DisputeEvent):
    refundee: str
    round: int
    amount: int


@dataclass(frozen=True)
class RoundDecided(DisputeEvent):
    round: int
    ruling: int


@dataclass(frozen=True)
class RulingDelivered(DisputeEvent):
    ruling: int


EVENT_TYPES: dict[str, type[Event]] = {
    kind.__name__: kind
    for kind in (*Event.__subclasses__(), *DisputeEvent.__subclasses__())
    if kind is not DisputeEvent
}


def parse_event(log: Log) -> Event | None:
    decoded = interface("Court").event(log)
    event = EVENT_TYPES[decoded[0]](log, *decoded[1]) if decoded else None
    if isinstance(event, JurorPaid):
        return replace(event, vote=stored_vote(event.vote or 0))
    return event
