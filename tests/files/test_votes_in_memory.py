import csv
import io
import sqlite3
from collections import namedtuple
from contextlib import closing
from itertools import repeat

import numpy as np
import pandas as pd
import pytest

from triobol.errors import InputError
from triobol.files.tabular.memory import sheet_in_memory
from triobol.files.tabular.rows import Limits
from triobol.files.votes.options import Reading
from triobol.files.votes.reading import read_votes
from triobol.files.votes.record import ABSENT

NAMES = ["case", "juror", "vote"]
ROWS = [(7, "al", 1), (7, "bo", 2), (8, "al", None), (8, "bo", 1)]
SEATS = [("7", "al", 1), ("7", "bo", 2), ("8", "al", ABSENT), ("8", "bo", 1)]
DICTS = [dict(zip(NAMES, row, strict=True)) for row in ROWS]
FRAME = pd.DataFrame(DICTS)
Seat = namedtuple("Seat", NAMES)


def from_a_database():
    with closing(sqlite3.connect(":memory:")) as database:
        database.row_factory = sqlite3.Row
        database.execute("create table seats (task, worker, label)")
        database.executemany("insert into seats values (?, ?, ?)", ROWS)
        return database.execute("select * from seats").fetchall()


FORMS = {
    "dicts": (DICTS, {}),
    "dicts in another order, and a key left out": (
        [*DICTS[:2], {"juror": "al", "case": 8}, DICTS[3]],
        {},
    ),
    "a generator": ((row for row in DICTS), {}),
    "tuples under a header": ([NAMES, *ROWS], {}),
    "tuples by position": (ROWS, {"columns": NAMES}),
    "named tuples": ([Seat(*row) for row in ROWS], {}),
    "a database's rows": (from_a_database(), {}),
    "an array": (np.array(ROWS, dtype=object), {"columns": "case, juror, vote"}),
    "a dict of columns": (FRAME.to_dict("list"), {}),
    "floats with NaN": (FRAME.astype({"case": float}), {}),
    "small floats": (FRAME.astype({"vote": "float32"}), {}),
    "pandas's NA": (FRAME.convert_dtypes(), {}),
    "pandas's NaT": (FRAME.assign(vote=[1, 2, pd.NaT, 1]), {}),
    "categories": (FRAME.astype("category"), {}),
    "a named index": (FRAME.set_index(["case", "juror"]), {}),
    "an index that is also a column": (FRAME.set_index("case", drop=False), {}),
    "numbered columns": (pd.DataFrame(ROWS), {"columns": NAMES}),
    "unknown names by position": (FRAME.set_axis(["p", "q", "r"], axis=1), {"columns": NAMES}),
    "a heading with a comma": (
        FRAME.rename(columns={"vote": "yes, or no"}),
        {"columns": {"vote": "yes, or no"}},
    ),
    "booleans": (FRAME.assign(vote=[True, False, None, True]), {"labels": (True, False)}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_seats(form):
    votes, options = FORMS[form]
    record = read_votes(votes, Reading(**options))
    seats = zip(record.seat_case, record.seat_juror, record.seat_vote, strict=True)
    assert [(record.case_names[c], record.juror_names[j], v) for c, j, v in seats] == SEATS
    assert record.notes == []


@pytest.mark.parametrize(
    "truth",
    [
        {8: 1, 7: 2},
        [(8, 1.0), (7, 2.0)],
        [{"gold": 1, "task": 8}, {"gold": 2, "task": 7}],
        {"case": [8, 7], "truth": [1, 2]},
        pd.Series({8: 1, 7: 2, 9: None}).rename_axis("task"),
        pd.Series({"8": 1, "7": 2}),
        pd.DataFrame({"id": [8, 7], "right": [1, 2]}),
    ],
)
def test_every_form_gives_the_same_truth(truth):
    assert read_votes(FRAME, Reading(truth=truth)).case_truth.tolist() == [2, 1]


FAULTS = {
    "it is empty": [],
    "there are no rows under the header": FRAME[:0],
    "expected a file's path, rows or a pandas DataFrame, not int": 3,
    "not StringIO": io.StringIO("case,juror,vote\n"),
    "row 1 is 'a.csv'": ["a.csv", ROWS[0]],
    "row 2 is .* Make every row a dict": [DICTS[0], ROWS[1]],
    "row 1 has more cells than the header": csv.DictReader(["case,juror,vote", "1,a,b,1"]),
    "by position, as in --columns case,juror,vote": ROWS,
    "no column is headed vote; the header holds 'case', 'juror'": FRAME[NAMES[:2]],
    "row 3 names no juror": FRAME.assign(juror=["al", "bo", pd.NA, "bo"]),
    "row 1: the case has been rounded": FRAME.assign(case=[2.0**53, 2**53 + 1, 8, 8]),
    "one column has 1 rows, and another 2": {"case": [1], "juror": [1, 2]},
    "a list for each column, but 'case' is 7": DICTS[0],
    "several levels of names": pd.concat({"first": FRAME}, axis=1),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(message):
    with pytest.raises(InputError, match=f"^votes: .*{message}"):
        read_votes(FAULTS[message], Reading())


def test_a_column_of_the_votes_is_not_taken_for_a_truth_by_case():
    frame = FRAME.assign(case=[0, 0, 1, 1], gold=[2, 2, 1, 1])
    with pytest.raises(InputError, match=r"truth: .* could be rows or cases"):
        read_votes(frame[NAMES], Reading(truth=frame["gold"]))


def test_rows_without_end_are_refused():
    with pytest.raises(InputError, match="over the limit of 10 rows"):
        sheet_in_memory(repeat(ROWS[0]), Limits(megabytes=1, rows=10))
