"""Files and directories in IPFS, put together from checked blocks.

The formats are dag-pb and UnixFS: https://specs.ipfs.tech/unixfs/
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Annotated

import mmh3
from pure_protobuf.annotations import Field, uint
from pure_protobuf.message import BaseMessage

from triobol.court.cases.blocks import Cid
from triobol.court.cases.limits import DocumentError, too_large

MOST_BLOCKS = 2048
DEEPEST_NESTING = 32

_RAW_CODEC, _DAG_PB_CODEC, _JSON_CODEC = 0x55, 0x70, 0x0200
_RAW, _DIRECTORY, _FILE, _SHARDED_DIRECTORY = 0, 1, 2, 5
_FANOUTS = [2**bits for bits in range(3, 11)]


@dataclass
class _Link(BaseMessage):
    cid: Annotated[bytes, Field(1)] = b""
    name: Annotated[bytes, Field(2)] = b""


@dataclass
class _Entry(BaseMessage):
    kind: Annotated[uint, Field(1)] = uint(_RAW)  # noqa: RUF009 (a number)
    content: Annotated[bytes, Field(2)] = b""
    size: Annotated[uint | None, Field(3)] = None
    fanout: Annotated[uint | None, Field(6)] = None


@dataclass
class _Node(BaseMessage):
    entry: Annotated[_Entry, Field(1)] = field(default_factory=_Entry)
    links: Annotated[list[_Link], Field(2)] = field(default_factory=list)


def read_file(root: Cid, names: Sequence[str], limit: int, block: Callable[[Cid], bytes]) -> bytes:
    """The file at a path under `root`, of `limit` bytes at most."""
    walk = _Walk(block, limit)
    node = walk.open(root)
    for name in names:
        node = walk.open(walk.find(node, name))
    walk.collect(node, 0)
    return bytes(walk.content)


class _Walk:
    def __init__(self, block: Callable[[Cid], bytes], limit: int) -> None:
        self.content = bytearray()
        self._block = block
        self._limit = limit
        self._opened = 0

    def open(self, cid: Cid) -> _Node:
        # A few blocks that link to each other many times can stand for an endless file.
        self._opened += 1
        if self._opened > MOST_BLOCKS:
            raise DocumentError(f"It is made of more than {MOST_BLOCKS:,} blocks.")
        if cid.codec in (_RAW_CODEC, _JSON_CODEC):
            return _Node(_Entry(content=self._block(cid)))
        if cid.codec != _DAG_PB_CODEC:
            raise DocumentError("Its CID names something other than a file.")
        block = self._block(cid)
        try:
            return _Node.loads(block)
        except (ValueError, EOFError, OverflowError):
            raise DocumentError("One of its IPFS blocks is malformed.") from None

    def find(self, directory: _Node, name: str) -> Cid:
        wanted = name.encode()
        if directory.entry.kind == _SHARDED_DIRECTORY:
            found = self._find_in_shards(directory, wanted)
        else:
            found = _linked(directory, wanted) if directory.entry.kind == _DIRECTORY else None
        if found is None:
            raise DocumentError(f"Its IPFS directory holds no {name[:80]!r}.")
        return found

    def collect(self, node: _Node, depth: int) -> None:
        if node.entry.kind not in (_RAW, _FILE):
            raise DocumentError("It is an IPFS directory or link, not a file.")
        if depth > DEEPEST_NESTING:
            raise DocumentError(f"Its blocks are nested more than {DEEPEST_NESTING} deep.")
        self.content += node.entry.content
        if max(len(self.content), node.entry.size or 0) > self._limit:
            raise too_large(self._limit)
        for link in node.links:
            self.collect(self.open(Cid.parse(link.cid)), depth + 1)

    def _find_in_shards(self, shard: _Node, name: bytes) -> Cid | None:
        """Each level takes the next bits of the name's hash, and prefixes its links with them."""
        digest, unused_bits = mmh3.hash64(name, signed=False)[0], 64
        while (fanout := shard.entry.fanout or 0) in _FANOUTS:
            if (unused_bits := unused_bits - (fanout - 1).bit_length()) < 0:
                break
            prefix = b"%0*X" % (len(f"{fanout - 1:X}"), (digest >> unused_bits) % fanout)
            if (deeper := _linked(shard, prefix)) is None:
                return _linked(shard, prefix + name)
            shard = self.open(deeper)
        return None


def _linked(node: _Node, name: bytes) -> Cid | None:
    return next((Cid.parse(link.cid) for link in node.links if link.name == name), None)
