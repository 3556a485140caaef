"""Each form of `triobol audit` has a call that gives the same result."""

import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import triobol
from tests.design import oracle

SOUND = oracle.two_level(31, 0.8)
FAST_EFFORT = {"effort": {"family": "exponential", "rate": 3}}


def test_one_table(cli, write, tmp_path):
    path, page = write(target=0.8), tmp_path / "page.html"
    printed = cli("audit", path, "--json", "--html", page).json
    for result in (triobol.audit_table(triobol.read_table(path)), triobol.audit_tables(path)):
        assert result.document() == printed
        assert result.html() == page.read_text()


def test_each_table_is_audited_under_the_model_that_it_records(cli, write):
    # Effort that buys three times as much is the same game as pay three times as large.
    paths = [write(SOUND / 3, "fast", model=FAST_EFFORT), write()]
    review = triobol.audit_tables(paths, informed_share=0.9)
    assert [each.equilibria[-1].accuracy for each in review.reports] == approx([0.8, 0.8])
    assert review.document() == cli("audit", *paths, "--informed", 0.9, "--json").json
    assert triobol.audit_table(paths[0]).equilibria[-1].accuracy == approx(0.8)


def test_every_flag_has_its_argument(cli, write, tmp_path):
    path = write()
    flags = (
        "--target 0.85 --unit 0.01ether --gas-cost 0.1 --absence-penalty 3gwei --rounds 7 "
        "--holder-seats 3 --initial-effort 2 --informed 0.9 --effort-family hyperbolic "
        "--effort-rate 4 --effort-ceiling 0.99 --feedback last --fail-on note"
    )
    printed = cli("audit", path, *flags.split(), "--html", tmp_path / "a.html", "--json").json
    review = triobol.audit_tables(
        [path],
        target=0.85,
        unit_wei="0.01ether",
        gas_cost=0.1,
        absence_penalty_wei=3 * 10**9,
        rounds=7,
        holder_seats=3,
        initial_effort=2,
        informed_share=0.9,
        effort_family="hyperbolic",
        effort_rate=4,
        effort_ceiling=0.99,
        feedback="last",
        fail_on="note",
        html=tmp_path / "b.html",
    )
    assert review.document() == printed
    assert (tmp_path / "b.html").read_text() == (tmp_path / "a.html").read_text()
    assumed = printed["assumptions"]
    assert (assumed["rounds"], assumed["holder_seats"], assumed["gas_cost"]) == (7, 3, 0.1)
    assert assumed["absence_penalty"] == approx(3e-7)


@pytest.mark.parametrize(("severity", "passed"), [("error", True), ("warning", False)])
def test_the_failing_severity(cli, write, severity, passed):
    assert triobol.audit_tables(write(), fail_on=severity).passed is passed
    assert cli("audit", write(), "--fail-on", severity).status == (not passed)


def test_a_deployed_court(bench):
    address = bench.deploy()["address"]
    for court in (address, bench.record):
        printed = bench.run(None, "audit", "--court", court, "--html", "page.html", "--json").json
        review = triobol.audit_court(triobol.open_court(bench.url, court))
        assert review.document() == printed
        assert review.html() == Path("page.html").read_text()
        assert ("unit-assumed" in [each.check for each in review.findings]) == (court == address)
    assert "second hearing" in review.html()
    with pytest.raises(triobol.InputError, match="overwritten"):
        triobol.audit_court(triobol.open_court(bench.url, bench.record), html=bench.record)


def test_the_page_is_not_written_over_an_input(write, tmp_path):
    table, population = write(), tmp_path / "population.json"
    triobol.write_population(triobol.Population.of(), population)
    for path in (table, population):
        before = path.read_bytes()
        with pytest.raises(triobol.InputError, match="overwritten"):
            triobol.audit_tables([str(table)], population=population, html=str(path))
        assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("target", "0.8"),
        ("target", 80),
        ("unit_wei", 0.01),
        ("unit_wei", 0),
        ("gas_cost", float("nan")),
        ("absence_penalty_wei", -1),
        ("initial_effort", -1),
        ("rounds", 2.5),
        ("holder_seats", 33),
        ("population", 0.75),
        ("fail_on", "fatal"),
        ("feedback", "avg"),
        ("html", True),
    ],
)
def test_a_bad_value_is_named(name, value):
    with pytest.raises(triobol.InputError, match=name):
        triobol.audit_tables(triobol.Table(SOUND), **{name: value})


@pytest.mark.parametrize(
    ("call", "subject", "advice"),
    [
        (triobol.audit_table, [-1, 2, 2], r"Table\(payments\)"),
        (triobol.audit_tables, [], "1 to 100"),
        (triobol.audit_tables, ["table.json"] * 101, "not 101"),
        (triobol.audit_court, "0x" + "11" * 20, "open_court"),
    ],
)
def test_the_wrong_subject_is_refused(call, subject, advice):
    with pytest.raises(triobol.InputError, match=advice):
        call(subject)


def test_a_whole_float_still_serves_as_a_unit():
    assert triobol.audit_table(triobol.Table([-9, 3, 3]), unit_wei=1e16).payments_wei[0] == -9e16


def test_design_and_audit_never_load_web3(tmp_path):
    script = (
        "import sys, triobol; from triobol.cli.main import main;"
        "assert main('design --jurors 15 --target 0.9 -o t.json'.split()) == 0;"
        "assert main('audit t.json'.split()) == 0;"
        "triobol.audit_tables(['t.json'] * 2).html(); assert 'web3' not in sys.modules"
    )
    ran = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert ran.returncode == 0, ran.stderr
