import gzip
import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from triobol.errors import InputError
from triobol.files.tables import read_table, write_table
from triobol.game.table import Table

PAYMENTS = [-2.5, 0.25, 1234.5]
CLEAN = "k,payment\n1,-2.5\n2,0.25\n3,1234.5\n"
ROWS = [["k", "payment"], [1, -2.5], [2, 0.25], [3, 1234.5]]
FORMS = {
    "clean": CLEAN,
    "no header": "1,-2.5\n2,0.25\n3,1234.5",
    "one a line": "-2.5\n0.25\n1234.5\n",
    "one a line, headed": "Payment\n-2.5\n0.25\n1.2345e3\n",
    "one a line, decimal commas": "-2,5\n0,25\n1234,5\n",
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page in the title": f"Barème\n{CLEAN}".encode("cp1252"),
    "windows lines": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac lines": CLEAN.replace("\n", "\r"),
    "semicolons": "k;payment\n1;-2,5\n2;0,25\n3;1.234,5\n",
    "declared separator": "sep=;\nk;payment\n1;-2,5\n2;0,25\n3;1234,5\n",
    "spaces": "# k and p(k)\n1   -2.5\n2   0.25\n3 1234.5\n",
    "title": f"Table for 3 jurors, 2026\n\n{CLEAN}",
    "any order": "k,payment\n3,1234.5\n1,-2.5\n2,0.25\n",
    "payment first": "p(k),k\n-2.5,1\n0.25,2\n1234.5,3\n",
    "more columns": ",k,note,payment\n0,1,a,-2.5\n1,2,b,0.25\n2,3,c,1234.5\n",
    "unicode minus": CLEAN.replace("-", "\u2212"),
    "accountant's": 'k,payment\n1,(2.5)\n2,.25\n3,"1,234.50"\n',
    "a worth in the title": f"# A unit is worth 0.001 ether\nEthereum court\n{CLEAN}",
    "money beside the payments": "k,payment,payment_wei\n1,-2.5,-25\n2,0.25,2\n3,1234.5,12345\n",
    "fenced": f"```csv\n{CLEAN}```\n",
    "xlsx": {"Table": ROWS},
    "xlsx after notes": {"Notes": [["Read me"]], "Table": [["Title"], [], *ROWS]},
    "json": '{"format": 1, "payments": [-2.5, 0.25, 1234.5]}',
    "json list in utf-16": "[-2.5, 0.25, 1234.5]".encode("utf-16"),
}
FAULTS = {
    "k = 2 is missing; the next is k = 3 in row 3": "k,payment\n1,0\n3,1\n",
    "row 4 repeats k = 1 from row 2": "k,payment\n1,0\n2,1\n1,1\n",
    "row 3: 'NaN' is not a number": "k,payment\n1,0\n2,NaN\n",
    "row 1: 'nan' is not a number": "nan\n1\n2\n",
    "row 2: '#DIV/0!' is not a number": "1\n#DIV/0!\n",
    "row 2: the number is missing": "k,payment\n1,\n2,1\n",
    "row 1,?002 is payment number 1,002": "1\n" * 1002,
    "row 2: k is 0": "k,payment\n0,1\n1,2\n",
    "row 1: 1e\\+31 is over the limit": "1e31\n",
    "row 2: '1.234' could be 1.234 or 1234": "k;payment\n1;1.234\n",
    "decimal comma.*decimal point": "k;payment\n1;0,5\n2;1.5\n",
    "row 2 has more cells than the header": "k,payment\n1,-2,5\n",
    "row 1 has more than two columns": "1,2,3\n4,5,6\n",
    "could each be the payment": "k,pay,reward\n1,2,3\n",
    "could be a title or the first payment": "about -2.5\n1\n2\n",
    "row 1: '-3 units' could be a title": "-3 units\n2\n2\n",
    "row 1: '-1,000' could be -1 or -1000. Write -1,0000 or -1000": "-1,000\n2,000\n2,000\n",
    "row 3: '2,500' could be 2.5 or 2500": "payment\n-500\n2,500\n2,500\n",
    "row 1: '1,000' could be one number": "1,000\n2,000\n3,000\n",
    "row 1: '1,05' could be one number": "1,05\n2,05\n",
    "row 2: '1 500' could be one number": "payment\n1 500\n2 500\n",
    "no column of payments": "k\n1\n2\n3\n",
    "there are no payments": "",
    "row 2 has a quotation mark out of place": 'k,payment\n1,"2\n',
    "gzip": gzip.compress(CLEAN.encode()),
    "not a sound xlsx": b"PK\x03\x04 cut short",
    "several sheets: 'A', 'B'": {"A": ROWS, "B": ROWS},
    "row 2: '=1\\+1' is not a number": {"A": [["k", "payment"], [1, "=1+1"]]},
    "over the limit of 2 MB": "1\n" * 1_000_001,
    "k = 2 is NaN|k = 2 is nan": '{"payments": [1, NaN]}',
    'k = 1 is "1", not a number': '{"payments": ["1"]}',
    '"jurors" is 3, but there are 2': '{"jurors": 3, "payments": [1, 2]}',
    "over 100 levels": '{"payments": [1], "name": "]]]", "a": ' + "[" * 100 + "]" * 100 + "}",
    "has format 3": '{"format": 3, "payments": [1]}',
    "a population, not a table": '{"classes": []}',
    "not valid JSON": '// mine\n{"payments": [1]}',
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_read_as_the_clean_file(saved, form):
    assert read_table(saved(FORMS[form])).payments.tolist() == PAYMENTS


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(saved, message):
    with pytest.raises(InputError, match=f"file.csv.*({message})"):
        read_table(saved(FAULTS[message]))


@pytest.mark.parametrize(
    "content",
    [
        "k,payment_wei\n1,-3000\n2,2000\n",
        "k,Payment (ETH)\n1,-3\n2,2\n",
        "k;payoutGwei\n1;-3\n2;2\n",
        "k payment in ether\n1 -3\n2 2\n",
        "k,payment $\n1,-3\n2,2\n",
        "k,payment,unit\n1,-3,wei\n2,2,wei\n",
        "ether\n-3\n2\n",
        "payment\nPNK\n-3\n2\n",
        "Amounts in gwei\nk,payment\n1,-3\n2,2\n",
        "# k,payment_wei\n1,-3\n2,2\n",
        '{"payments": [-3, 2], "unit": "wei"}',
        {"Table": [["k", "payment [USDC]"], [1, -3], [2, 2]]},
    ],
)
def test_money_is_not_taken_for_effort(saved, content):
    with pytest.raises(InputError, match="payments are money, but a table is in units of effort"):
        read_table(saved(content))


@pytest.mark.parametrize(
    ("content", "payments"),
    [
        ("-1,0000\n2,000\n2,000\n", [-1, 2, 2]),
        ("-1,5\n2,125\n", [-1.5, 2.125]),
        ("k,payment\n1,500\n2,500\n", [500, 500]),
        ("1,0\n2,300\n", [0, 300]),
    ],
)
def test_one_plain_cell_or_a_header_settles_a_comma(saved, content, payments):
    assert read_table(saved(content)).payments.tolist() == payments


def test_the_largest_jury_is_read(saved):
    assert read_table(saved("1\n" * 1001)).jurors == 1001


def test_a_workbook_that_unpacks_too_large_is_refused(saved):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 20_000_001)
    with pytest.raises(InputError, match="unpacks to over the limit of 20 MB"):
        read_table(saved(content.getvalue()))


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tsv"])
@settings(max_examples=20)
@given(payments=st.lists(st.floats(-1e30, 1e30), min_size=1, max_size=9))
def test_a_written_table_reads_back_exactly(tmp_path_factory, suffix, payments):
    path = tmp_path_factory.getbasetemp() / f"written{suffix}"
    write_table(Table(payments), path)
    assert read_table(path).payments.tolist() == payments


def test_json_keeps_the_details_and_xlsx_the_payments(tmp_path):
    for name in ("t.json", "t.xlsx"):
        write_table(Table(PAYMENTS, "mine", {"target": 0.8}), tmp_path / name)
    table = read_table(tmp_path / "t.json")
    assert (table.name, table.details) == ("mine", {"target": 0.8})
    assert read_table(tmp_path / "t.xlsx").payments.tolist() == PAYMENTS


def test_the_authors_tables_load(shared_data):
    paths = sorted((shared_data / "paper" / "tables").glob("*.csv"))
    assert len(paths) == 49
    for path in paths:
        assert read_table(path).payments.tolist() == list(map(float, path.read_text().split()))
