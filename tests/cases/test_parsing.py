import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from triobol.court.cases.limits import DocumentError
from triobol.court.cases.parsing import fit_choices, parse_case, parse_evidence
from triobol.court.cases.uris import parse_uri
from triobol.court.cases.writing import case_uri, evidence_uri
from triobol.errors import InputError

FIELDS = "title description question rulingOptions titles descriptions type aliases fileURI name"
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(st.characters(codec=None), max_size=4),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(FIELDS.split()), inner)
    ),
    max_leaves=8,
)


def case_of(choices=2, **options):
    document = {"title": "T", "rulingOptions": options}
    return fit_choices(parse_case(json.dumps(document).encode()), choices)


def test_a_title_stands_for_its_ruling():
    case = case_of(3, titles=["Yes", None, "No, Don't"])
    assert [*map(case.title_of, range(4))] == ["Refuse to rule", "Yes", "Choice 2", "No, Don't"]
    assert (case.vote_for(" no,  DON'T"), case.notes) == (3, ())
    with pytest.raises(InputError, match="No choice has that title: 1 is 'Yes', 2 is"):
        case.vote_for("No")


def test_titles_that_could_mislead_are_noted():
    assert "gives 3 titles, but the dispute has 2" in case_of(titles=[*"abc"]).notes[0]
    assert case_of(titles=[*"abc"]).choices == ("a", "b")
    twins = case_of(titles=["Pay", "pay"])
    assert "same title" in twins.notes[0]
    with pytest.raises(InputError, match="Several choices"):
        twins.vote_for("Pay")
    combined = case_of(4, titles=[*"ab"], type="multiple-select")
    assert combined.choices == () and "'multiple-select'" in combined.notes[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_as_editors_save_them(encoding):
    case = parse_case('\r\n{"title": "Café", "description": "a\r\nb"}\r\n'.encode(encoding))
    assert (case.title, case.description) == ("Café", "a\nb")


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"", "not valid JSON"),
        (b"%PDF-1.7 \xff", "not valid JSON"),
        (b'{"title": ' + b"9" * 10**5 + b"}", "not valid JSON"),
        (b"[]", "not a JSON object"),
        (b"{}", "It has no"),
        (b"[" * 10**6, "nesting too deep"),
        (b'{"title": "T", "x": ' + b"[" * 100 + b"]" * 100 + b"}", "nesting too deep"),
        (b'["]\\"]",' * 10**5, "nesting too deep"),
    ],
    ids=range(8),
)
def test_malformed_documents(content, problem):
    for parse in (parse_case, parse_evidence):
        with pytest.raises(DocumentError, match=problem):
            parse(content)


def test_a_long_text_says_that_it_was_cut():
    title = parse_case(json.dumps({"title": "x" * 305}).encode()).title
    assert title == "x" * 300 + "… [5 more characters not shown]"


@given(st.dictionaries(st.sampled_from(FIELDS.split()), JSON))
def test_any_json_gives_a_case_that_can_be_shown(document):
    case = fit_choices(parse_case(json.dumps(document | {"title": "T"}).encode()), 2)
    assert len(case.choices) in (0, 2)
    assert json.dumps(case.document(), ensure_ascii=False).encode()


@given(st.text(min_size=1).filter(lambda text: text == text.strip() and "\r" not in text))
def test_what_is_written_reads_back(text):
    uri = case_uri(title="100% #1?", question=text, choices=["a", "b"])
    case = parse_case(parse_uri(uri).content)
    assert (case.title, case.question, case.choices) == ("100% #1?", text, ("a", "b"))
    assert parse_evidence(parse_uri(evidence_uri("n", text)).content)["description"] == text
