"""The same votes, written as each kind of program or person would save them."""

import csv
import io
import json
from itertools import groupby
from typing import NamedTuple

from examples.generate_votes import generate_votes


class Seat(NamedTuple):
    case: str
    juror: str
    vote: str
    truth: str


def generated_seats(*sizes, **parameters):
    lines = generate_votes(*sizes, **parameters).splitlines()[3:]
    return [Seat(*line.split(",")) for line in lines]


def _juries(seats):
    return ((case, list(jury)) for case, jury in groupby(seats, lambda seat: seat.case))


def _text(header, rows, **dialect):
    text = io.StringIO()
    writer = csv.writer(text, **dialect)
    writer.writerows([header] if header else [])
    writer.writerows(rows)
    return text.getvalue()


def _list(entries):
    return "[\n" + ",\n".join(json.dumps(each, separators=(",", ":")) for each in entries) + "\n]"


def long(seats):
    return _text(Seat._fields, seats)


def _by_juror(seats):
    jurors = sorted({seat.juror for seat in seats})
    for case, jury in _juries(seats):
        votes = {seat.juror: seat.vote or "absent" for seat in jury}
        yield case, jury[0].truth, [votes.get(juror, "") for juror in jurors]


def wide(seats):
    header = ["Item", *sorted({seat.juror for seat in seats}), "Gold"]
    return _text(header, ([case, *votes, truth] for case, truth, votes in _by_juror(seats)))


def wide_without_header(seats):
    return _text(None, ([case, truth, *votes] for case, truth, votes in _by_juror(seats)))


def mechanical_turk(seats):
    header = ["HITId", "AssignmentId", "WorkerId", "AssignmentStatus", "Input.gold"]
    header += ["Answer.verdict.label", "Approve", "Reject"]
    rows = (
        [seat.case, f"A{number}", seat.juror, "Approved", seat.truth, seat.vote]
        for number, seat in enumerate(seats)
    )
    return _text(header, rows, quoting=csv.QUOTE_ALL)


def toloka(seats):
    header = ["INPUT:url", "OUTPUT:verdict", "GOLDEN:verdict", "HINT:text"]
    header += ["ASSIGNMENT:worker_id", "ASSIGNMENT:status"]
    rows = ([seat.case, seat.vote, seat.truth, "", seat.juror, "APPROVED"] for seat in seats)
    return _text(header, rows, delimiter="\t")


def toloka_json(seats):
    """An assignment is a page of one worker's tasks."""
    ordered = sorted(seats, key=lambda seat: seat.juror)
    pages = (
        (juror, own[start : start + 10])
        for juror, group in groupby(ordered, lambda seat: seat.juror)
        for own in [list(group)]
        for start in range(0, len(own), 10)
    )
    assignments = (
        {
            "user_id": juror,
            "status": "ACCEPTED",
            "tasks": [
                {"id": seat.case, "known_solutions": [{"output_values": {"verdict": seat.truth}}]}
                for seat in page
            ],
            "solutions": [{"output_values": {"verdict": seat.vote or None}} for seat in page],
        }
        for juror, page in pages
    )
    return f'{{"items": {_list(assignments)}, "has_more": false}}'


def label_studio(seats):
    def annotation(juror, choice, **marks):
        result = [{"from_name": "verdict", "value": {"choices": [choice]}}] if choice else []
        return {"completed_by": juror, "result": result, **marks}

    return _list(
        {
            "id": case,
            "data": {"text": f"Case {case}"},
            "annotations": [
                *(annotation(seat.juror, seat.vote) for seat in jury),
                annotation("owner", jury[0].truth, ground_truth=True),
            ],
        }
        for case, jury in _juries(seats)
    )


def label_studio_csv(seats):
    header = ["annotation_id", "annotator", "gold", "id", "lead_time", "text", "verdict"]
    rows = (
        [number, seat.juror, seat.truth, seat.case, 4.5, f"Case {seat.case}", seat.vote]
        for number, seat in enumerate(seats)
    )
    return _text(header, rows)


def _objects(seats):
    return (seat._asdict() | {"vote": seat.vote or None} for seat in seats)


def json_rows(seats):
    return _list(_objects(seats))


def json_lines(seats):
    return "".join(json.dumps(each) + "\n" for each in _objects(seats))


def subgraph(seats):
    """It has no truth, and its labels must be numbers."""

    def vote(seat):
        return {
            "address": {"id": seat.juror},
            "choice": seat.vote or None,
            "voted": seat.vote != "",
        }

    disputes = (
        {"id": case, "rounds": [{"votes": list(map(vote, jury))}]} for case, jury in _juries(seats)
    )
    return f'{{"data": {{"disputes": {_list(disputes)}}}}}'


def several_files(seats):
    return [long(seats[start::4]) for start in range(4)]


SHAPES = {
    write.__name__.replace("_", " "): write
    for write in (
        *(long, several_files, wide, wide_without_header, mechanical_turk, toloka, toloka_json),
        *(label_studio, label_studio_csv, json_rows, json_lines, subgraph),
    )
}


def save(shape, seats, folder):
    """Write the votes. Gives the words that read them, and those that add their truth."""
    folder.mkdir(exist_ok=True)
    texts = SHAPES[shape](seats)
    words, truth = [], []
    for number, text in enumerate([texts] if isinstance(texts, str) else texts):
        words.append(folder / f"{shape} {number}")
        words[-1].write_text(text, encoding="utf-8")
    if shape == "wide without header":
        words += ["--wide", "--columns", "case,truth"]
    if shape == "subgraph":
        truth = ["--truth", folder / "truth.csv"]
        truth[1].write_text(_text(None, {seat.case: seat.truth for seat in seats}.items()))
    return list(map(str, words)), list(map(str, truth))
