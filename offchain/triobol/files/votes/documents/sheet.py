"""A JSON file as a sheet. Its first entry shows what kind of file it is."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from triobol.errors import InputError
from triobol.files.tabular.json_entries import JsonEntries
from triobol.files.tabular.memory import as_pairs, sheet_in_memory
from triobol.files.tabular.rows import MAX_COLUMNS, Row, Sheet, too_many_columns
from triobol.files.votes.documents import platforms, subgraph
from triobol.files.votes.documents.rows import Fields, as_columns, plain_rows, text_of
from triobol.files.votes.layout import TRUTH_NAMES, roles_in
from triobol.files.votes.options import LIMITS

_Row = TypeVar("_Row")
_NOUN = "entry"


def json_sheet(entries: JsonEntries, notes: list[str], *, of_truths: bool) -> Sheet:
    """`notes` are added once the rows have been read. Truths may be one object, case to truth."""
    if not (opening := list(islice(entries, 2))):
        raise InputError("it is empty.")
    first = opening[0]
    if isinstance(first, list):
        return Sheet(partial(_lists, entries), LIMITS.rows, row_noun=_NOUN)
    first = _object(1, first)
    if subgraph.is_dispute(first):
        return _headed(partial(_disputes, entries, notes))
    if len(opening) == 1 and (columns := as_columns(first)):
        return replace(sheet_in_memory(columns, LIMITS), row_noun=_NOUN)
    if of_truths and len(opening) == 1 and len(roles_in(list(first), TRUTH_NAMES, {})) < 2:
        pairs = as_pairs({case: text_of(truth) for case, truth in first.items()}, *TRUTH_NAMES)
        return replace(sheet_in_memory(pairs, LIMITS), row_noun=_NOUN)
    rows_of: Callable[[Mapping[str, Any]], Iterable[Fields]] = plain_rows
    if platforms.is_label_studio(first):
        rows_of = platforms.label_studio_rows
    elif platforms.is_toloka(first):
        rows_of = platforms.toloka_rows
    # A key may first appear in the last entry, so the header takes a pass of its own.
    headings: Fields = {}
    for _, fields in _numbered(entries, rows_of):
        headings |= fields
        if len(headings) > MAX_COLUMNS:
            raise too_many_columns()
    if rows_of is platforms.label_studio_rows and not any(
        heading.startswith("result.") for heading in headings
    ):
        raise InputError("no annotation has a choice or a rating. Text and regions are not votes.")
    return _headed(partial(_under, list(headings), entries, rows_of))


def _headed(source: Callable[[], Iterator[Row]]) -> Sheet:
    return Sheet(source, LIMITS.rows, has_header=True, row_noun=_NOUN)


def _object(number: int, entry: Any) -> dict[str, Any]:
    if not isinstance(entry, dict):
        raise InputError(f"{_NOUN} {number} is {text_of(entry) or 'null':.40}, not an object.")
    return entry


def _numbered(
    entries: JsonEntries, rows_of: Callable[[Mapping[str, Any]], Iterable[_Row]]
) -> Iterator[tuple[int, _Row]]:
    for number, entry in enumerate(entries, start=1):
        rows = rows_of(_object(number, entry))
        try:
            for row in rows:
                yield number, row
        except InputError as error:
            raise InputError(f"{_NOUN} {number}: {error}") from error


def _under(
    header: Sequence[str],
    entries: JsonEntries,
    rows_of: Callable[[Mapping[str, Any]], Iterable[Fields]],
) -> Iterator[Row]:
    yield 0, list(header)
    empty = dict.fromkeys(header, "")
    for number, fields in _numbered(entries, rows_of):
        yield number, list((empty | fields).values())


def _lists(entries: JsonEntries) -> Iterator[Row]:
    for number, entry in enumerate(entries, start=1):
        if not isinstance(entry, list):
            raise InputError(f"{_NOUN} {number} is not a list, as the first is.")
        yield number, list(map(text_of, entry))


def _disputes(entries: JsonEntries, notes: list[str]) -> Iterator[Row]:
    yield 0, list(subgraph.HEADER)
    disputes = subgraph.Disputes()
    yield from _numbered(entries, disputes.rows)
    notes += [note for note in disputes.notes() if note not in notes]
