"""The record of a sweep's finished cells, from which an interrupted sweep resumes.

It holds lines of JSON: one that identifies the sweep, then one for each finished job.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from triobol.errors import InputError
from triobol.files.atomic import FORMAT, write_text
from triobol.files.documents import parse_json
from triobol.game.arrays import Floats, Integers, floats
from triobol.simulate.sweep.evaluators import COLUMNS
from triobol.simulate.sweep.jobs import Sweep


@dataclass(frozen=True)
class Entry:
    cells: Integers
    engine: str
    values: Floats


class Journal:
    def __init__(self, path: Path, sweep: Sweep) -> None:
        self.path = path
        self._size = sweep.size
        self._widths = range(len(COLUMNS), len(COLUMNS) + sweep.most_choices + 1)
        self._heading = json.dumps({"format": FORMAT, "sweep": sweep.fingerprint})

    def read(self) -> list[Entry]:
        """The jobs finished so far. One whose line was cut short or damaged will be done again."""
        if not self.path.exists():
            return []
        with self._explaining("read"):
            heading, *lines = self.path.read_bytes().split(b"\n")
        if heading.strip() != self._heading.encode():
            raise InputError(
                f"{self.path} holds the unfinished results of another sweep. Run that command "
                "again to finish it, name another output file, or discard it with --restart."
            )
        return [entry for line in lines if (entry := self._entry(line))]

    def add(self, entry: Entry) -> None:
        if not self.path.exists():
            write_text(self.path, self._heading)
        values = np.where(np.isnan(entry.values), np.array(None), entry.values).tolist()
        line = json.dumps({"cells": entry.cells.tolist(), "engine": entry.engine, "values": values})
        with self._explaining("write"), self.path.open("a", encoding="ascii") as file:
            # The break comes first, so that a line cut short never spoils the next.
            file.write("\n" + line)

    def discard(self) -> None:
        with self._explaining("remove"):
            self.path.unlink(missing_ok=True)

    def _entry(self, line: bytes) -> Entry | None:
        with suppress(ValueError, KeyError, TypeError, OverflowError):
            fields = parse_json(line, self.path)
            cells = np.array(fields["cells"], dtype=np.int64).ravel()
            values = floats(fields["values"]).reshape(len(cells), -1)
            is_whole = values.shape[1] in self._widths
            if is_whole and cells.min() >= 0 and cells.max() < self._size:
                return Entry(cells, str(fields["engine"]), values)
        return None

    @contextmanager
    def _explaining(self, action: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"Cannot {action} {self.path}: {error.strerror}.") from error
