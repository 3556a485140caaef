"""A row for each seat."""

from dataclasses import replace

import numpy as np

from triobol.errors import InputError
from triobol.files.tabular.cells import is_blank, quoted
from triobol.files.tabular.rows import Sheet
from triobol.files.votes.columns import Columns, read_columns, take
from triobol.files.votes.layout import (
    AMOUNT_NAMES,
    SEAT_ROLES,
    VOTE_NAMES,
    ColumnChoice,
    Layout,
    find_layout,
    is_by_position,
    listed,
    roles_in,
)
from triobol.files.votes.words import label_key

_FEWEST_ROWS_TO_DOUBT = 4


def read_long(
    sheet: Sheet, given: ColumnChoice | None, with_amounts: bool, notes: list[str]
) -> Columns:
    layout = find_layout(sheet, {**VOTE_NAMES, **AMOUNT_NAMES}, SEAT_ROLES, given, "--columns")
    if not with_amounts:
        places = {role: at for role, at in layout.places.items() if role in VOTE_NAMES}
        layout = replace(layout, places=places)
    if is_by_position(given):
        _check_headings(layout)
    columns = read_under_header(sheet, layout, "vote", notes)
    if given is not None:
        _check_jurors(columns)
    notes += layout.unused_note()
    return columns


def read_under_header(sheet: Sheet, layout: Layout, answer: str, notes: list[str]) -> Columns:
    """The columns, without a first row whose answer shows it to be a header of unknown names."""
    columns = read_columns(sheet, layout)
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
        return columns
    notes.append(f"{answers.places.at(0).capitalize()} was taken for a header.")
    return take(columns, np.arange(1, len(answers.codes)))


def _check_headings(layout: Layout) -> None:
    """Refuse a list of roles that has the case and the juror the other way round."""
    headed = roles_in(layout.header, VOTE_NAMES, {})
    case, juror = layout.places["case"], layout.places["juror"]
    if headed.get("juror") == [case] and headed.get("case") == [juror]:
        first, second = layout.header[case], layout.header[juror]
        raise InputError(
            f"--columns puts the case under {quoted(first)} and the juror under {quoted(second)}. "
            f"Drop the flag or, if that is meant, give --columns case={first},juror={second}."
        )


def _check_jurors(columns: Columns) -> None:
    """Refuse a column of jurors that is plainly one juror's votes."""
    cases, jurors, votes = (columns[role] for role in SEAT_ROLES)
    rows = len(cases.codes)
    if len(cases.texts) < rows or rows < max(_FEWEST_ROWS_TO_DOUBT, 2 * len(jurors.texts)):
        return
    names = {label_key(text) for text in jurors.texts if not is_blank(text)}
    if len(names) > 1 and names <= set(map(label_key, votes.texts)):
        raise InputError(
            f"from {cases.places.at(0)} on, the column given as the juror holds only the votes' "
            f"own labels, {listed(sorted(names))}, and no case has two rows. If each juror has a "
            "column, give --wide in place of --columns. If not, head the column 'juror' and drop "
            "the flag."
        )
