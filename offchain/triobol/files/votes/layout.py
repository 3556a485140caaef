"""Finding which column of a sheet plays which role, from its header or from the user's word."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from triobol.errors import InputError
from triobol.files.tabular.cells import columns_named, folded, is_blank, quoted, tidy
from triobol.files.tabular.rows import Row, Sheet

Names = Mapping[str, Collection[str]]
ColumnChoice = str | Sequence[str] | Mapping[str, str]
"""Roles by position, or a heading for each role; as a flag's text, a list or a dict."""

_CASE = ("case", "task", "question", "item", "dispute", "orig")
_VOTE = ("vote", "label", "answer", "response", "choice")
_TRUTH = ("truth", "gold", "groundtruth", "goldlabel", "truelabel", "goldanswer", "correctanswer")
VOTE_NAMES: Names = {
    "case": _CASE,
    "juror": ("juror", "worker", "annotator", "voter", "rater", "performer"),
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
SEAT_ROLES = ("case", "juror", "vote")
_SHOWN_HEADINGS = 12
_FILLER = ("id", "ids", "no", "number", "name", "address", "amt", "input")
_SKIP = ("", "_", "-", "skip")


@dataclass(frozen=True)
class Layout:
    """Each role's place, and the count of leading rows that hold no data."""

    places: Mapping[str, int]
    header: Sequence[str] = ()
    start: int = 0

    def unused_note(self, also_used: Collection[int] = ()) -> list[str]:
        used = {*self.places.values(), *also_used}
        unused = [cell for place, cell in enumerate(self.header) if cell and place not in used]
        return [f"Columns not used: {listed(unused)}."] if unused else []


def listed(cells: Sequence[str]) -> str:
    """The first of these cells, for a message."""
    shown = ", ".join(quoted(tidy(cell)) for cell in cells[:_SHOWN_HEADINGS])
    more = len(cells) - _SHOWN_HEADINGS
    return f"{shown} and {more:,} more" if more > 0 else shown


def find_layout(
    sheet: Sheet, names: Names, required: Sequence[str], given: ColumnChoice | None, flag: str
) -> Layout:
    """The columns that the header names, or that `given`, the value of `flag`, lays down."""
    if not (head := header_candidates(sheet)):
        raise InputError("it is empty.")
    if (roles_given := listed_roles(given, names, flag)) is not None:
        positions = _by_position(head, required, roles_given, flag)
        if sheet.has_header:
            return Layout(positions, head[0][1], 1)
        return _below_titles(head, names, positions)
    chosen = chosen_headings(given, names, flag)
    found = [roles_in(cells, names, chosen) for _, cells in head]
    best = max(range(len(head)), key=lambda index: len(found[index].keys() & set(required)))
    (number, header), roles = head[best], found[best]
    check_chosen(chosen, roles, flag)
    if missing := [role for role in required if role not in roles]:
        place = "the header" if sheet.has_header else f"row {number}"
        raise InputError(
            f"no column is headed {' or '.join(missing)}; {place} holds "
            f"{', '.join(map(quoted, header[:8]))}. Say which is which: by position, as in "
            f"{flag} {','.join(required)}, or by heading, as in {flag} {missing[0]}=HEADING."
            + " If each juror has a column, give --wide."
            * ("juror" in missing)
        )
    for role, places in roles.items():
        if len(places) > 1:
            raise InputError(
                f"the columns {' and '.join(quoted(header[place]) for place in places[:8])} could "
                f"each be the {role}. Choose with {flag} {role}=HEADING, or list them by position."
            )
    return Layout({role: places[0] for role, places in roles.items()}, header, best + 1)


def check_chosen(chosen: Mapping[str, str], found: Collection[str], flag: str) -> None:
    for role, heading in chosen.items():
        if role not in found:
            raise InputError(f"{flag} names a column {quoted(heading)}, which the header lacks.")


def has_headings(sheet: Sheet, names: Names, required: Sequence[str]) -> bool:
    rows = header_candidates(sheet)
    return any(roles_in(cells, names, {}).keys() >= set(required) for _, cells in rows)


def header_candidates(sheet: Sheet) -> list[Row]:
    return sheet.head()[:1] if sheet.has_header else sheet.head()


def roles_in(cells: Sequence[str], names: Names, chosen: Mapping[str, str]) -> dict[str, list[int]]:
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


def is_by_position(given: ColumnChoice | None) -> bool:
    return "=" not in given if isinstance(given, str) else isinstance(given, Sequence)


def listed_roles(given: ColumnChoice | None, names: Names, flag: str) -> list[str | None] | None:
    """Each column's role, if the user gave them by position. None is a column to pass over."""
    if given is None or not is_by_position(given):
        return None
    words = (str(each).strip() for each in (given.split(",") if isinstance(given, str) else given))
    return [None if word in _SKIP else _role(word, names, flag) for word in words]


def chosen_headings(given: ColumnChoice | None, names: Names, flag: str) -> dict[str, str]:
    """The heading of each role that the user gave by heading."""
    if isinstance(given, str) and not is_by_position(given):
        pairs = [entry.split("=", 1) for entry in given.split(",")]
    elif isinstance(given, Mapping):
        pairs = [[str(role), str(heading)] for role, heading in given.items()]
    else:
        return {}
    if any(len(pair) == 1 for pair in pairs):
        raise InputError(f"{flag} takes either roles by position, or ROLE=HEADING for each entry.")
    chosen = {_role(word, names, flag): heading for word, heading in pairs}
    if len({folded(heading) for heading in chosen.values()}) < len(pairs):
        raise InputError(f"{flag} gives one role or one heading twice.")
    return chosen


def _by_position(
    head: Sequence[Row], required: Sequence[str], given: Sequence[str | None], flag: str
) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, role in enumerate(given):
        if role and places.setdefault(role, place) != place:
            raise InputError(f"{flag} gives the {role} twice.")
    if missing := [role for role in required if role not in places]:
        raise InputError(f"{flag} must also place the {' and the '.join(missing)}.")
    widest = max(len(cells) for _, cells in head)
    if widest <= max(places[role] for role in required):
        raise InputError(f"{flag} lists more columns than the {widest} that there are.")
    return places


def _below_titles(head: Sequence[Row], names: Names, places: Mapping[str, int]) -> Layout:
    """The layout of columns given by position, under any titles and header."""
    for index, (_, cells) in enumerate(head):
        if len(roles_in(cells, names, {})) > 1:
            return Layout(places, cells, index + 1)
    # A title fills one cell, and a row of data at least two.
    filled = (sum(not is_blank(cell) for cell in cells) > 1 for _, cells in head)
    return Layout(places, start=next((index for index, data in enumerate(filled) if data), 0))
