"""Finding the columns of a votes file, and holding them compactly."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, islice
from operator import itemgetter

import numpy as np

from triobol.errors import InputError
from triobol.files.tabular.cells import columns_named, folded, is_blank, quoted, tidy
from triobol.files.tabular.encodings import is_undecoded
from triobol.files.tabular.rows import Row, Sheet
from triobol.game.arrays import Integers

Names = Mapping[str, Collection[str]]
ColumnChoice = str | Sequence[str] | Mapping[str, str]
"""Roles by position, or a heading for each role; as a flag's text, a list or a dict."""

_CASE = ("case", "task", "question", "item", "dispute", "orig")
_VOTE = ("vote", "label", "answer", "response", "choice")
_TRUTH = ("truth", "gold", "groundtruth", "goldlabel", "truelabel", "goldanswer", "correctanswer")
VOTE_NAMES: Names = {
    "case": _CASE,
    "juror": ("juror", "worker", "annotator", "voter", "rater"),
    "vote": _VOTE,
    "truth": _TRUTH,
    "round": ("round",),
    "ruling": ("ruling", "finalruling"),
}
AMOUNT_NAMES: Names = {
    "stake": ("stakeatriskpnk",),
    "fees": ("roundfeeseth",),
    "penalties": ("roundpenaltiespnk",),
}
TRUTH_NAMES: Names = {"case": _CASE, "truth": _TRUTH + _VOTE}
_BATCH_ROWS = 1000
_FILLER = ("id", "ids", "no", "number", "name", "address", "amt", "input")
_SKIP = ("", "_", "-", "skip")


@dataclass(frozen=True)
class Layout:
    """Each role's place, and the count of leading rows that hold no data."""

    places: Mapping[str, int]
    header: Sequence[str] = ()
    start: int = 0

    @property
    def unused_headings(self) -> list[str]:
        used = self.places.values()
        return [tidy(cell) for place, cell in enumerate(self.header) if cell and place not in used]


@dataclass(frozen=True)
class Column:
    """A column's distinct texts in order of appearance, and which of them each row holds."""

    texts: list[str]
    codes: Integers
    row_numbers: Integers

    def place_of(self, code: int) -> str:
        return f"row {self.row_numbers[np.argmax(self.codes == code)]}"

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
        return Column(texts, np.array(recoded, dtype=np.int64)[self.codes], self.row_numbers)

    def without_first_row(self) -> "Column":
        used, codes = np.unique(self.codes[1:], return_inverse=True)
        return Column([self.texts[code] for code in used], codes, self.row_numbers[1:])


def find_layout(
    sheet: Sheet, names: Names, required: Sequence[str], given: ColumnChoice | None, flag: str
) -> Layout:
    """The columns that the header names, or that `given`, the value of `flag`, lays down."""
    if not (head := _header_candidates(sheet)):
        raise InputError("it is empty.")
    if isinstance(given, str) and "=" not in given:
        given = given.split(",")
    if given is not None and not isinstance(given, str | Mapping):
        positions = _by_position(head, names, required, given, flag)
        if sheet.has_header:
            return Layout(positions, head[0][1], 1)
        return _below_titles(head, names, positions)
    chosen = {} if given is None else _chosen_headings(given, names, flag)
    found = [_roles(cells, names, chosen) for _, cells in head]
    best = max(range(len(head)), key=lambda index: len(found[index].keys() & set(required)))
    (number, header), roles = head[best], found[best]
    for role, heading in chosen.items():
        if role not in roles:
            raise InputError(f"{flag} names a column {quoted(heading)}, which the header lacks.")
    if missing := [role for role in required if role not in roles]:
        place = "the header" if sheet.has_header else f"row {number}"
        raise InputError(
            f"no column is headed {' or '.join(missing)}; {place} holds "
            f"{', '.join(map(quoted, header[:8]))}. Say which is which: by position, as in "
            f"{flag} {','.join(required)}, or by heading, as in {flag} {missing[0]}=HEADING."
        )
    for role, places in roles.items():
        if len(places) > 1:
            raise InputError(
                f"the columns {' and '.join(quoted(header[place]) for place in places[:8])} could "
                f"each be the {role}. Choose with {flag} {role}=HEADING, or list them by position."
            )
    return Layout({role: places[0] for role, places in roles.items()}, header, best + 1)


def read_columns(rows: Iterable[Row], layout: Layout) -> dict[str, Column]:
    """The columns of each role. A short row ends in empty cells; a repeated header is skipped."""
    width = max(layout.places.values()) + 1
    numbers = array("q")
    codes = {role: array("q") for role in layout.places}
    known: dict[str, dict[str, int]] = {role: defaultdict(count().__next__) for role in codes}
    body = islice(rows, layout.start, None)
    while cells := _next_batch(body, layout.header, width, numbers):
        for role, place in layout.places.items():
            codes[role].fromlist(_looked_up(known[role], cells[place::width]))
    if not numbers:
        raise InputError("there are no rows under the header.")
    row_numbers = np.asarray(numbers)
    return {role: Column(list(known[role]), np.asarray(codes[role]), row_numbers) for role in codes}


def _next_batch(
    rows: Iterator[Row], header: Sequence[str], width: int, numbers: "array[int]"
) -> list[str]:
    """The first `width` cells of each of the next rows, end to end. Notes the rows' `numbers`."""
    batch: list[str] = []
    most, full = max(width, len(header)), width * _BATCH_ROWS
    for number, cells in rows:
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


def _looked_up(codes: Mapping[str, int], texts: Sequence[str]) -> list[int]:
    """In one call, which lets the processor overlap its waits on a large dictionary."""
    return list(itemgetter(*texts)(codes)) if len(texts) > 1 else [codes[texts[0]]]


def has_headings(sheet: Sheet, names: Names, required: Sequence[str]) -> bool:
    rows = _header_candidates(sheet)
    return any(_roles(cells, names, {}).keys() >= set(required) for _, cells in rows)


def _header_candidates(sheet: Sheet) -> list[Row]:
    return sheet.head()[:1] if sheet.has_header else sheet.head()


def _roles(cells: Sequence[str], names: Names, chosen: Mapping[str, str]) -> dict[str, list[int]]:
    picked = {
        role: [place for place, cell in enumerate(cells) if folded(cell) == folded(heading)]
        for role, heading in chosen.items()
    }
    taken = {place for places in picked.values() for place in places}
    usual = {
        role: [place for place in places if place not in taken]
        for role, places in columns_named(cells, names, _FILLER).items()
    }
    return {role: places for role, places in (usual | picked).items() if places}


def _role(word: str, names: Names, flag: str) -> str:
    for role, spellings in names.items():
        if folded(word) in (role, *spellings):
            return role
    raise InputError(
        f"{flag} has {quoted(word.strip())}, which is not one of {', '.join(names)}. "
        "Write _ for a column to pass over."
    )


def _chosen_headings(given: str | Mapping[str, str], names: Names, flag: str) -> dict[str, str]:
    if isinstance(given, str):
        pairs = [entry.split("=", 1) for entry in given.split(",")]
    else:
        pairs = [[str(role), str(heading)] for role, heading in given.items()]
    if any(len(pair) == 1 for pair in pairs):
        raise InputError(f"{flag} takes either roles by position, or ROLE=HEADING for each entry.")
    chosen = {_role(word, names, flag): heading for word, heading in pairs}
    if len({folded(heading) for heading in chosen.values()}) < len(pairs):
        raise InputError(f"{flag} gives one role or one heading twice.")
    return chosen


def _by_position(
    head: Sequence[Row], names: Names, required: Sequence[str], given: Sequence[str], flag: str
) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, word in enumerate(str(each).strip() for each in given):
        if word not in _SKIP and places.setdefault(_role(word, names, flag), place) != place:
            raise InputError(f"{flag} gives the {_role(word, names, flag)} twice.")
    if missing := [role for role in required if role not in places]:
        raise InputError(f"{flag} must also place the {' and the '.join(missing)}.")
    widest = max(len(cells) for _, cells in head)
    if widest <= max(places[role] for role in required):
        raise InputError(f"{flag} lists more columns than the {widest} that there are.")
    return places


def _below_titles(head: Sequence[Row], names: Names, places: Mapping[str, int]) -> Layout:
    """The layout of columns given by position, under any titles and header."""
    for index, (_, cells) in enumerate(head):
        if len(_roles(cells, names, {})) > 1:
            return Layout(places, cells, index + 1)
    # A title fills one cell, and a row of data at least two.
    filled = (sum(not is_blank(cell) for cell in cells) > 1 for _, cells in head)
    return Layout(places, start=next((index for index, data in enumerate(filled) if data), 0))
