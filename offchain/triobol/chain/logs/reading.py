"""A contract's logs on one fork: from the index where it has them, and otherwise from the nodes."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress

from triobol.chain import clock
from triobol.chain.forks import on_one_fork
from triobol.chain.logs.index import Entry, Index, Mark, Stretch, cache_folder
from triobol.chain.logs.search import logs_request, search
from triobol.chain.node import Node
from triobol.chain.rpc.failures import (
    HistoryError,
    OutOfTimeError,
    ReorganisedError,
    RpcError,
    UnreachableError,
)
from triobol.chain.rpc.link import Link
from triobol.chain.rpc.records import Block, Json, Log, to_hex
from triobol.errors import ChainError

# At each position: one topic, any of several, or None for any at all.
Topics = Sequence[bytes | Sequence[bytes] | None]

LOGS_IN_A_FILE = 2000
# A long search is saved this often, in seconds, so that an interruption loses little.
SAVE_EVERY = 20.0
TIME_TO_SAVE = 3.0
# Blocks this far below the head outlast most reorganisations.
SAFE_DEPTH = 64


def read_logs(
    node: Node,
    address: str,
    topics: Topics = (),
    first_block: int = 0,
    last_block: int | Block | None = None,
    *,
    scope: Sequence[bytes] = (),
) -> list[Log]:
    """Every matching log up to `last_block` (by default the head), in order, from one fork.

    The index keeps all the contract's logs, whatever `topics` is. To keep only some events of a
    contract that may have many others, give their first topics as the `scope`.
    """
    wanted = [{topic} if isinstance(topic, bytes) else set(topic or ()) for topic in topics]

    def read(head: Block) -> list[Log]:
        last = last_block.number if isinstance(last_block, Block) else last_block
        blocks = range(first_block, 1 + (head.number if last is None else min(last, head.number)))
        if index := _index(node, address, scope):
            logs = _Reader(node, _query(address, [scope]), head, index).logs(blocks)
        else:
            query = _query(address, wanted or [scope])
            logs = (log for _, piece in _fetch(node, query, blocks, head) for log in piece)
        return [log for log in logs if log.block_number in blocks and _matches(log, wanted)]

    if isinstance(last_block, Block) and not node.pin:
        logs = read(last_block)
        if not node.is_canonical(last_block):
            raise ReorganisedError(f"Block {last_block.number} was replaced while it was read.")
        return logs
    if isinstance(last_block, int):
        node.saw_block(last_block)
    return on_one_fork(node, read)


def oldest_readable_block(node: Node, address: str) -> int:
    """The block from which the contract's logs can be had, if the node has dropped older ones."""
    head = node.head().number

    def is_served(number: int) -> bool:
        request = logs_request(_query(address, ()), range(number, number + 1))
        return not isinstance(node.rpc.outcomes([request])[0], RpcError)

    oldest = 0 if is_served(0) else bisect_left(range(head), True, key=is_served)
    index = _index(node, address, ())
    for entry in sorted(index.entries() if index else (), key=lambda each: -each.first):
        oldest = entry.first if entry.first < oldest <= entry.last + 1 else oldest
    return oldest


def forget_logs(node: Node, address: str) -> None:
    """Drop what the index has of a contract, which a faulty node may have left incomplete."""
    if index := _index(node, address, ()):
        for entry in index.entries():
            index.remove(entry)


class _Reader:
    def __init__(self, node: Node, query: Json, head: Block, index: Index) -> None:
        self._node, self._query, self._head, self._index = node, query, head, index

    def logs(self, blocks: range) -> Iterator[Log]:
        """Those of `blocks`, and perhaps some around them. One file is in memory at a time."""
        start, before = blocks.start, None
        while start < blocks.stop:
            entries = sorted(self._index.entries(), key=lambda entry: -entry.last)
            # A stretch that ends just before the start is carried on, so that files stay few.
            near = (e for e in entries if e.first <= start <= e.last + (before is None))
            if stored := next(filter(None, map(self._load, near)), None):
                yield from (log for log in stored.logs if log.block_number >= start)
                start, before = max(start, stored.entry.last + 1), stored
                continue
            stop = min([blocks.stop, *(each.first for each in entries if each.first > start)])
            yield from self._fill(range(start, stop), before)
            start, before = stop, None

    def _load(self, entry: Entry) -> Stretch | None:
        """As much of the stretch as is on our fork."""
        stretch = self._index.load(entry)
        if stretch is None or self._is_on_chain(stretch.marks[-1]):
            return stretch
        with_logs = {(log.block_number, log.block_hash) for log in stretch.logs}
        marks = sorted({*stretch.marks, *with_logs})
        kept = bisect_left(marks, True, key=lambda mark: not self._is_on_chain(mark))
        # The search may have run across a reorganisation, so its answer is checked.
        shorter = stretch.up_to(marks[kept - 1]) if kept else None
        if shorter and not self._is_on_chain(shorter.marks[-1]):
            shorter = None
        self._index.remove(entry)
        if shorter:
            self._index.save(shorter)
        return shorter

    def _fill(self, gap: range, before: Stretch | None) -> Iterator[Log]:
        if before and before.entry.last + 1 != gap.start:
            before = None
        unsaved, saved_at, found = gap[:0], clock.now(), list[Log]()
        try:
            for last, logs in _fetch(self._node, self._query, gap, self._head):
                yield from logs
                found += logs
                unsaved = range(unsaved.start, last + 1)
                is_overdue = clock.now() - saved_at > SAVE_EVERY
                if last == gap[-1] or len(found) >= LOGS_IN_A_FILE or is_overdue:
                    before = self._save(unsaved, found, before)
                    unsaved, saved_at, found = range(last + 1, last + 1), clock.now(), []
                if is_overdue and last < gap[-1]:
                    self._node.notify(f"Reading old logs: {gap[-1] - last:,} blocks are left.")
        except (OutOfTimeError, HistoryError, KeyboardInterrupt):
            if unsaved:
                with suppress(ChainError), clock.time_limit(TIME_TO_SAVE):
                    self._save(unsaved, found, before)
            raise

    def _save(self, blocks: range, logs: list[Log], before: Stretch | None) -> Stretch:
        safe = self._head.number - SAFE_DEPTH
        marks = [self._mark(number) for number in sorted({safe, blocks[-1]}) if number in blocks]
        if not self._node.is_canonical(self._head):
            raise ReorganisedError(f"Block {self._head.number} was replaced while it was read.")
        is_joined = before is not None and len(before.logs) + len(logs) <= LOGS_IN_A_FILE
        stretch = before if before and is_joined else Stretch(blocks.start, (), [])
        for mark in marks:
            stretch = stretch.followed_by(mark, logs if mark is marks[-1] else [])
        self._index.save(stretch)
        for entry in self._index.entries():
            is_within = stretch.first <= entry.first and entry.last <= blocks[-1]
            if is_within and entry != stretch.entry:
                self._index.remove(entry)
        return stretch

    def _mark(self, number: int) -> Mark:
        block = self._head if number == self._head.number else self._node.known_block(number)
        return number, block.hash

    def _is_on_chain(self, mark: Mark) -> bool:
        if mark[0] <= self._head.number:
            return self._mark(mark[0]) == mark
        block = self._node.block(mark[0])  # Another process may have read further.
        return block is not None and block.hash == mark[1]


def _fetch(node: Node, query: Json, blocks: range, head: Block) -> Iterator[tuple[int, list[Log]]]:
    """As `search`, at the node in use, and at the others for what that one does not serve."""
    searches: dict[Link, Iterator[tuple[int, list[Log]]]] = {}
    start = blocks.start

    def next_piece(link: Link, patience: float) -> tuple[int, list[Log]]:
        going = searches.pop(link, None)
        searches.clear()
        going = going or search(link, patience, query, range(start, blocks.stop), head)
        piece = next(going)
        searches[link] = going
        return piece

    def from_some_node() -> tuple[int, list[Log]]:
        if searches and (link := next(iter(searches))) is not node.rpc.links[0]:
            with suppress(HistoryError, UnreachableError):
                return next_piece(link, node.rpc.patience)
        try:
            return node.rpc.with_failover(next_piece)
        except HistoryError:
            for link in node.rpc.others():
                with suppress(HistoryError, UnreachableError):
                    return next_piece(link, node.rpc.patience)
            raise

    while start < blocks.stop:
        last, logs = from_some_node()
        start = last + 1
        yield last, logs


def _index(node: Node, address: str, scope: Sequence[bytes]) -> Index | None:
    """A chain that ends with this program is not worth a place on disk."""
    root = None if node.is_private else cache_folder()
    return Index(root, node.chain_id, address, scope) if root else None


def _query(address: str, topics: Sequence[Sequence[bytes] | set[bytes]]) -> Json:
    encoded = [sorted(map(to_hex, choices)) or None for choices in topics]
    while encoded and encoded[-1] is None:
        encoded.pop()
    return {"address": address, "topics": encoded}


def _matches(log: Log, wanted: Sequence[set[bytes]]) -> bool:
    return len(log.topics) >= len(wanted) and all(
        not choices or topic in choices for topic, choices in zip(log.topics, wanted, strict=False)
    )
