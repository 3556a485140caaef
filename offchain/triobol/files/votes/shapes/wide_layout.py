"""Finding the jurors' columns in a sheet that has a row for each case.

Such a sheet often has other columns too, such as the case's text or the majority's answer.
A juror's column is known by its heading, or by holding the same few words as its neighbours.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from triobol.errors import InputError
from triobol.files.tabular.cells import heading_words, quoted
from triobol.files.tabular.rows import Row, Sheet
from triobol.files.votes.layout import (
    VOTE_NAMES,
    Layout,
    check_chosen,
    chosen_headings,
    listed,
    listed_roles,
    roles_in,
)
from triobol.files.votes.options import Reading
from triobol.files.votes.words import Words, is_numeral, label_key

REMARKS = frozenset({"comment", "comments", "note", "notes", "feedback", "remarks", "reason"})
_SUMMARIES = frozenset(
    {"majority", "consensus", "final", "mode", "total", "sum", "count", "mean", "average"}
    | {"median", "agreement", "agree", "confidence", "time", "date", "timestamp", "text"}
)
_PEOPLE = {*VOTE_NAMES["juror"], "coder", "judge", "reviewer", "labeler", "labeller", "votes"}
_NUMBERED = re.compile(r"(\D+?) ?(?:\d+| [a-z])")
_FIXED_ROLES = ("case", "truth", "round", "ruling")
_ROWS_A_NUMERAL = 4


@dataclass(frozen=True)
class WideLayout:
    layout: Layout
    jurors: Sequence[int]
    is_plain: bool
    """Whether the sheet can be nothing but a column for each juror."""


def find_wide_layout(sheet: Sheet, reading: Reading) -> WideLayout:
    if not (head := sheet.head()):
        raise InputError("it is empty.")
    header, start = (head[0][1], 1) if sheet.has_header else _find_header(head, reading.words)
    body = [cells for _, cells in head[start:] if cells != header]
    width = max(map(len, [header, *body]))
    if (given := listed_roles(reading.columns, VOTE_NAMES, "--columns")) is not None:
        return _as_listed(given, header, start, width)
    chosen = chosen_headings(reading.columns, VOTE_NAMES, "--columns")
    roles = roles_in(header, VOTE_NAMES, chosen)
    check_chosen(chosen, roles, "--columns")
    held = [_answers(cells, reading.words) for cells in zip_longest(*body, fillvalue="")]
    held += [Counter() for _ in range(width - len(held))]
    places = {role: roles[role][0] for role in _FIXED_ROLES if role in roles}
    taken = {place for role in places for place in roles[role]}
    if "case" not in places and 0 not in taken and _names_cases(header, held):
        places["case"] = 0
    free = [place for place in range(width) if place not in {*taken, *places.values()}]
    if header:
        free = [
            at for at in free if _may_be_juror(header[at] if at < len(header) else "", held[at])
        ]
    jurors, by_heading = _jurors(header, free, held)
    is_plain = len(jurors) > 1 and not roles.keys() & {"juror", "vote"}
    is_plain &= by_heading or _alike([held[at] for at in jurors], len(body))
    return WideLayout(Layout(places, header, start), jurors, is_plain)


def _answers(cells: Sequence[str], words: Words) -> Counter[str]:
    found: Counter[str] = Counter()
    for text, times in Counter(cells).items():
        if words.may_be_label(key := label_key(text)):
            found[key] += times
    return found


def _find_header(head: Sequence[Row], words: Words) -> tuple[list[str], int]:
    """The header, if any, and the count of leading rows that hold no votes.

    Those rows share no word with the rows below them. The header is the last of them.
    """
    below = [_answers(cells[1:], words) for _, cells in head]
    header: list[str] = []
    for index, (_, cells) in enumerate(head):
        later: set[str] = set().union(
            *(keys for (_, row), keys in zip(head, below, strict=True) if row != cells)
        )
        own = below[index]
        if roles_in(cells, VOTE_NAMES, {}).keys() - {"vote"} and own.total() > 1:
            return cells, index + 1
        if _numbers_columns(cells, later):
            return cells, index + 1
        repeats = max(own.values(), default=0) > 1 or own.keys() & words.meanings.keys()
        if repeats or own.keys() & later or label_key(cells[0]) in later:
            return header, index
        if own or any(cells[1:]):
            if not own or (header and _is_series(header)):
                return header, index
            header = cells if 2 * own.total() >= len(cells) - 1 else []
    return head[0][1], 1


def _numbers_columns(cells: Sequence[str], answers: Collection[str]) -> bool:
    """Whether the row counts the columns, as 0, 1, 2 does, and goes past every answer."""
    counted = list(cells[1:])
    runs = ([str(first + step) for step in range(len(counted))] for first in (0, 1, 2))
    return len(counted) > 1 and counted in runs and counted[-1] not in answers


def _is_series(header: Sequence[str]) -> bool:
    return any(len(places) > 1 for places in _series(header, range(len(header))).values())


def _series(header: Sequence[str], places: Sequence[int]) -> dict[str, list[int]]:
    """The columns whose headings differ only in a number or a name, as Rater 1 and Rater 2 do."""
    found = defaultdict(list)
    for place in places:
        words = heading_words(header[place]) if place < len(header) else ()
        if len(words) > 1 and words[0] in _PEOPLE:
            found[words[0]].append(place)
        elif numbered := _NUMBERED.fullmatch(" ".join(words)[:100]):
            found[numbered[1]].append(place)
    return found


def _names_cases(header: Sequence[str], held: Sequence[Counter[str]]) -> bool:
    """Whether the first column has a different text in each row, unlike a juror's."""
    if header and any(0 in each and len(each) > 1 for each in _series(header, range(2)).values()):
        return False
    others: set[str] = set().union(*held[1:])
    return _is_text(held[0]) and not held[0].keys() <= others


def _is_text(answers: Counter[str]) -> bool:
    return 4 * len(answers) > 3 * answers.total()


def _may_be_juror(heading: str, answers: Counter[str]) -> bool:
    words = set(heading_words(heading))
    return bool(words or answers) and not words & (REMARKS | _SUMMARIES | {"id", "unnamed"})


def _jurors(
    header: Sequence[str], free: Sequence[int], held: Sequence[Counter[str]]
) -> tuple[list[int], bool]:
    """The jurors' columns, and whether their headings show it."""
    holders = Counter(key for place in free for key in held[place])
    apart = {
        place
        for place in free
        if 2 * sum(times for key, times in held[place].items() if holders[key] == 1)
        > held[place].total()
    }
    texts = {place for place in apart if held[place].total() > 2 and _is_text(held[place])}
    free = [place for place in free if place not in texts]
    groups = {stem: places for stem, places in _series(header, free).items() if len(places) > 1}
    if len(groups) == 1:
        ((stem, places),) = groups.items()
        if stem in _PEOPLE or not apart & set(places):
            return places, True
    if odd := [place for place in free if place in apart]:
        named = quoted(header[odd[0]]) if odd[0] < len(header) else odd[0] + 1
        raise InputError(
            f"column {named} holds {listed(list(held[odd[0]])[:3])}, unlike the others, so may not "
            f"be a juror's. {_LIST_THEM}"
        )
    if len({frozenset().union(*(held[at] for at in each)) for each in groups.values()}) > 1:
        raise InputError(f"the columns {listed(list(groups))} hold different words. {_LIST_THEM}")
    return free, False


_LIST_THEM = "Give each column's role, as in --wide --columns case,juror,juror,_,truth."


def _alike(columns: Sequence[Counter[str]], rows: int) -> bool:
    """Whether the columns plainly hold the same answers, and not numbers of cases or jurors."""
    answers: set[str] = set().union(*columns)
    if not all(map(is_numeral, answers)):
        return 2 * len(answers) <= sum(each.total() for each in columns)
    few = len(answers) <= max(2, rows / _ROWS_A_NUMERAL)
    return few and all(len(each) >= max(2, len(answers) / 2) for each in columns)


def _as_listed(
    given: Sequence[str | None], header: list[str], start: int, width: int
) -> WideLayout:
    """If no column is listed as a juror's, every further column is one."""
    if len(given) > width:
        raise InputError(f"--columns lists more columns than the {width} that there are.")
    for role in _FIXED_ROLES:
        if given.count(role) > 1:
            raise InputError(f"--columns gives the {role} twice.")
    jurors = [place for place, role in enumerate(given) if role in ("juror", "vote")]
    places = {role: place for place, role in enumerate(given) if role and role in _FIXED_ROLES}
    return WideLayout(Layout(places, header, start), jurors or range(len(given), width), True)
