"""What a cell means: names however they are spelled, and numbers however they are written."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

from triobol.errors import InputError

_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_GROUP_MARKS = " '\u2019"
_NO_VALUE = frozenset({"", "-", "?", "na", "n/a", "nan", "null", "none", "\\n", "<na>", "#n/a"})
_FAILED_SUM = re.compile(r"[+-]?(nan|inf|infinity|\u221e)|#[a-z/0]+[!?]|#+|true|false")


def _number_form(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group}{_GROUP_MARKS}]\d{{3}})+"
    return re.compile(
        rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d+)?", re.ASCII
    )


_NUMBER_FORMS = {".": _number_form(".", ","), ",": _number_form(",", ".")}


def tidy(cell: str) -> str:
    """The cell as it looks: without padding, invisible marks or a spreadsheet's text guard."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    if cell.startswith("'"):
        return cell[1:].removesuffix("'")
    return cell


def folded(cell: str) -> str:
    """The cell for comparison: one letter case, one width and one kind of dash."""
    cell = tidy(cell)
    if cell.isascii():
        return cell.lower()
    return unicodedata.normalize("NFKC", cell).translate(_DASHES).casefold()


def quoted(cell: str) -> str:
    """The cell for a message."""
    return repr(cell if len(cell) <= 48 else cell[:45] + "...")


def is_blank(cell: str) -> bool:
    """Whether the cell is empty, or holds one of the usual marks for no value."""
    return folded(cell) in _NO_VALUE


def is_meant_as_number(cell: str) -> bool:
    """Whether the cell is a number or a failed one, and so cannot be passed over as a title."""
    text = folded(cell)
    if text in _NO_VALUE or _FAILED_SUM.fullmatch(text):
        return True
    return bool(re.match(r"[^\w#]*\d", text)) and not re.search(r"[^\W\d]{4}|\d{4}-\d\d-", text)


@lru_cache(maxsize=1024)
def heading_words(heading: str) -> tuple[str, ...]:
    """The words of a heading, so that WorkerId, worker_id and "Worker ID" are alike."""
    return tuple(re.findall(r"[^\W_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))))


def columns_named(
    heading_row: Sequence[str], names: Mapping[str, Collection[str]], filler: Collection[str] = ()
) -> dict[str, list[int]]:
    """The columns that could hold each role. `filler` words in a heading are passed over."""
    found: dict[str, list[int]] = {}
    for position, heading in enumerate(heading_row):
        name = "".join(word for word in heading_words(heading) if word not in filler)
        for role, spellings in names.items():
            if name in spellings:
                found.setdefault(role, []).append(position)
    return found


def read_numbers(cells: Sequence[tuple[str, str]], usual_mark: str | None) -> list[float]:
    """A column of numbers, given as (place, text), which all use one decimal mark.

    Where 1,234 and 1.234 could each be read two ways and no other cell settles it, only the
    file's `usual_mark` is taken as a decimal mark. The other is asked about, and so are both
    if the file has no usual mark.
    """
    readings = [_readings(place, text) for place, text in cells]
    settled = {
        mark: cell
        for cell, reading in zip(cells[::-1], readings[::-1], strict=True)
        for mark in reading
        if len(reading) == 1
    }
    if len(settled) == 2:
        (point_place, point), (comma_place, comma) = settled["."], settled[","]
        raise InputError(
            f"{comma_place} has a decimal comma, {quoted(comma)}, but {point_place} has a "
            f"decimal point, {quoted(point)}. Use one or the other."
        )
    if settled:
        return [reading[next(iter(settled))] for reading in readings]
    for (place, text), reading in zip(cells, readings, strict=True):
        mark = "," if "," in folded(text) else "."
        if reading["."] != reading[","] and mark != usual_mark:
            small, large = sorted(reading.values(), key=abs)
            # In the cell's own mark, since this one answer settles the other cells too.
            decimal = f"{small:.4f}".replace(".", mark)
            raise InputError(
                f"{place}: {quoted(text)} could be {small:g} or {large:g}. "
                f"Write {decimal} or {large:g}."
            )
    return [reading[usual_mark or "."] for reading in readings]


def _readings(place: str, cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that fits it."""
    text = folded(cell)
    # Accountants' negatives, (2.5) and 2.5-, and a sign set apart from its number.
    text = re.sub(r"^\((.+)\)$|^(.+)-$|^- (.+)$", r"-\1\2\3", text)
    readings = {
        mark: float(re.sub(rf"[^\de+\-{mark}]", "", text).replace(mark, "."))
        for mark, form in _NUMBER_FORMS.items()
        if form.fullmatch(text)
    }
    if not readings:
        fault = f"{quoted(cell)} is not a number" if text else "the number is missing"
        raise InputError(f"{place}: {fault}. Write a plain number, such as -2.5.")
    return readings
