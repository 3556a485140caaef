"""Excel workbooks, as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import openpyxl

from triobol.errors import InputError

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
# A workbook's XML takes about this many times the room of the same rows in a CSV file.
_MARKUP_FACTOR = 10
_MAX_UNPACKED_BYTES = 200_000_000


class Workbook:
    """The visible sheets of an xlsx file."""

    def __init__(self, content: bytes, max_bytes: int) -> None:
        limit = min(_MARKUP_FACTOR * max_bytes, _MAX_UNPACKED_BYTES)
        with _reading(), zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limit:
                raise InputError(
                    f"the workbook unpacks to over the limit of {limit / 1e6:g} MB. "
                    "Save the one sheet as CSV."
                )
            has_formulas = any(
                _FORMULA.search(archive.read(name))
                for name in archive.namelist()
                if "worksheets/" in name
            )
            self._values = _load(content, formulas=False)
            self._formulas = _load(content, formulas=True) if has_formulas else None
        self.titles = [
            sheet.title for sheet in self._values.worksheets if sheet.sheet_state == "visible"
        ]

    def rows(self, title: str) -> Iterator[tuple[int, list[str]]]:
        """Each row with its number. A formula gives its saved result, or else its own text."""
        with _reading():
            formulas = _cells(self._formulas, title) if self._formulas else None
            for number, cells in enumerate(_cells(self._values, title), start=1):
                values = [cell.value for cell in cells]
                for position, written in enumerate(next(formulas) if formulas else ()):
                    # A formula whose result is empty text has the type "str".
                    if values[position] is None and cells[position].data_type != "str":
                        values[position] = written.value
                yield number, [_text(value) for value in values]


def workbook_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet()
    for row in rows:
        # A spreadsheet keeps 15 digits of a number, which would spoil an amount in wei.
        sheet.append([str(c) if isinstance(c, int) and abs(c) >= 10**15 else c for c in row])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _load(content: bytes, *, formulas: bool) -> Any:
    with warnings.catch_warnings(action="ignore"):
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=not formulas)


def _cells(workbook: Any, title: str) -> Iterator[Sequence[Any]]:
    sheet = workbook[title]
    # Some programs record a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    # openpyxl passes on whatever its zip and XML readers raise.
    except Exception as error:
        raise InputError(
            "this is an archive, but not a sound xlsx workbook. Unpack it, or save it as CSV."
        ) from error
