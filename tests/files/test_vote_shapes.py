"""Sheets with a column for each juror, the exports of crowd platforms, and several files."""

import pandas as pd
import pytest

from triobol.errors import InputError
from triobol.files.tabular.rows import MAX_COLUMNS
from triobol.files.votes.options import LIMITS, Reading
from triobol.files.votes.reading import read_votes


def seats(source, **options):
    """Each case's votes as one text, such as "yn-", with its truth after a colon; and the notes."""
    record = read_votes(source, Reading(**options))
    marks = {-1: "-", 0: "!", **{at + 1: name[0].lower() for at, name in enumerate(record.labels)}}
    found = dict.fromkeys(record.case_names, "")
    for case, vote in zip(record.seat_case, record.seat_vote, strict=True):
        found[record.case_names[case]] += marks[vote]
    for case, truth in zip(record.case_names, record.case_truth, strict=True):
        found[case] += f":{marks[truth]}" * int(truth > 0)
    return found, " ".join(record.notes)


BODY = "1,yes,yes,no\n2,no,no,no\n3,no,yes,yes\n4,yes,no,yes\n"
RATERS = "Rater 1,Rater 2,Rater 3"
VOTES = {"1": "yyn", "2": "nnn", "3": "nyy", "4": "yny"}
UNNUMBERED = "".join(line[2:] for line in BODY.splitlines(keepends=True))


def with_column(heading, cells):
    lines = ["case,Ann,Bob,Cy", *BODY.splitlines()]
    return "".join(f"{line},{cell}\n" for line, cell in zip(lines, [heading, *cells], strict=True))


WIDE = {
    "numbered raters": (f"post,{RATERS}\n{BODY}", {}),
    "names": (f"item,Ann,Bob,Cy\n{BODY}", {}),
    "an unknown first heading": (f"Beitrag,Ann,Bob,Cy\n{BODY}", {}),
    "pandas's own headings": (f",0,1,2\n{BODY}", {}),
    "no header": (BODY, {}),
    "no cases": (f"{RATERS}\n{UNNUMBERED}", {}),
    "neither": (UNNUMBERED, {"wide": True}),
    "titles": (f"Ratings, spring,,\n,,,\nBy panel,,,\npost,Ann,Bob,Cy\n{BODY}", {}),
    "a title and no header": (f"Ratings,,,\n{BODY}", {"wide": True}),
    "the cases' text": (with_column("Satz", ["a b", "c d", "e f", "g h"]), {}),
    "the majority": (with_column("Majority vote", ["yes", "no", "yes", "yes"]), {}),
    "by position": (
        with_column("topic", "xxzz"),
        {"wide": True, "columns": "case,juror,juror,juror"},
    ),
    "a total": (f"post,{RATERS}\n{BODY}Total,2,2,2\n", {}),
    "counts under any name": (f"post,{RATERS}\n{BODY}Итого,4,4,4\n", {}),
    "xlsx": (
        {
            "About": [["Read me"]],
            "Votes": [line.split(",") for line in f"post,{RATERS}\n{BODY}".splitlines()],
        },
        {},
    ),
}


@pytest.mark.parametrize("form", WIDE)
def test_a_column_for_each_juror(saved, form):
    content, options = WIDE[form]
    found, notes = seats(saved(content), **options)
    assert found == VOTES
    assert "Read a column for each juror" in notes


def test_a_wide_frame_in_memory():
    frame = pd.DataFrame({"ann": [1, 0, 1], "bob": [1, 0, None], "gold": [1, 0, 0]})
    assert seats(frame.rename_axis("task"))[0] == {"0": "11:1", "1": "00:0", "2": "1:0"}


def test_an_empty_cell_is_no_seat_unless_the_user_says_so(saved):
    path = saved(f"post,{RATERS}\n1,yes,,no\n2,NA,no,absent\n")
    found, notes = seats(path)
    assert (found, "2 cells with no value" in notes) == ({"1": "yn", "2": "n-"}, True)
    assert seats(path, absent=["", "NA"])[0] == {"1": "y-n", "2": "-n-"}


TURK = "HITId,WorkerId,AssignmentStatus,"
EXPORTS = {
    "short rows and a refusal": (
        TURK
        + "Input.text,Answer.ok.label,Approve,Reject\nh,a,Approved,t,Yes\nh,b,Rejected,t,Pass\n"
        "h,c,Submitted,t,No\nh,d,Approved,t,{}\n",
        {"refusal": "pass"},
        {"h": "y!n-"},
        "1 row of rejected work",
    ),
    "a case for each question, and fewer in the last task": (
        TURK + "Answer.a,Answer.b,Answer.comment\nh,a,,Yes,No,fun\nh,b,,No,No,\ni,a,,Yes,,\n",
        {},
        {"h/a": "yn", "h/b": "nn", "i/a": "y"},
        "Columns not used: 'Answer.comment'",
    ),
    "one question chosen": (
        TURK + "Input.key,Answer.a,Answer.sure\nh,a,,No,Yes,5\nh,b,,No,No,3\n",
        {"columns": "vote=Answer.a,truth=Input.key"},
        {"h": "yn:n"},
        "the truth is 'Input.key'",
    ),
    "questions chosen by their labels": (
        TURK + "Answer.a,Answer.b,Answer.sure\nh,a,,Yes,No,5\nh,b,,No,No,3\n",
        {"labels": "yes,no"},
        {"h/a": "yn", "h/b": "nn"},
        "Columns not used: 'Answer.sure'",
    ),
    "headings that a spreadsheet spaced out": (
        "HIT Id,Worker Id,Answer.ok\nh,a,Yes\nh,b,No\n",
        {},
        {"h": "yn"},
        "Mechanical Turk",
    ),
    "radio buttons": (
        TURK + "Answer.ok.no,Answer.ok.yes\nh,a,,false,true\nh,b,,true,false\nh,c,,false,false\n",
        {},
        {"h": "yn-"},
        "The vote is 'ok'",
    ),
    "radio buttons without values": (
        TURK + "Answer.no.on,Answer.yes.on\nh,a,,false,true\nh,b,,true,false\n",
        {},
        {"h": "yn"},
        "Mechanical Turk",
    ),
    "answers packed as JSON": (
        TURK + 'Answer.taskAnswers\nh,a,,"[{""ok"":{""yes"":true,""no"":false}}]"\n'
        'h,b,,"[{""ok"":{""yes"":false,""no"":true}}]"\n',
        {},
        {"h": "yn"},
        "The vote is 'ok'",
    ),
    "Toloka's tasks, known by their inputs": (
        "INPUT:a\tINPUT:b\tOUTPUT:same\tGOLDEN:same\tASSIGNMENT:worker_id\tASSIGNMENT:status\n"
        "p\tq\tYES\tNO\tw1\tAPPROVED\n\t\t\t\t\t\np\tr\tNO\t\tw1\tAPPROVED\n"
        "p\tq\tNO\tNO\tw2\tSUBMITTED\np\tq\t\tNO\tw3\tEXPIRED\n",
        {},
        {"p | q": "yn:n", "p | r": "n"},
        "Left out 1 row whose task was skipped",
    ),
    "Label Studio's control, not the input called label": (
        "annotation_id,annotator,id,label,lead_time,question,toxic\n"
        "1,1,7,x,2.5,q,Yes\n2,2,7,x,3.5,q,No\n3,1,8,z,1,r,No\n,,9,z,,s,\n",
        {},
        {"7": "yn", "8": "n"},
        "The vote is 'toxic'",
    ),
}


@pytest.mark.parametrize("form", EXPORTS)
def test_a_platform_s_export(saved, form):
    content, options, expected, note = EXPORTS[form]
    found, notes = seats(saved(content), **options)
    assert found == expected
    assert note in notes


FAULTS = {
    "only the votes' own labels.*--wide": (
        f"post,{RATERS}\n{BODY}",
        {"columns": "case,juror,vote"},
    ),
    "column 'topic' holds 'x', 'z', unlike the others": (
        with_column("topic", "xxzz"),
        {"wide": True},
    ),
    "If each juror has a column, give --wide": (with_column("topic", "xxzz"), {}),
    "rows 2 and 6 both hold case '1'": (f"case,{RATERS}\n{BODY}1,no,no,no\n", {}),
    "row 1: 'yse' could be a label": (BODY.replace("yes", "yse", 1), {"wide": True}),
    "two columns are headed 'Ann'": (f"case,Ann,Ann,Cy\n{BODY}", {}),
    "--wide needs a column for each of two": (
        "case,Ann\n1,yes\n",
        {"wide": True, "columns": "case"},
    ),
    "different labels: 'Answer.a' has 'yes', 'no'; 'Answer.sure' has '5', '3'": (
        TURK + "Answer.a,Answer.sure\nh,a,,Yes,5\nh,b,,No,3\n",
        {},
    ),
    "different labels: 'Answer.a' has '1', '2'; 'Answer.sure'": (
        TURK
        + "Answer.a,Answer.sure\n"
        + "".join(f"h,{n},,{n % 2 + 1},{n % 4 + 1}\n" for n in range(20)),
        {},
    ),
    "one column of truths for the answers": (
        TURK + "Input.gold,Answer.a,Answer.b\nh,a,,No,Yes,No\nh,b,,No,No,Yes\n",
        {},
    ),
    "row 3: the answer .* is not one choice": (
        'annotation_id,annotator,id,tag\n1,1,7,a\n2,2,7,"{""choices"": [""a"", ""b""]}"\n',
        {},
    ),
    "any of the columns 'text', 'tag' could be the vote": (
        "annotation_id,annotator,id,text,tag\n1,1,7,t,a\n2,1,8,u,b\n",
        {},
    ),
    f"limit of {MAX_COLUMNS:,} columns": ("a," * MAX_COLUMNS + "a\n", {}),
    f"over the limit of {MAX_COLUMNS:,} columns": ("a," * 2_000_000, {}),
    f"over the limit of {LIMITS.rows:,} seats": (
        ("a,b," * 500 + "a\n") * 2000,
        {"wide": True, "columns": ["juror"] * 1001},
    ),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(saved, message):
    content, options = FAULTS[message]
    with pytest.raises(InputError, match=f"file.csv: .*{message}"):
        seats(saved(content), **options)


LONG = "case,juror,vote\n1,Ann,yes\n1,Bob,no\n"


def test_files_of_different_shapes_are_read_together(saved):
    paths = [
        saved(LONG, "a.csv"),
        saved('{"case": 1, "juror": "Cy", "vote": "YES", "gold": "no"}', "b.json"),
        saved(f"{RATERS}\nyes,no,no\nno,no,yes\n", "c.csv"),
    ]
    found, notes = seats(paths)
    assert found == {"1": "yny:n", f"{paths[2]}:1": "ynn", f"{paths[2]}:2": "nny"}
    assert "c.csv: Read a column for each juror" in notes


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (LONG, r"a\.csv, row 2 and .*b\.csv, row 2 both hold the vote of 'Ann' on case '1'"),
        ("case,juror,vote\n2,Ann,1\n2,Bob,0\n", r"a\.csv has the labels 'no', 'yes', but .*b\.csv"),
        ("case,juror,vote\n2,Ann,no\n2,,no\n", r"b\.csv, row 3 names no juror"),
        ("case,vote\n2,no\n", r"b\.csv: no column is headed juror"),
    ],
)
def test_a_fault_among_several_files_names_its_file(saved, second, message):
    with pytest.raises(InputError, match=message):
        seats([saved(LONG, "a.csv"), saved(second, "b.csv")])
