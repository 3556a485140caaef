"""Many reads of one contract in few requests, since hosted nodes count each call of a batch."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from triobol.chain import clock
from triobol.chain.node import Node
from triobol.chain.reverts import RevertError
from triobol.chain.rpc.failures import RpcError
from triobol.court.abi import interface

WORD = 32
# `BatchReader` returns its answers as a contract's code, after one byte, and is itself init code.
MOST_BYTES = 24_576 - 1
MOST_READS = 150
RETRY_SECONDS = 3600.0


class Read(NamedTuple):
    """A call, of whose answer the `length` bytes from `start` on are wanted."""

    data: bytes
    start: int
    length: int

    def part_of(self, answer: bytes) -> bytes:
        end = self.start + self.length
        return answer[self.start : end] if end <= len(answer) else bytes(self.length)


class Batcher:
    """Reads through `BatchReader.sol`, or call by call where the node will not run it."""

    def __init__(self, node: Node, address: str) -> None:
        self._node = node
        self._address = address
        self._refused_at = -math.inf

    def read(self, reads: Sequence[Read], block: int | None) -> list[bytes]:
        """The wanted part of each answer, or zeros where the answer is too short."""
        if block is None and reads:
            block = self._node.head().number
        return [part for group in _groups(reads) for part in self._read_group(group, block)]

    def _read_group(self, reads: Sequence[Read], block: int | None) -> list[bytes]:
        is_tried = len(reads) > 1 and clock.now() > self._refused_at + RETRY_SECONDS
        if is_tried and (parts := self._in_one_call(reads, block)):
            return parts
        # If one of the calls reverts, this raises its error, and the node is not to blame.
        answers = self._node.call_many([(self._address, read.data) for read in reads], block=block)
        if is_tried:
            self._refused_at = clock.now()
        return [read.part_of(answer) for read, answer in zip(reads, answers, strict=True)]

    def _in_one_call(self, reads: Sequence[Read], block: int | None) -> list[bytes] | None:
        code = interface("BatchReader").creation_code(self._address, reads)
        with suppress(RevertError, RpcError):
            answers = self._node.call(None, code, block=block)
            parts, start = [], 1
            for read in reads:
                parts.append(answers[start : start + read.length])
                start += read.length
            if start == len(answers):
                return parts
        return None


def _groups(reads: Sequence[Read]) -> Iterator[list[Read]]:
    group: list[Read] = []
    size = 0
    for read in reads:
        if group and (size + read.length > MOST_BYTES or len(group) == MOST_READS):
            yield group
            group, size = [], 0
        group.append(read)
        size += read.length
    if group:
        yield group
