"""Rows of totals, which a spreadsheet has at its foot or between its groups."""

import re

import numpy as np

from triobol.files.tabular.cells import folded, quoted
from triobol.files.votes.columns import Column, Columns, take
from triobol.files.votes.words import is_numeral, label_key
from triobol.game.arrays import Booleans

_TOTAL = re.compile(
    r"(.* )?((grand |sub-?)?totals?|sum|summe|gesamt|count|mean|average|avg)( of .*| \(.*\))?:?",
    re.IGNORECASE,
)
_LONGEST_NAME = 40
_FEWEST_SUMMED = 3


def without_totals(columns: Columns, is_wide: bool, notes: list[str]) -> Columns:
    """A case may really be called "total", so its votes must look like sums too."""
    cases, votes = columns["case"], columns["vote"]
    named = cases.where(lambda text: len(text) <= _LONGEST_NAME and _TOTAL.fullmatch(folded(text)))
    totals = np.zeros(len(cases.texts), dtype=bool)
    if named.any() and not named.all():
        odd = named & ~_used_elsewhere(votes, ~named) & votes.where(_is_figure)
        if is_wide:
            at_foot = np.arange(len(named)) > np.flatnonzero(~named)[-1]
            odd |= at_foot & votes.where(_is_figure)
        else:
            jurors = columns["juror"]
            stranger = ~_used_elsewhere(jurors, ~named) & jurors.where(_is_figure_or_empty)
            odd |= named & stranger & votes.where(_is_figure_or_empty)
            odd &= stranger
        totals[cases.codes[odd]] = True
    if is_wide and _ends_in_sums(columns):
        totals[cases.codes[-1]] = True
    if not totals.any():
        return columns
    left_out = totals[cases.codes]
    first, rows = int(left_out.argmax()), len(np.unique(cases.places.numbers[left_out]))
    notes.append(
        f"Left out {cases.places.at(first)}, {quoted(cases.texts[cases.codes[first]])}, as a row "
        f"of totals{f', and {rows - 1:,} more like it' * (rows > 1)}."
    )
    return take(columns, ~left_out)


def _is_figure(text: str) -> bool:
    return re.fullmatch(r"[-+]?[\d.,]+ ?%?|=.+", text) is not None


def _is_figure_or_empty(text: str) -> bool:
    return not text or _is_figure(text)


def _used_elsewhere(column: Column, elsewhere: Booleans) -> Booleans:
    return (np.bincount(column.codes[elsewhere], minlength=len(column.texts)) > 0)[column.codes]


def _ends_in_sums(columns: Columns) -> bool:
    """Whether the last row, whatever its name, holds each juror's sum or count of votes."""
    jurors, votes = columns["juror"], columns["vote"]
    last = votes.places.numbers == votes.places.numbers[-1]
    if len(columns["case"].texts) <= _FEWEST_SUMMED or _used_elsewhere(votes, ~last)[last].all():
        return False
    keys = map(label_key, votes.texts)
    values = np.array([float(key) if is_numeral(key) else np.nan for key in keys])[votes.codes]
    size, owners = len(jurors.texts), jurors.codes[last]
    return any(
        np.array_equal(np.bincount(jurors.codes[~last], weights, size)[owners], values[last])
        for weights in (values[~last], None)
    )
