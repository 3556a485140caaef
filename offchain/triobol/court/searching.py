"""Searching logs from the newest block back, so that a recent matter needs no old blocks."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from triobol.chain.logs.reading import oldest_readable_block
from triobol.chain.rpc.failures import HistoryError
from triobol.court.client import Court
from triobol.court.opening import with_first_block

FIRST_SEARCH_BLOCKS = 100

T = TypeVar("T")


def newest_first(court: Court, read: Callable[[int, int], list[T]], block: int) -> Iterator[T]:
    """What `read(first, last)` finds from `block` back to the court's first, as far as is asked."""
    span = FIRST_SEARCH_BLOCKS
    while block >= court.first_block:
        first = max(court.first_block, block - span + 1)
        try:
            yield from reversed(read(first, block))
        except HistoryError:
            oldest = oldest_readable_block(court.node, court.address)
            if first < oldest <= block:
                yield from reversed(read(oldest, block))
            raise
        block, span = first - 1, 2 * span
        if block > 0:
            with_first_block(court)
