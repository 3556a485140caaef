"""IPFS blocks, each checked against its CID and then kept on disk."""

import hashlib
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import libipld
from eth_hash.auto import keccak

from triobol.court.cases.gateway import Gateway
from triobol.court.cases.limits import MEBIBYTE, Deadline, DocumentError
from triobol.errors import InputError
from triobol.files.atomic import write_bytes

LARGEST_CACHE = 512 * MEBIBYTE

_IDENTITY = 0
# By their multihash codes. A shortened digest matches none of them.
_HASHES: dict[int, Callable[[bytes], bytes]] = {
    0x12: lambda block: hashlib.sha256(block).digest(),
    0x13: lambda block: hashlib.sha512(block).digest(),
    0x16: lambda block: hashlib.sha3_256(block).digest(),
    0x1B: keccak,
    0xB220: lambda block: hashlib.blake2b(block, digest_size=32).digest(),
}


@dataclass(frozen=True, slots=True)
class Cid:
    text: str
    codec: int
    hash_code: int
    digest: bytes

    @classmethod
    def parse(cls, cid: str | bytes) -> "Cid":
        # The library also takes paths, and only what was checked may go into a URL.
        if isinstance(cid, bytes) or (cid.isascii() and cid.isalnum()):
            with suppress(ValueError):
                fields = libipld.decode_cid(cid)
                text = cid if isinstance(cid, str) else libipld.encode_cid(cid)
                return cls(text, fields["codec"], fields["hash"]["code"], fields["hash"]["digest"])
        raise DocumentError("It names no valid IPFS CID.")

    @property
    def file_name(self) -> str:
        return f"{self.hash_code:x}-{self.digest.hex()}.block"

    def matches(self, block: bytes) -> bool:
        return _HASHES[self.hash_code](block) == self.digest


class BlockCache:
    """A cache that cannot be read or written costs time, and nothing else."""

    def __init__(self, root: Path | None) -> None:
        self._folder = root and root / "ipfs"
        self._unweighed = LARGEST_CACHE

    def get(self, cid: Cid) -> bytes | None:
        with suppress(OSError):
            if self._folder and cid.matches(block := (self._folder / cid.file_name).read_bytes()):
                return block
        return None

    def put(self, cid: Cid, block: bytes) -> None:
        if self._folder is None:
            return
        with suppress(OSError, InputError):
            write_bytes(self._folder / cid.file_name, block)
            self._unweighed += len(block)
            if self._unweighed > LARGEST_CACHE // 16:
                self._unweighed = 0
                _drop_oldest(self._folder)


def _drop_oldest(folder: Path) -> None:
    kept = 0
    for path in sorted(folder.glob("*.block"), key=os.path.getmtime, reverse=True):
        if (kept := kept + path.stat().st_size) > LARGEST_CACHE:
            path.unlink()


def read_block(
    cid: Cid, cache: BlockCache, gateways: Sequence[Gateway], deadline: Deadline
) -> bytes:
    """From the cache, or else from the first gateway that has the right bytes."""
    if cid.hash_code == _IDENTITY:
        return cid.digest
    if cid.hash_code not in _HASHES:
        raise DocumentError(f"Its CID uses hash {cid.hash_code:#x}, which cannot be checked here.")
    if (cached := cache.get(cid)) is not None:
        return cached
    problems = []
    for gateway in gateways:
        try:
            if cid.matches(block := gateway.block(cid.text, deadline)):
                cache.put(cid, block)
                return block
            problems.append("The gateway sent content that does not match the CID.")
        except DocumentError as error:
            problems.append(str(error))
    raise DocumentError(
        " ".join(dict.fromkeys(problems)) or "It is on IPFS. Name a gateway with --ipfs-gateway."
    )
