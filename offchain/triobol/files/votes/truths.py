"""What is known of each case: its truth, from a column or a second file, and its ruling."""

from dataclasses import dataclass

import numpy as np

from triobol.errors import InputError
from triobol.files.documents import naming
from triobol.files.tabular.cells import quoted
from triobol.files.tabular.memory import as_pairs
from triobol.files.votes.columns import Column
from triobol.files.votes.labels import Labels
from triobol.files.votes.layout import TRUTH_NAMES, VOTE_NAMES, find_layout, has_headings
from triobol.files.votes.names import name_key, read_names
from triobol.files.votes.options import Reading, name_of
from triobol.files.votes.record import UNKNOWN
from triobol.files.votes.seats import open_sheet
from triobol.files.votes.shapes.long import read_under_header
from triobol.files.votes.words import label_key
from triobol.game.arrays import Integers


def for_each(cases: Column, values: Integers, role: str) -> Integers:
    """Each case's one truth or ruling, which need not stand in all of its rows."""
    known = np.flatnonzero(values != UNKNOWN)
    found = np.full(len(cases.texts), UNKNOWN)
    np.maximum.at(found, cases.codes[known], values[known])
    for row in known[found[cases.codes[known]] != values[known]][:1].tolist():
        case = cases.codes[row]
        other = int(np.argmax((cases.codes == case) & (values == found[case])))
        raise InputError(
            f"{cases.places.pair(row, other)} give case {quoted(cases.texts[case])} different "
            f"{role}s. Correct one, or check which column is the {role}."
        )
    return found


@dataclass(frozen=True)
class TruthFile:
    name: str
    cases: Column
    truths: Column

    @classmethod
    def read(cls, reading: Reading) -> "TruthFile":
        name, required = name_of(reading.truth, "truth"), tuple(TRUTH_NAMES)
        with naming(name):
            source = as_pairs(reading.truth, *required)
        sheet = open_sheet(source, name, reading, [], of_truths=True)
        with naming(name):
            given = reading.truth_columns
            # A column headed "label" is the truth only where none is headed "truth".
            names = {role: VOTE_NAMES[role] for role in required}
            if not has_headings(sheet, names, required):
                names = dict(TRUTH_NAMES)
            widest = max((len(list(filter(None, cells))) for _, cells in sheet.head()), default=0)
            if given is None and widest == 2 and not has_headings(sheet, names, required):
                given = required
            layout = find_layout(sheet, names, required, given, "--truth-columns")
            columns = read_under_header(sheet, layout, "truth", [])
            return cls(
                name, read_names(columns["case"], "case"), columns["truth"].merged(label_key)
            )

    def added_to(
        self, truth: Integers, cases: Column, labels: Labels, notes: list[str]
    ) -> Integers:
        """Each of the votes' `cases`' truth, from here or from the votes' own column."""
        numbers = {name_key(name): number for number, name in enumerate(cases.texts)}
        case_of = np.array([numbers.get(name_key(name), UNKNOWN) for name in self.cases.texts])
        matched = case_of != UNKNOWN
        if not matched.any():
            raise InputError(
                f"none of its cases, such as {quoted(self.cases.texts[0])}, is among the votes' "
                f"cases, such as {quoted(cases.texts[0])}. Check the names, or give "
                "--truth-columns."
            )
        if spare := int(np.sum(~matched)):
            notes.append(f"Cases in the truth file that have no votes: {spare:,}.")
        listed = for_each(self.cases, labels.read(self.truths, "truth", notes), "truth")
        added = np.full_like(truth, UNKNOWN)
        added[case_of[matched]] = listed[matched]
        if np.all(added == UNKNOWN):
            raise InputError("it gives no truth for any case that has votes. Check its columns.")
        for case in np.flatnonzero((truth != UNKNOWN) & (added != UNKNOWN) & (truth != added))[:1]:
            raise InputError(
                f"case {quoted(cases.texts[case])} has another truth in the votes file. "
                "Correct one."
            )
        return np.maximum(truth, added)
