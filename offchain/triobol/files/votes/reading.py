"""Votes, in a file or in memory: a row for each seat. The truth is a column, apart, or unknown."""

import os
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import TypeAlias, TypeGuard

import numpy as np

from triobol.amounts import MAX_WEI, WEI_PER_ETHER
from triobol.errors import InputError
from triobol.files.documents import naming, read_bytes
from triobol.files.tabular.cells import is_blank, quoted, read_numbers
from triobol.files.tabular.encodings import looks_like_json
from triobol.files.tabular.memory import Rows, as_pairs, sheet_in_memory
from triobol.files.tabular.rows import Limits, Sheet, read_sheet
from triobol.files.votes.columns import (
    AMOUNT_NAMES,
    TRUTH_NAMES,
    VOTE_NAMES,
    Column,
    ColumnChoice,
    Layout,
    Names,
    find_layout,
    has_headings,
    read_columns,
)
from triobol.files.votes.labels import Labels, label_key
from triobol.files.votes.record import UNKNOWN, Record, group
from triobol.game.arrays import Integers

LIMITS = Limits(megabytes=150, rows=2_000_000)
_ADDRESS = re.compile(r"0[xX][0-9a-fA-F]+")
# Exact spellings, since Nan and Na are names.
_NO_NAME = re.compile(r"|NaN|nan|NA|N/A|n/a|<NA>|NULL|null|None|\\N|#N/A|#[A-Z/0]+[!?]")
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d\d")
_NAME_ROLES = ("case", "juror")
_ARGUMENT_KINDS: list[tuple[tuple[str, ...], tuple[type, ...], str]] = [
    (("columns", "truth_columns"), (str, list, tuple, dict), "text, a list of roles or a dict"),
    (("labels",), (str, list, tuple), "text or a list of labels"),
    (("sheet", "truth_sheet", "encoding"), (str,), "a name"),
]

Source: TypeAlias = Path | str | Rows
"""A file's path, or rows in memory."""


@dataclass(frozen=True)
class Reading:
    """What the user says about her votes: the values of the flags of these names."""

    columns: ColumnChoice | None = None
    labels: str | Sequence[object] | None = None
    truth: Source | None = None
    truth_columns: ColumnChoice | None = None
    sheet: str | None = None
    truth_sheet: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for names, kinds, words in _ARGUMENT_KINDS:
            for name in names:
                if (value := getattr(self, name)) is not None and not isinstance(value, kinds):
                    raise InputError(f"{name} must be {words}, not {value!r:.40}.")
        if self.truth is None and (self.truth_columns or self.truth_sheet):
            raise InputError(
                "--truth-columns and --truth-sheet describe the file given by --truth."
            )


def is_path(source: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(source, str | os.PathLike)


def read_votes(
    source: Source, reading: Reading, *, with_amounts: bool = False, name: str = "votes"
) -> Record:
    """The record in a text or xlsx file, or in rows in memory, which messages call `name`.

    `with_amounts` also reads Kleros's columns of money.
    """
    names, required = {**VOTE_NAMES, **AMOUNT_NAMES}, ("case", "juror", "vote")
    name = _name_of(source, name)
    sheet = _sheet(source, name, names, required, reading.sheet, reading.encoding, "--sheet")
    with naming(name):
        layout = find_layout(sheet, names, required, reading.columns, "--columns")
        if not with_amounts:
            places = {role: at for role, at in layout.places.items() if role in VOTE_NAMES}
            layout = replace(layout, places=places)
        columns, notes = _columns(sheet, layout, "vote")
    if unused := layout.unused_headings:
        notes.append(f"Columns not used: {', '.join(map(quoted, unused[:12]))}.")
    return _record(columns, reading, notes, name, sheet.usual_decimal_mark)


def _name_of(source: object, in_memory: str) -> str:
    return str(Path(source)) if is_path(source) else in_memory


def _sheet(
    source: object,
    name: str,
    names: Names,
    required: Sequence[str],
    title: str | None,
    encoding: str | None,
    flag: str,
) -> Sheet:
    if not is_path(source):
        with naming(name):
            if title is not None:
                raise InputError(f"{flag} chooses a sheet of a workbook, but these are rows.")
            return sheet_in_memory(source, LIMITS)
    content = read_bytes(Path(source), LIMITS.bytes)
    with naming(name):
        if looks_like_json(content):
            raise InputError(f"this is JSON. Give rows of {', '.join(required)}, as CSV or xlsx.")
        return read_sheet(
            content,
            LIMITS,
            lambda sheet: has_headings(sheet, names, required),
            title=title,
            encoding=encoding,
            how_to_choose=f"Choose one with {flag}.",
        )


def _columns(sheet: Sheet, layout: Layout, answer: str) -> tuple[dict[str, Column], list[str]]:
    """The columns, without a first row whose answer shows it to be a header of unknown names."""
    columns = read_columns(sheet.rows(), layout)
    answers = columns[answer]
    is_header = (
        not layout.header
        and sum(not is_blank(text) for text in answers.texts[:4]) > 2
        and any(character.isalpha() for character in answers.texts[0])
        and not is_blank(answers.texts[0])
        and all(np.count_nonzero(column.codes == 0) == 1 for column in columns.values())
        and label_key(answers.texts[0]) not in map(label_key, answers.texts[1:])
    )
    if not is_header:
        return columns, []
    note = f"Row {answers.row_numbers[0]} was taken for a header."
    return {role: column.without_first_row() for role, column in columns.items()}, [note]


def _record(
    raw: Mapping[str, Column], reading: Reading, notes: list[str], source: str, decimal_mark: str
) -> Record:
    truth_file = None if reading.truth is None else _read_truth(reading.truth, reading)
    with naming(source):
        cases, jurors = (_names(raw[role], role) for role in _NAME_ROLES)
        answers = {
            role: raw[role].merged(label_key) for role in ("vote", "truth", "ruling") if role in raw
        }
        truths = [answers["truth"]] if "truth" in answers else []
        truths += [truth_file[1]] if truth_file else []
        labels = (
            Labels.found(answers["vote"], truths)
            if reading.labels is None
            else Labels.given(reading.labels)
        )
        votes = labels.read(answers["vote"], "vote")
        truth, ruling = (
            _for_each(cases, labels.read(answers[role], role), role)
            if role in answers
            else np.full(len(cases.texts), UNKNOWN)
            for role in ("truth", "ruling")
        )
        no_rounds = Column([""], np.zeros_like(cases.codes), cases.row_numbers)
        rounds = raw.get("round", no_rounds).merged(label_key)
        juries, firsts = group(cases.codes, rounds.codes)
        amounts = {
            role: _amounts(raw[role], role, juries, firsts, decimal_mark)
            for role in AMOUNT_NAMES
            if role in raw
        }
    if truth_file:
        with naming(_name_of(reading.truth, "truth")):
            truth = _with_truth_file(truth, cases, *truth_file, labels, notes)
    for role, column in zip(_NAME_ROLES, (cases, jurors), strict=True):
        notes += _near_twins(column.texts, role)
    return Record(
        name=Path(source).name,
        labels=labels.names,
        case_names=cases.texts,
        juror_names=jurors.texts,
        round_names=rounds.texts,
        seat_jury=juries,
        seat_juror=jurors.codes,
        seat_vote=votes,
        jury_case=cases.codes[firsts],
        jury_round=rounds.codes[firsts],
        case_truth=truth,
        case_ruling=ruling,
        jury_amounts=amounts,
        notes=notes,
    )


def _name_key(name: str) -> str:
    name = unicodedata.normalize("NFKC", name)
    if name.endswith(".0") and name[:-2].isdigit():
        return name[:-2]
    return name.lower() if _ADDRESS.fullmatch(name) else name


def _names(column: Column, role: str) -> Column:
    names = column.merged(_name_key)
    for code, name in enumerate(names.texts):
        if _NO_NAME.fullmatch(name):
            raise InputError(f"{names.place_of(code)} names no {role}. Fill it in, or remove it.")
        if "E+" in name and _ROUNDED_ID.fullmatch(name):
            raise InputError(
                f"{names.place_of(code)}: the {role} has been rounded to {quoted(name)}, "
                "which may stand for several. Keep the column as text."
            )
    return names


def _near_twins(names: Sequence[str], role: str) -> list[str]:
    if all(name == name.casefold() for name in names):
        return []
    seen: dict[str, str] = {}
    for name in names:
        if (twin := seen.setdefault(name.casefold(), name)) != name:
            return [f"Letter case counts: {quoted(twin)} and {quoted(name)} are two {role}s."]
    return []


def _for_each(cases: Column, values: Integers, role: str) -> Integers:
    """Each case's one truth or ruling, which need not stand in all of its rows."""
    known = np.flatnonzero(values != UNKNOWN)
    found = np.full(len(cases.texts), UNKNOWN)
    np.maximum.at(found, cases.codes[known], values[known])
    for row in known[found[cases.codes[known]] != values[known]][:1]:
        case = cases.codes[row]
        other = np.argmax((cases.codes == case) & (values == found[case]))
        first, second = sorted(cases.row_numbers[[row, other]])
        raise InputError(
            f"rows {first} and {second} give case {quoted(cases.texts[case])} different "
            f"{role}s. Correct one, or check which column is the {role}."
        )
    return found


def _read_truth(source: object, reading: Reading) -> tuple[Column, Column]:
    name, required = _name_of(source, "truth"), tuple(TRUTH_NAMES)
    with naming(name):
        source = as_pairs(source, *required)
    sheet = _sheet(
        source, name, TRUTH_NAMES, required, reading.truth_sheet, reading.encoding, "--truth-sheet"
    )
    with naming(name):
        head, given = sheet.head(), reading.truth_columns
        # A column headed "label" is the truth only where none is headed "truth".
        names = {role: VOTE_NAMES[role] for role in required}
        if not has_headings(sheet, names, required):
            names = dict(TRUTH_NAMES)
        two_columns = max((len(list(filter(None, cells))) for _, cells in head), default=0) == 2
        if given is None and two_columns and not has_headings(sheet, names, required):
            given = required
        layout = find_layout(sheet, names, required, given, "--truth-columns")
        columns, _ = _columns(sheet, layout, "truth")
        return _names(columns["case"], "case"), columns["truth"].merged(label_key)


def _with_truth_file(
    truth: Integers, cases: Column, listed: Column, given: Column, labels: Labels, notes: list[str]
) -> Integers:
    numbers = {_name_key(name): number for number, name in enumerate(cases.texts)}
    case_of = np.array([numbers.get(_name_key(name), UNKNOWN) for name in listed.texts])
    matched = case_of != UNKNOWN
    if not matched.any():
        raise InputError(
            f"none of its cases, such as {quoted(listed.texts[0])}, is among the votes' cases, "
            f"such as {quoted(cases.texts[0])}. Check the names, or give --truth-columns."
        )
    if spare := int(np.sum(~matched)):
        notes.append(f"Cases in the truth file that have no votes: {spare:,}.")
    added = np.full_like(truth, UNKNOWN)
    added[case_of[matched]] = _for_each(listed, labels.read(given, "truth"), "truth")[matched]
    if np.all(added == UNKNOWN):
        raise InputError("it gives no truth for any case that has votes. Check its columns.")
    for case in np.flatnonzero((truth != UNKNOWN) & (added != UNKNOWN) & (truth != added))[:1]:
        raise InputError(
            f"case {quoted(cases.texts[case])} has another truth in the votes file. Correct one."
        )
    return np.maximum(truth, added)


def _amounts(
    column: Column, role: str, juries: Integers, firsts: Integers, decimal_mark: str
) -> list[int]:
    """Each jury's one amount, in wei."""
    rows = column.row_numbers[np.unique(column.codes, return_index=True)[1]]
    cells = [(f"row {row}, {role}", text) for row, text in zip(rows, column.texts, strict=True)]
    numbers = read_numbers(cells, decimal_mark)
    for (place, text), number in zip(cells, numbers, strict=True):
        if not 0 <= number <= MAX_WEI / WEI_PER_ETHER:
            raise InputError(f"{place}: {quoted(text)} is negative, or more than a chain holds.")
    values = np.array(numbers)[column.codes]
    for seat in np.flatnonzero(values != values[firsts][juries])[:1]:
        first, second = column.row_numbers[[firsts[juries[seat]], seat]]
        raise InputError(f"rows {first} and {second} differ in the {role} of one hearing.")
    wei = [round(Fraction(repr(number)) * WEI_PER_ETHER) for number in numbers]
    return [wei[code] for code in column.codes[firsts].tolist()]
