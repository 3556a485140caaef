"""ERC-1497's events, by which the contract that opened a dispute says where its case is."""

from collections import defaultdict
from dataclasses import dataclass

from eth_abi.abi import decode
from eth_abi.exceptions import DecodingError

from triobol.chain.forks import on_one_fork
from triobol.chain.logs.reading import oldest_readable_block, read_logs
from triobol.chain.rpc.failures import HistoryError
from triobol.chain.rpc.records import Log, checksummed
from triobol.court.abi import interface
from triobol.court.cases.case import Evidence
from triobol.court.client import Court
from triobol.court.commitments import word
from triobol.court.deployment.verification import find_creation_block
from triobol.court.opening import with_first_block

_EVENTS = ("MetaEvidence", "Dispute", "Evidence")


@dataclass(frozen=True, slots=True)
class Announcement:
    """`uri` is that of the meta-evidence. It `is_late` if one was published after the dispute.

    The evidence is in chain order, and unread.
    """

    uri: str | None
    is_late: bool
    evidence: list[Evidence]


class Announcements:
    """All that one client has said about its disputes in one court.

    The client may use other arbitrators too, whose disputes have the same numbers as ours.
    """

    def __init__(self, court: Court, client: str) -> None:
        self._court, self._client = court, client
        self._topics = {interface("Escrow").topics[name]: name for name in _EVENTS}
        self._ties: dict[int, Log] = {}
        self._descriptions: dict[bytes, list[Log]] = defaultdict(list)
        self._evidence: dict[bytes, list[Log]] = defaultdict(list)
        self.dispute_count = court.dispute_count()
        self.lacks_old_logs = False

        # The other two events name the court, so only a description can be older than it.
        first = with_first_block(court).first_block
        self._take(first, None)
        if first and not all(self._in_time(tie) for tie in self._ties.values()):
            self._take_older(first - 1)

    def of(self, dispute_id: int) -> Announcement | None:
        if (tie := self._ties.get(dispute_id)) is None:
            return None
        published, in_time = self._descriptions.get(tie.data[:32], []), self._in_time(tie)
        chosen = max(in_time, key=_place) if in_time else min(published, key=_place, default=None)
        evidence = [
            Evidence(checksummed(log.topics[3][-20:]), _uri(log), log.block_number)
            for log in self._evidence.get(tie.data[32:], [])
        ]
        uri = None if chosen is None else _uri(chosen)
        return Announcement(uri, len(in_time) < len(published), evidence)

    def _in_time(self, tie: Log) -> list[Log]:
        return [
            log
            for log in self._descriptions.get(tie.data[:32], [])
            if _place(log) < _place(tie) or log.transaction_hash == tie.transaction_hash
        ]

    def _take_older(self, last: int) -> None:
        node, client = self._court.node, self._client
        try:
            if (first := find_creation_block(node, client)) is None:
                first = oldest_readable_block(node, client)
                self.lacks_old_logs = first > 0
            self._take(first, last)
        except HistoryError:
            self.lacks_old_logs = True

    def _take(self, first: int, last: int | None) -> None:
        court, scope = word(self._court.address), [*self._topics]
        for log in read_logs(self._court.node, self._client, [scope], first, last, scope=scope):
            match self._topics[log.topics[0]], *log.topics[1:]:
                case "MetaEvidence", bytes(number):
                    self._descriptions[number].append(log)
                case "Dispute", arbitrator, bytes(number) if arbitrator == court:
                    self._ties.setdefault(int.from_bytes(number), log)
                case "Evidence", arbitrator, bytes(group), _ if arbitrator == court:
                    self._evidence[group].append(log)


def read_announcements(court: Court, client: str) -> Announcements:
    return on_one_fork(court.node, lambda head: Announcements(court, client))


def _place(log: Log) -> tuple[int, int]:
    return log.block_number, log.index


def _uri(log: Log) -> str:
    try:
        return bytes(decode(["bytes"], log.data, strict=False)[0]).decode(errors="replace")
    except (DecodingError, OverflowError):
        return ""
