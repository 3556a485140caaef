"""Columns of text, held compactly, each of whose cells can be traced to its file and row."""

from array import array
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from operator import itemgetter
from typing import Self

import numpy as np

from triobol.errors import InputError
from triobol.files.tabular.cells import tidy
from triobol.files.tabular.encodings import is_undecoded
from triobol.files.tabular.rows import Sheet
from triobol.files.votes.layout import Layout
from triobol.files.votes.options import LIMITS
from triobol.game.arrays import Booleans, Integers

_BATCH_CELLS, _FEWEST_BATCH_ROWS = 4000, 16
_MOST_CELLS = 10 * LIMITS.rows


@dataclass(frozen=True)
class Places:
    """Each cell's row number. With several files, `starts` has each one's first cell."""

    numbers: Integers
    nouns: Sequence[str] = ("row",)
    starts: Sequence[int] = (0,)

    def at(self, cell: int) -> str:
        return f"{self.nouns[bisect_right(self.starts, cell) - 1]} {self.numbers[cell]}"

    def pair(self, one: int, other: int) -> str:
        first, second = sorted((one, other))
        if tuple(self.nouns) == ("row",):
            return f"rows {self.numbers[first]} and {self.numbers[second]}"
        return f"{self.at(first)} and {self.at(second)}"

    def take(self, rows: Integers | Booleans) -> Self:
        return replace(self, numbers=self.numbers[rows])


@dataclass(frozen=True)
class Column:
    """A column's distinct texts, and which of them each row holds."""

    texts: list[str]
    codes: Integers
    places: Places

    @classmethod
    def empty(cls, places: Places) -> Self:
        return cls([""], np.zeros_like(places.numbers), places)

    @classmethod
    def stacked(cls, columns: Sequence[Self], places: Places) -> Self:
        """The columns one under another."""
        known = new_codes()
        codes = [np.array(look_up(known, each.texts))[each.codes] for each in columns]
        return cls(list(known), np.concatenate(codes), places)

    def place_of(self, code: int) -> str:
        return self.places.at(int(np.argmax(self.codes == code)))

    def where(self, test: Callable[[str], object]) -> Booleans:
        """Whether each row's text passes the test."""
        return np.array([bool(test(text)) for text in self.texts])[self.codes]

    def mapped(self, change: Callable[[str], str]) -> "Column":
        changed = Column(list(map(change, self.texts)), self.codes, self.places)
        return Column.stacked([changed], self.places)

    def take(self, rows: Integers | Booleans, places: Places) -> "Column":
        """Only these rows, which stand at these `places`."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.texts)) > 0
        texts = [self.texts[code] for code in np.flatnonzero(used).tolist()]
        return Column(texts, (np.cumsum(used) - 1)[codes], places)

    def merged(self, key: Callable[[str], str]) -> "Column":
        """The column with texts of one key made one, in the spelling that comes first."""
        if all(text.isascii() and key(tidy(text)) == text for text in self.texts):
            return self
        codes: dict[str, int] = {}
        texts: list[str] = []
        recoded = []
        for code, text in enumerate(self.texts):
            if is_undecoded(text):
                raise InputError(
                    f"{self.place_of(code)} is not UTF-8. Save the file as UTF-8, "
                    "or name its encoding, as in --encoding cp1252."
                )
            shown = tidy(text)
            recoded.append(codes.setdefault(key(shown), len(codes)))
            if len(codes) > len(texts):
                texts.append(shown)
        return Column(texts, np.array(recoded, dtype=np.int64)[self.codes], self.places)


Columns = dict[str, Column]
"""Columns of one length, by role."""


def take(columns: Columns, rows: Integers | Booleans) -> Columns:
    if rows.dtype == bool and rows.all():
        return columns
    places = next(iter(columns.values())).places.take(rows)
    if not len(places.numbers):
        raise InputError("no row holds a vote. Check which column is the vote.")
    return {role: column.take(rows, places) for role, column in columns.items()}


def read_columns(sheet: Sheet, layout: Layout) -> Columns:
    """The columns of each role."""
    width = max(layout.places.values()) + 1
    reader = ColumnReader(sheet, layout, width)
    for _ in reader.batches():
        check_seats(len(reader.numbers))
        if len(reader.numbers) * len(layout.places) > _MOST_CELLS:
            raise InputError(f"there are over {_MOST_CELLS:,} cells. Drop the columns not needed.")
    return reader.columns()


class ColumnReader:
    """Gathers the columns of each role. A short row ends in empty cells."""

    def __init__(self, sheet: Sheet, layout: Layout, width: int) -> None:
        self.numbers = array("q")
        self._sheet, self._layout, self._width = sheet, layout, width
        self._codes = {role: array("q") for role in layout.places}
        self._known = {role: new_codes() for role in layout.places}

    def batches(self) -> Iterator[list[str]]:
        """Reads on, giving the first `width` cells of some rows at a time, end to end."""
        rows = islice(self._sheet.rows(), self._layout.start, None)
        while cells := self._next_batch(rows):
            for role, place in self._layout.places.items():
                self._codes[role].fromlist(look_up(self._known[role], cells[place :: self._width]))
            yield cells
        if not self.numbers:
            raise InputError("there are no rows under the header.")

    def places(self) -> Places:
        return Places(np.asarray(self.numbers), (self._sheet.row_noun,))

    def columns(self) -> Columns:
        places = self.places()
        return {
            role: Column(list(self._known[role]), np.asarray(codes), places)
            for role, codes in self._codes.items()
        }

    def _next_batch(self, rows: Iterable[tuple[int, list[str]]]) -> list[str]:
        batch: list[str] = []
        header, width, numbers = self._layout.header, self._width, self.numbers
        most, full = max(width, len(header)), max(_BATCH_CELLS, width * _FEWEST_BATCH_ROWS)
        for number, cells in rows:
            # Files that were joined repeat their header.
            if cells == header:
                continue
            if len(cells) != width:
                if header and any(cells[most:]):
                    raise InputError(
                        f"row {number} has more cells than the header. Put quotation marks around "
                        "any cell that holds the separator."
                    )
                cells = cells[:width] + [""] * (width - len(cells))
            numbers.append(number)
            batch += cells
            if len(batch) >= full:
                break
        return batch


def check_seats(seats: int) -> None:
    if seats > LIMITS.rows:
        raise InputError(f"this is over the limit of {LIMITS.rows:,} seats.")


def new_codes() -> dict[str, int]:
    """A dictionary that gives each new text the next number."""
    return defaultdict(count().__next__)


def look_up(codes: Mapping[str, int], texts: Sequence[str]) -> list[int]:
    """In one call, which lets the processor overlap its waits on a large dictionary."""
    return list(itemgetter(*texts)(codes)) if len(texts) > 1 else [codes[texts[0]]]
