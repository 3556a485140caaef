"""Words and rows that could be read two ways get a note or a question, never a silent guess."""

import re
import shlex

import pytest

from triobol.errors import InputError
from triobol.files.votes.options import Reading
from triobol.files.votes.reading import read_votes


def votes(*words, truth=None):
    """A file with these votes, three to a case."""
    rows = [f"c{at // 3},j{at % 3},{word},{truth or ''}" for at, word in enumerate(words)]
    return "\n".join(["case,juror,vote,truth", *rows]) + "\n"


def meanings(record):
    names = {-1: "ABSENT", 0: "REFUSED", **dict(enumerate(record.labels, start=1))}
    return [names[vote] for vote in record.seat_vote]


AMBIGUOUS = {
    "none": ("none", "slight", "grave", "none"),
    "refused": ("refused", "granted", "granted"),
    "Refused": ("Refused", "approved", "pending"),
    "unknown": ("unknown", "yes", "no"),
    "absent": ("absent", "present", "present"),
    "Can\u2019t say": ("Can\u2019t say", "yes", "no"),
    "-": ("-", "+", "+", "0"),
}


@pytest.mark.parametrize("word", AMBIGUOUS)
def test_an_ambiguous_word_is_asked_about_and_each_remedy_can_be_typed_back(cli, saved, word):
    cells = AMBIGUOUS[word]
    words = ("backtest", saved(votes(*cells)), "--rule", "threshold", "--json")
    asked = cli(*words)
    assert asked.status == 2
    assert f"file.csv: row 2: {word!r} could be a label" in asked.json["error"]
    as_label, as_none = re.findall(r"give (--.+?)(?:\. If|\.$| or --)", asked.json["error"])
    record = cli(*words, *shlex.split(as_label)).json["record"]
    assert (set(record["labels"]), record["absent"], record["refusals"]) == (set(cells), 0, 0)
    record = cli(*words, *shlex.split(as_none)).json["record"]
    assert record["absent"] + record["refusals"] == cells.count(word)


@pytest.mark.parametrize(
    ("cells", "last", "note"),
    [
        (
            ("yes", "no", "N/A"),
            "ABSENT",
            "'N/A' was taken for an absent vote in 1 cell, from row 4",
        ),
        (("1", "2", "None"), "ABSENT", "'None' was taken for an absent vote"),
        (("accept", "reject", "refused"), "REFUSED", "'refused' was taken for a refusal"),
        (("1", "2", "0"), "REFUSED", "'0' was taken for a refusal"),
        (("1", "2", "3", "0"), "0", "0 was taken for a label"),
        (("yes", "yes", "no", "no", "maybe"), "maybe", "has only 1 vote, from row 6"),
    ],
)
def test_a_usual_word_gets_its_usual_meaning_and_a_note(saved, cells, last, note):
    record = read_votes(saved(votes(*cells)), Reading())
    assert meanings(record)[-1] == last
    assert note in " ".join(record.notes)


def test_the_user_s_own_words_need_no_note(saved):
    reading = Reading(refusal=["pass", "no idea"], absent=9)
    record = read_votes(saved(votes("a", "b", "PASS", "No idea", "9.0")), reading)
    assert (meanings(record), record.notes) == (["a", "b", "REFUSED", "REFUSED", "ABSENT"], [])


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (votes("0", "1", "2", truth="0"), ("1", "2", "0")),
        (votes("10", "9", "2", "2", "9", "10"), ("9", "2", "10")),
        (votes("1", "2", 2**256 - 1), ("1", "2", str(2**256 - 1))),
        (votes("unsure", "yes", "no", truth="unsure"), ("no", "unsure", "yes")),
        (votes("likely", "unlikely", "even"), ("even", "likely", "unlikely")),
        (votes(*range(1, 33)), tuple(map(str, range(1, 33)))),
    ],
    ids=lambda value: "-".join(value)[:20],
)
def test_labels_keep_their_numbers_where_they_can(saved, text, labels):
    assert read_votes(saved(text), Reading()).labels == labels


FAULTS = {
    "row 5: 'yse' could be a label of its own, or stand for 'yes'": votes(
        "yes", "no", "yes", "yse"
    ),
    "row 5: 'Y' could be a label of its own": votes("yes", "no", "yes", "Y"),
    "row 2: 0 could be a label or a refusal": votes(*[0, 1, 2] * 20),
    # The count of '1' leaves out the truth's cells.
    "32 labels at most, but the votes have 33, such as '1' \\(2, from row 2\\)": votes(
        1, *range(1, 34), truth="1"
    ),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_doubtful_label_is_refused(saved, message):
    with pytest.raises(InputError, match=f"file.csv: .*{message}"):
        read_votes(saved(FAULTS[message]), Reading())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"labels": "no,NO"}, "2 to 32 different labels"),
        ({"labels": list(range(33))}, "2 to 32 different labels"),
        ({"labels": "a,b", "absent": "B"}, "'B' is given to two of"),
        ({"refusal": {"x"}}, "refusal must be a word or a list"),
        ({"wide": "no"}, "wide must be True or False"),
    ],
)
def test_contradictory_words_are_refused(saved, options, message):
    with pytest.raises(InputError, match=message):
        read_votes(saved(votes("a", "b")), Reading(**options))


def test_a_slip_in_the_truth_file_is_laid_to_its_row(saved):
    truth = saved("case,truth\nc0,yes\nc1,noo\n", "truth.csv")
    with pytest.raises(InputError, match=r"truth\.csv: row 3: the truth 'noo' is not one of"):
        read_votes(saved(votes("yes", "no", "no", "no")), Reading(truth=truth))


@pytest.mark.parametrize("foot", ["Total,4,,", "TOTAL:,,3,", "Grand total,4,4,", "Sum,,1,"])
def test_a_row_of_totals_is_left_out_with_a_note(saved, foot):
    record = read_votes(saved(votes(1, 1, 0, 1) + foot), Reading())
    assert (record.case_names, len(record.seat_vote)) == (["c0", "c1"], 4)
    assert "Left out row 6" in record.notes[0]


def test_a_case_may_be_called_total(saved):
    record = read_votes(saved(votes(1, 1, 0) + "total,j0,1,\ntotal,j1,0,\n"), Reading())
    assert (record.case_names, record.notes) == (["c0", "total"], [])


def test_roles_that_contradict_the_header_are_refused(saved):
    path = saved("worker,task,label\nann,1,yes\nbob,1,no\n")
    with pytest.raises(InputError, match="puts the case under 'worker' and the juror under 'task'"):
        read_votes(path, Reading(columns="case,juror,vote"))
    assert read_votes(path, Reading(columns="case=worker,juror=task")).case_names == ["ann", "bob"]
