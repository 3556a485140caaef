import pytest

from triobol.errors import InputError
from triobol.files.votes.options import LIMITS, Reading
from triobol.files.votes.reading import read_votes
from triobol.files.votes.record import ABSENT, REFUSED, UNKNOWN

BODY = "a,Zoë,no,no\na,bo,yes,no\nb,Zoë,yes,yes\nb,bo,,yes\nb,cy,refused,yes\n"
CLEAN = "case,juror,vote,truth\n" + BODY
SEATS = [
    ("a", "Zoë", 1, 1),
    ("a", "bo", 2, 1),
    ("b", "Zoë", 2, 2),
    ("b", "bo", ABSENT, 2),
    ("b", "cy", REFUSED, 2),
]
ROWS = [line.split(",") for line in CLEAN.splitlines()]
BY_POSITION = {"columns": "case,juror,vote,truth"}
FORMS = {
    "clean": (CLEAN, {}),
    "other names": ("Task ID,WorkerId,Response,gold_label\n" + BODY, {}),
    "utf-16 with tabs": (CLEAN.replace(",", "\t").encode("utf-16"), {}),
    "code page": (CLEAN.encode("cp1252"), {"encoding": "cp1252"}),
    "title and semicolons": ("Votes, March\n\n" + CLEAN.replace(",", ";"), {}),
    "padding and letter case": (CLEAN.replace("bo,yes", " bo\u00a0, YES "), {}),
    "decomposed letters": (CLEAN.replace("b,Zoë", "b,Zoe\u0308"), {}),
    "marks for absence": (CLEAN.replace(",,", ",N/A,"), {}),
    "truth given once": (CLEAN.replace("yes,no", "yes,"), {}),
    "two files joined": (CLEAN.replace("b,Zoë", "case,juror,vote,truth\nb,Zoë"), {}),
    "numbers with gaps": (CLEAN.replace("no", "1.0", 1).replace("no", "1").replace("yes", "2"), {}),
    "0 refuses": (CLEAN.replace("no", "1").replace("yes", "2").replace("refused", "0"), {}),
    "1 and 0": (CLEAN.replace("no", "1").replace("yes", "0"), {}),
    "plus and minus": (CLEAN.replace("no", "-").replace("yes", "+"), {"labels": "-,+"}),
    "no header": (BODY.replace("\n", ",17\n"), BY_POSITION),
    "title, no header": ("Votes\n" + BODY, BY_POSITION),
    "header under --columns": (CLEAN, BY_POSITION),
    "foreign header": ("Fall,Person,Stimme,Wahrheit\n" + BODY, BY_POSITION),
    "by heading": ("case,Who,vote,label\n" + BODY, {"columns": "juror=who,truth=label"}),
    "skipped column": (
        "".join(f"x,{line}\n" for line in BODY.splitlines()),
        {"columns": "_,task,worker,label,gold"},
    ),
    "xlsx": ({"Notes": [["Read me"]], "Votes": ROWS}, {}),
    "chosen sheet": ({"Old": ROWS[:2], "New": ROWS}, {"sheet": "new"}),
}
HEADER = "case,juror,vote\n"
FAULTS = {
    "no column is headed case or juror or vote.*--columns": (BODY, {}),
    "'answer' and 'label' could each be the vote": ("case,juror,answer,label\n" + BODY, {}),
    "If 0 is a refusal": (HEADER + "a,b,0\na,c,0\na,d,1\na,e,2\n", {}),
    "row 7: the truth '1' is not one of the labels": (CLEAN + "c,bo,no,1\n", {}),
    "'-' could be a label, or an absent vote": (HEADER + "a,b,+\na,c,-\n", {}),
    "row 3: the vote 'yes' is not one of": (CLEAN, {"labels": "no,si"}),
    "rows 2 and 7 give case 'a' different truths": (
        CLEAN.replace("yes,no", "yes,") + "a,cy,no,yes",
        {},
    ),
    "row 7 names no case": (CLEAN + "#REF!,bo,no,no\n", {}),
    "row 7 names no juror": (CLEAN + "c,,,\n", {}),
    "row 7 has more cells than the header": (CLEAN + "c,Lee, Jo,no,no\n", {}),
    "row 2 is not UTF-8.*--encoding": (CLEAN.encode("cp1252"), {}),
    "not a text encoding": (CLEAN, {"encoding": "klingon"}),
    "row 2: the case has been rounded": (HEADER + "1.23457E+17,b,1\n", {}),
    "no row holds a vote": (HEADER + "a,b,\n", {}),
    "no rows under the header": (HEADER, {}),
    "it is empty": ("", {}),
    "must also place the vote": (BODY, {"columns": "case,juror"}),
    "gives the case twice": (BODY, {"columns": "case,task,vote"}),
    "'voet', which is not one of": (BODY, {"columns": "case,juror,voet"}),
    "more columns than the 4 that": (BODY, {"columns": "_,_,case,juror,vote"}),
    "'who', which the header lacks": (CLEAN, {"columns": "juror=who"}),
    "several sheets.*--sheet": ({"A": ROWS, "B": ROWS}, {}),
    "over the limit of 2,000,000 rows": (HEADER + "a,b,1\n" * LIMITS.rows, {}),
}


def seats(record):
    return [
        (record.case_names[case], record.juror_names[juror], vote, record.case_truth[case])
        for case, juror, vote in zip(
            record.seat_case, record.seat_juror, record.seat_vote, strict=True
        )
    ]


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_read_as_the_clean_file(saved, form):
    content, flags = FORMS[form]
    assert seats(read_votes(saved(content), Reading(**flags))) == SEATS


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(saved, message):
    content, flags = FAULTS[message]
    with pytest.raises(InputError, match=f"file.csv: .*{message}"):
        read_votes(saved(content), Reading(**flags))


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(LIMITS.bytes + 1)
    with pytest.raises(InputError, match="over the limit of 150 MB"):
        read_votes(tmp_path / "huge.csv", Reading())


def test_a_name_in_exponent_form_is_read_if_it_has_lost_no_digit(saved):
    assert read_votes(saved(HEADER + "12,a,1\n1.2E+01,b,2\n"), Reading()).case_names == ["12"]


def test_a_comment_is_skipped_but_not_a_row_that_starts_like_one(saved):
    record = read_votes(saved(f"# Votes, all\n{HEADER}# 1,a,1\n# later\n# 2,a,2\n"), Reading())
    assert record.case_names == ["# 1", "# 2"]


def test_addresses_ignore_letter_case_and_other_names_get_a_note(saved):
    record = read_votes(saved(HEADER + "1,0xAB,1\n1.0,0xab,2\n2,Al,1\n\uff12,al,1\n"), Reading())
    assert (record.case_names, record.juror_names) == (["1", "2"], ["0xAB", "Al", "al"])
    assert record.notes == ["Letter case counts: 'Al' and 'al' are two jurors."]


@pytest.mark.parametrize(
    ("truth", "flags"),
    [
        ("question,truth\nb,yes\nz,no\n", {}),
        ("item,label\nb,yes\nz,no\n", {}),
        ("gold,answer,task\nYES,no,b\nno,no,z\n", {}),
        ("b,yes\nz,no\n", {}),
        ("yes,b,1\nno,z,1\n", {"truth_columns": "truth,case"}),
    ],
)
def test_the_truth_comes_from_a_second_file(saved, truth, flags):
    votes = saved(HEADER + "a,x,no\nb,x,yes\n")
    record = read_votes(votes, Reading(truth=saved(truth, "truth.csv"), **flags))
    assert record.case_truth.tolist() == [UNKNOWN, 2]
    assert record.notes == ["Cases in the truth file that have no votes: 1."]


@pytest.mark.parametrize(
    ("truth", "message"),
    [
        ("case,truth\na,\n", "it gives no truth"),
        ("case\na\n", "no column is headed truth"),
        ("case,truth\nz,no\n", "none of its cases, such as 'z'"),
        ("case,truth\na,no\na,yes\n", "rows 2 and 3 give case 'a' different truths"),
        ("case,truth\na,yes\n", "case 'a' has another truth in the votes file"),
    ],
)
def test_a_truth_file_that_does_not_fit_is_refused(saved, truth, message):
    with pytest.raises(InputError, match=f"truth.csv: {message}"):
        read_votes(saved(CLEAN), Reading(truth=saved(truth, "truth.csv")))


def test_amounts_are_read_to_the_wei_and_agree_within_a_round(saved):
    rows = "dispute;round;juror;vote;round_fees_eth\n1;0;a;1;0,1\n1;1;a;2;0,7\n1;1;b;2;0,70\n"
    record = read_votes(saved(rows), Reading(), with_amounts=True)
    assert record.jury_amounts == {"fees": [10**17, 7 * 10**17]}
    with pytest.raises(InputError, match="rows 3 and 5 differ in the fees"):
        read_votes(saved(rows + "1;1;c;2;0,8\n"), Reading(), with_amounts=True)
