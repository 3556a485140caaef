"""From files of any shape, or rows in memory, to columns of text with a cell for each seat."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import numpy as np

from triobol.errors import InputError
from triobol.files.documents import naming, read_bytes
from triobol.files.tabular.cells import quoted
from triobol.files.tabular.encodings import looks_like_json
from triobol.files.tabular.json_entries import JsonEntries
from triobol.files.tabular.memory import sheet_in_memory
from triobol.files.tabular.rows import Sheet, read_sheet
from triobol.files.votes.columns import Column, Columns, Places, check_seats
from triobol.files.votes.documents.sheet import json_sheet
from triobol.files.votes.layout import (
    AMOUNT_NAMES,
    SEAT_ROLES,
    TRUTH_NAMES,
    VOTE_NAMES,
    chosen_headings,
    has_headings,
    is_by_position,
    listed,
)
from triobol.files.votes.names import read_names
from triobol.files.votes.options import LIMITS, Reading, is_path, name_of
from triobol.files.votes.record import group
from triobol.files.votes.shapes.crowd import find_export, read_export
from triobol.files.votes.shapes.long import read_long
from triobol.files.votes.shapes.wide import read_wide
from triobol.files.votes.shapes.wide_layout import WideLayout, find_wide_layout
from triobol.files.votes.totals import without_totals
from triobol.files.votes.words import label_key
from triobol.game.arrays import Integers


@dataclass(frozen=True)
class Seats:
    """`name` is what messages call their source."""

    name: str
    columns: Columns
    decimal_mark: str | None
    notes: list[str]


def read_seats(sources: Sequence[object], reading: Reading, with_amounts: bool, name: str) -> Seats:
    """`name` is for rows in memory, and for several files together."""
    if len(sources) == 1:
        return _read_one(sources[0], reading, with_amounts, name_of(sources[0], name), "")
    paths = [Path(name_of(source, name)) for source in sources]
    if sum(path.stat().st_size for path in paths if path.is_file()) > LIMITS.bytes:
        raise InputError(f"The files together are over the limit of {LIMITS.megabytes} MB.")
    parts, seats = [], 0
    for path in paths:
        parts.append(_read_one(path, reading, with_amounts, str(path), f"{path}:"))
        seats += len(parts[-1].columns["vote"].codes)
        with naming(name):
            check_seats(seats)
    with naming(name):
        return _joined(parts, reading, name)


def open_sheet(
    source: object, name: str, reading: Reading, notes: list[str], *, of_truths: bool = False
) -> Sheet:
    flag = "--truth-sheet" if of_truths else "--sheet"
    title = reading.truth_sheet if of_truths else reading.sheet
    content = read_bytes(Path(source), LIMITS.bytes) if is_path(source) else None
    with naming(name):
        if content is not None and not looks_like_json(content):
            return read_sheet(
                content,
                LIMITS,
                _holds_truths if of_truths else lambda sheet: _holds_votes(sheet, reading),
                title=title,
                encoding=reading.encoding,
                how_to_choose=f"Choose one with {flag}.",
            )
        if title is not None:
            kind = "these are rows" if content is None else "this is JSON"
            raise InputError(f"{flag} chooses a sheet of a workbook, but {kind}.")
        if content is None:
            return sheet_in_memory(source, LIMITS)
        entries = JsonEntries(content, LIMITS, reading.encoding)
        return json_sheet(entries, notes, of_truths=of_truths)


def _holds_truths(sheet: Sheet) -> bool:
    return has_headings(sheet, TRUTH_NAMES, tuple(TRUTH_NAMES))


def _holds_votes(sheet: Sheet, reading: Reading) -> bool:
    return bool(
        has_headings(sheet, VOTE_NAMES, SEAT_ROLES)
        or find_export(sheet)
        or _plainly_wide(sheet, reading)
    )


def _plainly_wide(sheet: Sheet, reading: Reading) -> WideLayout | None:
    chosen = chosen_headings(reading.columns, {**VOTE_NAMES, **AMOUNT_NAMES}, "--columns")
    if is_by_position(reading.columns) or chosen.keys() & {"juror", "vote"}:
        return None
    if has_headings(sheet, VOTE_NAMES, SEAT_ROLES):
        return None
    try:
        found = find_wide_layout(sheet, reading)
    except InputError:
        return None
    return found if found.is_plain else None


def _read_one(
    source: object, reading: Reading, with_amounts: bool, name: str, row_prefix: str
) -> Seats:
    notes: list[str] = []
    sheet = open_sheet(source, name, reading, notes)
    with naming(name):
        export = None if reading.wide or is_by_position(reading.columns) else find_export(sheet)
        wide = None
        if export:
            columns = read_export(sheet, export, reading, notes)
        elif wide := (find_wide_layout if reading.wide else _plainly_wide)(sheet, reading):
            columns = read_wide(sheet, wide, reading.words, row_prefix, notes)
        else:
            columns = read_long(sheet, reading.columns, with_amounts, notes)
        columns = without_totals(columns, wide is not None, notes)
    return Seats(name, columns, sheet.usual_decimal_mark, notes)


def _joined(parts: Sequence[Seats], reading: Reading, name: str) -> Seats:
    """A name means the same case or juror in every file."""
    own = [part.columns["vote"].places for part in parts]
    sizes = [len(each.numbers) for each in own]
    places = Places(
        np.concatenate([each.numbers for each in own]),
        [f"{part.name}, {each.nouns[0]}" for part, each in zip(parts, own, strict=True)],
        list(accumulate(sizes[:-1], initial=0)),
    )
    roles = dict.fromkeys(role for part in parts for role in part.columns)
    for role in roles.keys() & AMOUNT_NAMES.keys():
        for part in parts:
            if role not in part.columns:
                raise InputError(f"{part.name} has no column for the {role}, as another file has.")
    columns = {
        role: Column.stacked(
            [
                part.columns.get(role) or Column.empty(at)
                for part, at in zip(parts, own, strict=True)
            ],
            places,
        )
        for role in roles
    }
    _check_overlap(columns, np.repeat(np.arange(len(parts)), sizes))
    if not reading.words.labels:
        _check_labels(parts, reading)
    marks = {part.decimal_mark for part in parts}
    return Seats(name, columns, marks.pop() if len(marks) == 1 else None, _notes(parts))


def _check_overlap(columns: Columns, files: Integers) -> None:
    """Exports that overlap would count votes twice."""
    cases, jurors = read_names(columns["case"], "case"), read_names(columns["juror"], "juror")
    rounds = [columns["round"].merged(label_key).codes] if "round" in columns else []
    seats, firsts = group(cases.codes, jurors.codes, *rounds)
    for seat in np.flatnonzero(files != files[firsts][seats])[:1].tolist():
        raise InputError(
            f"{cases.places.pair(firsts[seats[seat]], seat)} both hold the vote of "
            f"{quoted(jurors.texts[jurors.codes[seat]])} on case "
            f"{quoted(cases.texts[cases.codes[seat]])}. Drop the overlap or, if these are "
            "different cases, rename them."
        )


def _check_labels(parts: Sequence[Seats], reading: Reading) -> None:
    """Files that spell their labels differently would seem to have twice as many."""
    found = []
    for part in parts:
        texts = part.columns["vote"].texts
        keys = set(filter(reading.words.may_be_label, map(label_key, texts)))
        if len(keys) > 1:
            found.append((part.name, keys))
    first_name, first = max(found, key=lambda each: len(each[1]), default=("", set()))
    for name, keys in found:
        if not keys & first and not all(key.isdigit() for key in keys | first):
            raise InputError(
                f"{first_name} has the labels {listed(sorted(first))}, but {name} has "
                f"{listed(sorted(keys))}. Spell them alike, or list them all with --labels."
            )


def _notes(parts: Sequence[Seats]) -> list[str]:
    """Each note once, with the files that it is about."""
    files: dict[str, list[str]] = {}
    for part in parts:
        for note in part.notes:
            files.setdefault(note, []).append(part.name)
    return [
        note
        if len(names) == len(parts)
        else f"{names[0]}{f' and {len(names) - 1:,} more' * (len(names) > 1)}: {note}"
        for note, names in files.items()
    ]
