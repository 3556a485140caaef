"""Votes in JSON: plain rows, Label Studio's tasks, and disputes from Kleros's subgraphs."""

import json
import random

import pandas as pd
import pytest

from tests.files.test_vote_shapes import seats
from triobol.errors import InputError
from triobol.files.documents import check_depth
from triobol.files.tabular import json_entries
from triobol.files.tabular.rows import Limits
from triobol.files.votes.options import Reading
from triobol.files.votes.reading import read_votes

ROWS = [
    {"case": 7, "juror": "al", "vote": "yes"},
    {"vote": "no", "juror": "b\u00f6 [{", "case": 7},
    {"case": 8, "juror": "al", "vote": None, "truth": "no"},
]
FRAME = pd.DataFrame(ROWS)
FORMS = {
    "a list": json.dumps(ROWS, indent=2),
    "utf-16": json.dumps(ROWS, ensure_ascii=False).encode("utf-16"),
    "lines": "\ufeff" + "\r\n\r\n".join(map(json.dumps, ROWS)),
    "lists joined": json.dumps(ROWS[:1]) + json.dumps(ROWS[1:]),
    "wrapped": json.dumps({"votes": ROWS, "count": 3}),
    "wrapped, after another key": json.dumps({"count": 3, "rows": ROWS}),
    "NaN": json.dumps(FRAME.to_dict("records")),
    "columns": json.dumps(FRAME.to_dict("list")),
    "pandas's default": FRAME.to_json(),
    "pandas's split": FRAME.to_json(orient="split"),
    "lists": json.dumps([list(FRAME), *FRAME.to_numpy().tolist()]),
    "lines of lists": "\n".join(map(json.dumps, [list(FRAME), *FRAME.to_numpy().tolist()])),
    "a juror as an object": json.dumps([row | {"juror": {"id": row["juror"]}} for row in ROWS]),
    "cases with their votes": json.dumps(
        [{"case": 7, "votes": ROWS[:2]}, {"case": 8, "truth": "no", "votes": [{"juror": "al"}]}]
    ),
}


@pytest.mark.parametrize("piece", [7, 65_536])
@pytest.mark.parametrize("form", FORMS)
def test_rows_are_read_wherever_the_text_is_cut(saved, monkeypatch, form, piece):
    monkeypatch.setattr(json_entries, "_PIECE_CHARACTERS", piece)
    monkeypatch.setattr(json_entries, "_LOOKAHEAD", 30)
    assert seats(saved(FORMS[form]))[0] == {"7": "yn", "8": "-:n"}


@pytest.mark.parametrize("truth", ['{"7": "yes", "8": "no"}', '{"case": 7, "truth": "yes"}'])
def test_the_truth_may_be_json(saved, truth):
    found, _ = seats(saved(FORMS["a list"]), truth=saved(truth, "truth.json"))
    assert found == {"7": "yn:y", "8": "-:n"}


def test_label_studio_s_skips_and_ground_truth_are_not_votes(saved):
    def annotation(juror, *choices, **marks):
        result = [{"from_name": "ok", "type": "choices", "value": {"choices": list(choices)}}]
        result += [{"from_name": "why", "type": "textarea", "value": {"text": ["Because"]}}]
        return {"completed_by": {"id": juror, "email": "a@example.org"}, "result": result, **marks}

    annotations = [annotation(1, "Yes"), annotation(2, "No"), annotation(3, was_cancelled=True)]
    annotations.append(annotation(4, "No", ground_truth=True))
    tasks = [{"data": {"items": [1]}, "id": 5, "annotations": annotations}]
    for text in (json.dumps([*tasks, {"id": 6, "annotations": []}]), json.dumps(tasks[0])):
        assert seats(saved(text))[0] == {"5": "yn:n"}
    annotations.append(annotation(5, "Yes", "No"))
    with pytest.raises(InputError, match=r"entry 1: the answer .* is not one choice"):
        seats(saved(json.dumps(tasks)))


def dispute(name, *hearings, **fields):
    """In the first court's shape. A hearing is a list of choices, with None for no vote."""
    rounds = [
        {
            "votes": [
                {"id": f"{name}-{number}-{seat}", "address": {"id": f"0x{seat}"}}
                | {"choice": choice or "0", "voted": choice is not None}
                for seat, choice in enumerate(choices)
            ]
        }
        for number, choices in enumerate(hearings)
    ]
    return {"id": name, "rounds": rounds, "currentRulling": "2", "period": "execution", **fields}


ONE = dispute("4", ["2", "1", "0", None])
DRAWS = [{"choice": "2", "voted": True}, {"choice": "1"}, {"choice": "0"}, None]
SECOND_COURT = {
    "id": "4",
    "currentRuling": "2",
    "ruled": True,
    "rounds": [
        {
            "drawnJurors": [
                {"juror": {"id": f"0x{at}"}, "vote": each} for at, each in enumerate(DRAWS)
            ]
        }
    ],
}


@pytest.mark.parametrize(
    "document",
    [
        ONE,
        [ONE],
        {"data": ONE},
        {"data": [ONE]},
        {"data": {"dispute": ONE}},
        {"data": {"disputes": [ONE]}, "extensions": {}},
        {"data": {"_meta": {}, "disputes": [ONE]}},
        SECOND_COURT,
    ],
)
def test_a_dispute_however_it_is_wrapped(saved, document):
    path = saved(json.dumps(document))
    assert seats(path) == ({"4": "21!-"}, "")
    assert read_votes(path, Reading()).case_ruling.tolist() == [2]


def test_a_dispute_kit_s_votes_come_with_a_note(saved):
    votes = [{"juror": {"id": f"0x{at}"}, **each} for at, each in enumerate(DRAWS[:3])]
    kit = {"id": "4", "disputeKitDispute": [{"localRounds": [{"id": "1-4-0", "votes": votes}]}]}
    found, notes = seats(saved(json.dumps(kit)))
    assert (found, "lists no seat that never voted" in notes) == ({"4": "21!"}, True)


def test_only_what_has_been_decided_counts(saved):
    appealed = dispute("1", ["1"], ["2", "2", "1"])
    appealed["rounds"].reverse()
    voting, waiting = (
        dispute("2", ["1"], [None], period="vote"),
        dispute("3", ["2"], period="appeal"),
    )
    record = read_votes(saved(json.dumps([appealed, voting, waiting])), Reading())
    assert record.seat_vote.tolist() == [1, 2, 2, 1, 1, 2]
    assert record.case_ruling.tolist() == [2, -1, -1]
    assert record.notes == ["Left out the hearings still voting: dispute '2'."]


def test_a_list_that_a_query_cut_short_is_noticed(saved):
    full = dispute("1", ["1", "2"] * 50)
    assert "exactly 100 seats" in seats(saved(json.dumps(full)))[1]
    full["rounds"][0]["nbVotes"] = "127"
    with pytest.raises(InputError, match="lists 100 of its 127 seats"):
        seats(saved(json.dumps(full)))


FAULTS = {
    "it is empty": "[]",
    "entry 2 is 3, not an object": json.dumps([ROWS[0], 3]),
    "entry 2 names no juror": json.dumps([ROWS[0], {"case": 7, "vote": "no"}]),
    "not valid JSON: .*line 3": "\n".join([*map(json.dumps, ROWS[:2]), '{"case": }']),
    "not valid JSON: Expecting ',' or ']'": json.dumps(ROWS)[:-1],
    "gives 'vote' twice": '{"case": 1, "juror": 2, "vote": 1, "vote": 2}',
    "a number too long": '{"case": %s}' % ("9" * 5000),
    "nesting too deep": "[" * 200_000,
    "entry 2: dispute '4' is listed twice": json.dumps([ONE, ONE]),
    "the server reported an error": json.dumps({"data": {"disputes": [ONE]}, "errors": ["slow"]}),
    'entry 1: a vote has no "choice"': '{"id": 1, "rounds": [{"votes": [{"address": "a"}]}]}',
    'no round has "votes"': '{"id": 1, "rounds": [{"id": "1-0"}]}',
    '"votes" must be a list of objects': '{"id": 1, "rounds": [{"votes": 3}]}',
    "no annotation has a choice": '{"id": 1, "annotations": [{"completed_by": 1}]}',
    "2 tasks, but 1 solutions": '{"user_id": 1, "tasks": [{}, {}], "solutions": [{}]}',
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(saved, message):
    with pytest.raises(InputError, match=f"file.csv: .*{message}"):
        seats(saved(FAULTS[message]))


def test_limits_are_met_before_or_without_parsing_it_all(monkeypatch):
    with pytest.raises(InputError, match="over the limit of 2 rows"):
        json_entries.JsonEntries(b"{} {} {} not JSON", Limits(1, rows=2), None)
    monkeypatch.setattr(json_entries, "MAX_ENTRY_CHARACTERS", 100_000)
    with pytest.raises(InputError, match="one entry is over the limit"):
        list(json_entries.JsonEntries(b'{"a": "' + b"x" * 500_000, Limits(1, rows=2), None))


def test_depth_is_counted_outside_strings_wherever_the_text_is_cut():
    draw = random.Random(0)
    for depth in [100, 101] * 20:
        value = []
        for _ in range(depth - 1):
            noise = "".join(draw.choices('[]{}"\\\u00e9', k=4))
            value = draw.choice([[noise, value], {noise: value}])
        text, step = json.dumps(value, ensure_ascii=False), draw.randint(1, 9)
        pieces = [text[at : at + step] for at in range(0, len(text), step)]
        if depth == 100:
            assert check_depth(pieces, "it") == check_depth(text, "it") == 1
        else:
            with pytest.raises(InputError, match="over 100 levels"):
                check_depth(pieces, "it")
