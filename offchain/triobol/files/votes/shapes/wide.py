"""A row for each case, and a column for each juror."""

from array import array
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from triobol.errors import InputError
from triobol.files.tabular.cells import quoted
from triobol.files.tabular.rows import Sheet
from triobol.files.votes.columns import (
    Column,
    ColumnReader,
    Columns,
    check_seats,
    look_up,
    new_codes,
    take,
)
from triobol.files.votes.layout import listed
from triobol.files.votes.record import group
from triobol.files.votes.shapes.wide_layout import WideLayout
from triobol.files.votes.words import Words, label_key
from triobol.formatting import count
from triobol.game.arrays import Integers

# How programs write a cell that holds nothing.
_VACANT = frozenset({"", "na", "n/a", "nan", "null", "\\n", "<na>", "#n/a"})


def read_wide(
    sheet: Sheet, found: WideLayout, words: Words, row_prefix: str, notes: list[str]
) -> Columns:
    """Without a column of cases, each is named by `row_prefix` and its place among the rows."""
    layout, jurors = found.layout, np.array(found.jurors, dtype=np.int64)
    if len(jurors) < 2:
        raise InputError(
            "--wide needs a column for each of two jurors or more. Give each column's role, as in "
            "--columns case,juror,juror,truth, or drop --wide."
        )
    width = max([*found.jurors, *layout.places.values()]) + 1
    reader = ColumnReader(sheet, layout, width)
    texts, cells, codes = _filled_cells(reader.batches(), width, found.jurors, words)
    rows, places, by_row = cells // width, reader.places(), reader.columns()
    if not len(rows):
        raise InputError("no row holds a vote. Check which columns are the jurors'.")
    if "case" not in by_row:
        numbers = np.arange(len(places.numbers))
        by_row["case"] = Column([f"{row_prefix}{row + 1}" for row in numbers], numbers, places)
    _check_cases(by_row)
    columns = take(by_row, rows)
    seats, every = columns["case"].places, np.arange(len(rows))
    names = _juror_names(layout.header, found.jurors)
    seat_jurors = np.searchsorted(jurors, cells % width)
    columns["juror"] = Column(names, seat_jurors, seats).take(every, seats)
    columns["vote"] = Column(texts, codes, seats).take(every, seats)
    notes.append(
        f"Read a column for each juror: {listed(names)}."
        + f" {places.at(0).capitalize()} was taken for votes, not a header." * (not layout.header)
    )
    if empty := len(places.numbers) * len(jurors) - len(rows):
        notes.append(
            f"{count(empty, 'cell')} with no value: the juror was taken not to sit on that case. "
            "If she sat and did not vote, give the cell's text, as in --absent ''."
        )
    notes += layout.unused_note(found.jurors)
    return columns


def _filled_cells(
    batches: Iterator[list[str]], width: int, jurors: Sequence[int], words: Words
) -> tuple[list[str], Integers, Integers]:
    """The distinct texts; then each seat's place among all the cells, and its text's code."""
    known, is_seat, passed = new_codes(), bytearray(), 0
    others = sorted(set(range(width)) - set(jurors))
    is_juror = np.isin(np.arange(width), jurors)
    cells, codes = array("q"), array("q")
    for batch in batches:
        for place in others:
            batch[place::width] = [""] * (len(batch) // width)
        found = np.array(look_up(known, batch), dtype=np.int64)
        fresh = list(islice(reversed(known), len(known) - len(is_seat)))
        is_seat.extend(
            key in words.meanings or key not in _VACANT for key in map(label_key, fresh[::-1])
        )
        filled = np.flatnonzero(
            np.frombuffer(is_seat, dtype=bool)[found].reshape(-1, width) & is_juror
        )
        cells.frombytes((filled + passed).astype(np.int64).tobytes())
        codes.frombytes(found[filled].tobytes())
        passed += len(batch)
        check_seats(len(cells))
    return list(known), np.asarray(cells), np.asarray(codes)


def _juror_names(header: Sequence[str], jurors: Sequence[int]) -> list[str]:
    names = [
        header[place] if place < len(header) and header[place] else f"column {place + 1}"
        for place in jurors
    ]
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(
                f"two columns are headed {quoted(name)}. Give each juror her own name."
            )
        seen.add(name)
    return names


def _check_cases(by_row: Columns) -> None:
    """A case in two rows suggests a row for each seat, or a first column that is not the case."""
    cases = by_row["case"]
    juries, firsts = group(*(by_row[role].codes for role in ("case", "round") if role in by_row))
    again = (firsts[juries] != np.arange(len(juries))) & cases.where(bool)
    for row in np.flatnonzero(again)[:1].tolist():
        raise InputError(
            f"{cases.places.pair(firsts[juries[row]], row)} both hold case "
            f"{quoted(cases.texts[cases.codes[row]])}, but a sheet with a column for each juror "
            "has one row for each. Give each column's role with --columns: as case,juror,vote if "
            "a row is one vote, or with --wide as _,juror,juror to number the cases by row."
        )
