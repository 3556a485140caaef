"""Rows in memory, as the sheet of text that saving them would give, for the same readers.

pandas is optional, so its objects are known by their attributes and it is never imported.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, islice
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from triobol.errors import InputError
from triobol.files.tabular.rows import (
    MAX_COLUMNS,
    Limits,
    Row,
    Sheet,
    too_many_columns,
    too_many_rows,
)

Rows: TypeAlias = Iterable[Any]
"""Dicts, tuples or lists, one for each row; a dict of columns; or a pandas DataFrame."""

_Body: TypeAlias = Callable[[], Iterable[Iterable[object]]]
# How None, NaN, and pandas's NA and NaT are printed.
_MISSING = frozenset({"None", "nan", "NaN", "<NA>", "NaT"})


def sheet_in_memory(rows: object, limits: Limits) -> Sheet:
    """The rows are numbered from 1. Keys and column names become a header, which is row 0."""
    if hasattr(rows, "itertuples"):
        header, body, length = _frame(rows)
    elif isinstance(rows, Mapping):
        header, body, length = _columns(rows)
    else:
        header, body, length = _listed(rows, limits)
    if length > limits.rows:
        raise too_many_rows(limits.rows)
    if len(header) > MAX_COLUMNS:
        raise too_many_columns()
    if length * len(header) > limits.bytes:
        raise InputError(f"there are over {limits.bytes:,} cells. Drop the columns not needed.")
    # Columns that were never named are numbered.
    named = any(cell_text(each).strip() and not isinstance(each, Integral) for each in header)
    return Sheet(partial(_texts, header if named else None, body), limits.rows, has_header=named)


def as_pairs(lookup: object, key: str, value: str) -> object:
    """A dict or a pandas Series as two columns with these names. Anything else is left as it is."""
    if hasattr(lookup, "to_frame") and hasattr(lookup, "items"):
        index = getattr(lookup, "index")  # noqa: B009
        # A column cut from a frame is indexed by row numbers, which could pass for names.
        if index.name is None and index.dtype.kind in "iu":
            raise InputError(
                f"the Series is indexed by numbers, which could be rows or {key}s. "
                f"If they are {key}s, say so with .rename_axis({key!r})."
            )
        return {key: list(index), value: [each for _, each in lookup.items()]}
    if isinstance(lookup, Mapping) and not any(map(_is_column, lookup.values())):
        return {key: list(lookup), value: list(lookup.values())}
    return lookup


def _frame(frame: Any) -> tuple[Sequence[object], _Body, int]:
    """A named index counts among the columns, where it comes first."""
    if frame.columns.nlevels > 1:
        raise InputError("the columns have several levels of names. Give each column one name.")
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels:
        frame = frame.reset_index(levels)
    return list(frame.columns), partial(frame.itertuples, index=False, name=None), len(frame)


def _columns(columns: Mapping[object, Any]) -> tuple[Sequence[object], _Body, int]:
    for name, column in columns.items():
        if not _is_column(column):
            raise InputError(
                f"a dict must hold a list for each column, but {name!r:.40} is {column!r:.40}."
            )
    lengths = sorted({len(column) for column in columns.values()})
    if len(lengths) > 1:
        raise InputError(f"one column has {lengths[0]:,} rows, and another {lengths[-1]:,}.")
    return list(columns), partial(zip, *columns.values()), max(lengths, default=0)


def _listed(given: object, limits: Limits) -> tuple[Sequence[object], _Body, int]:
    # An open file is iterable too, but by lines.
    if not isinstance(given, Iterable) or isinstance(given, bytes) or hasattr(given, "read"):
        raise InputError(
            f"expected a file's path, rows or a pandas DataFrame, not {type(given).__name__}."
        )
    rows = list(islice(given, limits.rows + 1))
    by_name = bool(rows) and _has_names(rows[0])
    for number, row in enumerate(rows, start=1):
        if _has_names(row) != by_name or not (by_name or _is_sequence(row)):
            raise InputError(
                f"row {number} is {row!r:.40}. Make every row a dict, or every row a tuple or list."
            )
    if not by_name:
        return (), lambda: rows, len(rows)
    header = list(dict.fromkeys(chain.from_iterable(map(_by_name, rows))))
    # This is where csv.DictReader puts the cells that have no heading.
    if None in header:
        number = next(number for number, row in enumerate(rows, start=1) if None in _by_name(row))
        raise InputError(f"row {number} has more cells than the header.")
    return header, lambda: (map(_by_name(row).get, header) for row in rows), len(rows)


def _has_names(row: object) -> bool:
    return hasattr(row, "keys") or hasattr(row, "_asdict")


def _by_name(row: Any) -> Mapping[object, object]:
    if isinstance(row, dict):
        return row
    return dict(row._asdict() if hasattr(row, "_asdict") else row)


def _is_sequence(row: object) -> bool:
    if isinstance(row, np.ndarray):
        return row.ndim == 1
    return isinstance(row, Sequence) and not isinstance(row, str | bytes)


def _is_column(values: object) -> bool:
    return isinstance(values, Collection) and (_is_sequence(values) or hasattr(values, "to_frame"))


def _texts(header: Sequence[object] | None, body: _Body) -> Iterator[Row]:
    if header is not None:
        yield 0, list(map(cell_text, header))
    for number, cells in enumerate(body(), start=1):
        yield number, list(map(cell_text, cells))


def cell_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float | np.floating) and math.isfinite(cell) and cell == int(cell):
        # A gap turns a column of whole numbers into floats. Where neighbours then fall together,
        # the number is written as a spreadsheet rounds it, so that it is refused as a name.
        return str(int(cell)) if math.ulp(cell) <= 1 else f"{cell:.16E}"
    text = str(cell)
    return "" if text in _MISSING else text
