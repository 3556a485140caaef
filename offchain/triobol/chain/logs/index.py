"""The logs that have been read, kept on disk so that no node is asked for them twice.

It is only a cache. Each file holds all the logs of a stretch of blocks, and is named for the
stretch and the hash of its last block, which identifies its fork. A file is written in one step and
never changed, so processes need no lock. One that is damaged or gone is simply read again.
"""

import gzip
import json
import os
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from triobol.chain.rpc.records import Log
from triobol.files.atomic import write_bytes
from triobol.files.documents import parse_json

FOLDER_VARIABLE = "TRIOBOL_CACHE"
FILE_NAME = re.compile(r"(\d+)-(\d+)-(0x[0-9a-f]{64})\.json\.gz")
DAMAGE = (OSError, EOFError, zlib.error, ValueError, TypeError, KeyError, AttributeError)

# A block's number and hash.
Mark = tuple[int, str]


@dataclass(frozen=True, slots=True)
class Entry:
    """What a file's name says."""

    first: int
    last: int
    last_hash: str

    @property
    def name(self) -> str:
        return f"{self.first}-{self.last}-{self.last_hash}.json.gz"


@dataclass(frozen=True, slots=True)
class Stretch:
    """All the logs from block `first` to the last of `marks`, on the fork that the marks are on.

    After a reorganisation, the stretch still holds up to the newest mark that is on the chain.
    """

    first: int
    marks: tuple[Mark, ...]
    logs: Sequence[Log]

    @property
    def entry(self) -> Entry:
        return Entry(self.first, *self.marks[-1])

    def up_to(self, mark: Mark) -> "Stretch":
        earlier = [each for each in self.marks if each[0] < mark[0]]
        logs = [log for log in self.logs if log.block_number <= mark[0]]
        return Stretch(self.first, (*earlier, mark), logs)

    def followed_by(self, mark: Mark, logs: Sequence[Log]) -> "Stretch":
        """Of the marks whose distances from the end are within a factor of two, one is kept."""
        oldest = {(mark[0] - each[0]).bit_length(): each for each in reversed(self.marks)}
        return Stretch(self.first, (*sorted(oldest.values()), mark), [*self.logs, *logs])


def cache_folder() -> Path | None:
    """None if the user has turned the cache off, or has no home."""
    if FOLDER_VARIABLE in os.environ:
        named = os.environ[FOLDER_VARIABLE]
        return Path(named) if named else None
    try:
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "triobol")
    except RuntimeError:
        return None


class Index:
    """One contract's logs whose first topic is in `scope`, or all of them if that is empty."""

    def __init__(self, root: Path, chain_id: int, address: str, scope: Sequence[bytes]) -> None:
        suffix = f"-{sha256(b''.join(sorted(set(scope)))).hexdigest()[:16]}" if scope else ""
        self._key = f"{chain_id}/{address.lower()}{suffix}"
        self._folder = root / "logs" / self._key

    def entries(self) -> Iterator[Entry]:
        with suppress(OSError, ValueError):
            for path in list(self._folder.iterdir()):
                if name := FILE_NAME.fullmatch(path.name):
                    yield Entry(int(name[1]), int(name[2]), name[3])

    def load(self, entry: Entry) -> Stretch | None:
        try:  # gzip's checksum finds damage, and the key a file that was moved.
            stored = parse_json(gzip.decompress((self._folder / entry.name).read_bytes()), entry)
            if stored["key"] == f"{self._key}/{entry.name}":
                marks = tuple((number, block_hash) for number, block_hash in stored["marks"])
                return Stretch(entry.first, marks, [Log.parse(log) for log in stored["logs"]])
        except DAMAGE:
            pass
        self.remove(entry)
        return None

    def save(self, stretch: Stretch) -> None:
        stored = {
            "key": f"{self._key}/{stretch.entry.name}",
            "marks": stretch.marks,
            "logs": [log.as_json() for log in stretch.logs],
        }
        content = gzip.compress(json.dumps(stored).encode(), compresslevel=3)
        with suppress(OSError, ValueError):  # A full or read-only disk only costs requests.
            write_bytes(self._folder / stretch.entry.name, content)

    def remove(self, entry: Entry) -> None:
        with suppress(OSError):
            (self._folder / entry.name).unlink()
