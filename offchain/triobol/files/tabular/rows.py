"""The one reader of rows, under table files and votes files: text with any separator, or xlsx."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

from triobol.errors import InputError
from triobol.files.atomic import write_bytes, write_text
from triobol.files.tabular.cells import folded, quoted
from triobol.files.tabular.encodings import open_text
from triobol.text import csv_text

Row: TypeAlias = tuple[int, list[str]]
"""A row's number in its file, from 1, and its cells."""

HEAD_ROWS = 50
"""Titles and the header lie within this many rows that are not empty."""
MAX_COLUMNS = 16_384
"""As many as a spreadsheet has."""

# Commas come last, because they are also decimal marks in files that use one of the others.
_SEPARATORS = "\t;|, "
_SAMPLE_CHARACTERS = 65_536
_LONG_LINE_BYTES = 1_000_000
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
# A comment, a Markdown code fence, and the old end-of-file mark.
_NO_CONTENT = ("# ", "```", "\x1a")
_ZIP = b"PK\x03\x04"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file. Save it as xlsx or CSV",
    b"\x1f\x8b": "a gzip file. Unpack it first",
    b"PAR1": "a Parquet file. Export it as CSV",
}


@dataclass(frozen=True)
class Limits:
    megabytes: int
    rows: int

    @property
    def bytes(self) -> int:
        return self.megabytes * 1_000_000


@dataclass(frozen=True)
class Sheet:
    """A text file, one sheet of a workbook, or rows in memory."""

    source: Callable[[], Iterator[Row]]
    max_rows: int
    separator: str | None = None
    title: str | None = None
    comments: Sequence[tuple[int, str]] = ()
    """The comment lines near the top, with their numbers."""
    has_header: bool = False
    """Whether the first row is known to be the header. In a file it must be looked for."""
    row_noun: str = "row"
    """What messages call a row. The rows of a JSON file are numbered by their entry."""

    @property
    def usual_decimal_mark(self) -> str:
        return "," if self.separator == ";" else "."

    def rows(self) -> Iterator[Row]:
        """The rows that are not empty, with their cells trimmed."""
        for number, cells in self.source():
            if number > self.max_rows:
                raise too_many_rows(self.max_rows)
            if len(cells) > MAX_COLUMNS:
                raise too_many_columns()
            trimmed = list(map(str.strip, cells))
            if any(trimmed):
                yield number, trimmed

    def head(self) -> list[Row]:
        return list(islice(self.rows(), HEAD_ROWS))


def read_sheet(
    content: bytes,
    limits: Limits,
    holds_data: Callable[[Sheet], bool],
    *,
    title: str | None = None,
    encoding: str | None = None,
    how_to_choose: str = "Save the one that you mean as a file of its own.",
) -> Sheet:
    """The rows in a file. Of a workbook: the sheet with this `title`, or the one with data."""
    if not content.startswith(_ZIP):
        return _text_sheet(content, limits, encoding)
    # Imported here because it takes longer than reading most text files.
    from triobol.files.tabular.workbooks import Workbook

    workbook = Workbook(content, limits.bytes)
    sheets = [
        Sheet(partial(workbook.rows, name), limits.rows, title=name) for name in workbook.titles
    ]
    if title is not None:
        chosen = [sheet for sheet in sheets if folded(sheet.title or "") == folded(title)]
    else:
        chosen = [sheet for sheet in sheets if holds_data(sheet)] or sheets[:1]
    if len(chosen) != 1:
        titles = ", ".join(quoted(sheet.title or "") for sheet in chosen or sheets)
        fault = "data on several sheets" if chosen else f"no sheet {title!r}; it has"
        raise InputError(f"the workbook has {fault}: {titles}. {how_to_choose}")
    return chosen[0]


def write_rows(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    """Write xlsx, tab-separated or comma-separated rows, by the file's suffix. None is empty."""
    safe = ([csv_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    if path.suffix.lower() == ".xlsx":
        from triobol.files.tabular.workbooks import workbook_bytes

        write_bytes(path, workbook_bytes(safe))
        return
    text = io.StringIO()
    separator = "\t" if path.suffix.lower() == ".tsv" else ","
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(safe)
    write_text(path, text.getvalue())


def _text_sheet(content: bytes, limits: Limits, encoding: str | None) -> Sheet:
    for start, advice in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"this is {advice}.")
    if max(content.count(b"\n"), content.count(b"\r")) > limits.rows:
        raise too_many_rows(limits.rows)
    try:
        sample = open_text(content, encoding).read(_SAMPLE_CHARACTERS)
    except UnicodeError as error:
        raise _not_text() from error
    if "\0" in sample:
        raise _not_text()
    separator = _separator(sample)
    _refuse_long_lines(content, separator)
    top = enumerate(sample.splitlines()[:HEAD_ROWS], start=1)
    comments = [(number, line[2:]) for number, line in top if line.startswith("# ")]
    source = partial(_text_rows, content, encoding, separator)
    return Sheet(source, limits.rows, separator, comments=comments)


def _refuse_long_lines(content: bytes, separator: str) -> None:
    """Splitting a line of millions of cells would take long before they could be counted."""
    for start in range(0, len(content), _LONG_LINE_BYTES):
        block = content[start : start + _LONG_LINE_BYTES]
        unbroken = b"\n" not in block and b"\r" not in block
        if unbroken and block.count(separator.encode(errors="replace")) > MAX_COLUMNS:
            raise too_many_columns()


def _separator(sample: str) -> str:
    """The separator that the file declares, or else the first that splits most of its rows."""
    lines = [line.strip(" ") for line in sample.splitlines() if line.strip()][: 2 * HEAD_ROWS]
    if lines and (declared := _DECLARED_SEPARATOR.fullmatch(lines[0])):
        return declared[1]
    # The later lines, because titles come first; and not what is quoted, which may hold anything.
    lines = re.sub(r'"[^"]*"', "_", "\n".join(lines)).split("\n")
    body = lines[len(lines) // 2 :]
    counts = {mark: sum(mark in line for line in body) for mark in _SEPARATORS}
    for mark in _SEPARATORS:
        # A mark that only some rows have is text, if commas split more of them.
        if 2 * counts[mark] > len(body) and counts[mark] >= counts[","]:
            return mark
    return ","


def _text_rows(content: bytes, encoding: str | None, separator: str) -> Iterator[Row]:
    lines = open_text(content, encoding)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number, started = 1, False
    try:
        for cells in reader:
            # Once the rows have started, one with two cells is data, whatever it begins with.
            is_data = started and separator != " " and len(cells) > 1 and cells[1]
            if is_data or not _is_remark(separator.join(cells), separator):
                started = True
                yield number, cells
            number = reader.line_num + 1
    except UnicodeError as error:
        raise _not_text() from error
    except csv.Error as error:
        raise InputError(
            f"row {number} has a quotation mark out of place, or a cell that is too long ({error})."
        ) from error


def _is_remark(line: str, separator: str) -> bool:
    is_empty = not line.strip(separator).strip()
    return is_empty or line.startswith(_NO_CONTENT) or bool(_DECLARED_SEPARATOR.fullmatch(line))


def too_many_rows(max_rows: int) -> InputError:
    return InputError(f"this is over the limit of {max_rows:,} rows.")


def too_many_columns() -> InputError:
    return InputError(f"this is over the limit of {MAX_COLUMNS:,} columns.")


def _not_text() -> InputError:
    return InputError("this is not readable text or an xlsx workbook. Save it as CSV in UTF-8.")
