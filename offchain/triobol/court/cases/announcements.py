"""ERC-1497's events, by which the contract that opened a dispute says where its case is."""

from dataclasses import dataclass

from eth_abi.abi import decode
from eth_abi.exceptions import DecodingError

from triobol.chain.rpc.logs import read_logs
from triobol.chain.rpc.records import Log, checksummed
from triobol.court.abi import interface
from triobol.court.cases.case import Evidence
from triobol.court.client import Court
from triobol.court.commitments import word
from triobol.court.deployment.verification import find_creation_block
from triobol.court.opening import with_first_block


@dataclass(frozen=True, slots=True)
class Announcement:
    """`uri` is that of the meta-evidence. It `is_late` if one was published after the dispute."""

    evidence_group: int
    uri: str | None
    is_late: bool


def find_announcement(court: Court, client: str, dispute_id: int) -> Announcement | None:
    """The client may use other arbitrators, whose disputes have the same numbers as ours."""
    node, first = court.node, with_first_block(court).first_block
    topics = [_topic("Dispute"), word(court.address), word(dispute_id)]
    ties = (log for log in read_logs(node, client, topics, first) if len(log.data) == 64)
    if (tie := next(ties, None)) is None:
        return None

    def is_in_time(log: Log) -> bool:
        return _place(log) < _place(tie) or log.transaction_hash == tie.transaction_hash

    topics = [_topic("MetaEvidence"), tie.data[:32]]
    found = read_logs(node, client, topics, first)
    if first and not any(map(is_in_time, found)):  # The client may be older than the court.
        born = find_creation_block(node, client) or 0
        found = read_logs(node, client, topics, born, first - 1) + found
    in_time = [log for log in found if is_in_time(log)]
    uri = _uri(in_time[-1] if in_time else found[0]) if found else None
    return Announcement(int.from_bytes(tie.data[32:]), uri, len(in_time) < len(found))


def find_evidence(court: Court, client: str, group: int) -> list[Evidence]:
    """In chain order, and unread. It names the court, so none of it is older than the court."""
    topics = [_topic("Evidence"), word(court.address), word(group)]
    logs = read_logs(court.node, client, topics, with_first_block(court).first_block)
    return [
        Evidence(checksummed(log.topics[3][-20:]), _uri(log), log.block_number)
        for log in logs
        if len(log.topics) == 4
    ]


def _topic(event: str) -> bytes:
    return interface("Escrow").topics[event]


def _place(log: Log) -> tuple[int, int]:
    return log.block_number, log.index


def _uri(log: Log) -> str:
    try:
        return bytes(decode(["bytes"], log.data, strict=False)[0]).decode(errors="replace")
    except (DecodingError, OverflowError):
        return ""
