import pytest
from pytest import approx

from tests.design import oracle

SOUND = oracle.two_level(31, 0.8)


def test_json(cli, write):
    found = cli("audit", write(target=0.8), "--json").json
    assert (found["jurors"], found["passed"]) == (31, True)
    assert found["deposit"] == approx(3.084866)
    assert found["worst_case_fee"] == approx(31 * 1.916553)
    assert found["expected_fee"] == approx(31 * oracle.effort(0.8))
    tipping, settled = found["equilibria"]
    assert (tipping["accuracy"], tipping["stable"]) == (approx(0.555, abs=5e-4), False)
    assert tipping["expected_payment"] == approx(oracle.pay(SOUND, tipping["accuracy"]))
    assert (settled["accuracy"], settled["stable"]) == (approx(0.8), True)
    assert found["mirror_equilibria"][0]["accuracy"] == approx(0.2)
    assert found["trivial_equilibrium"]["expected_payment"] == approx(oracle.pay(SOUND, 0.5))
    assert {"check", "severity", "message", "remedy", "numbers"} == set(found["findings"][0])


def test_the_conclusion_comes_first(cli, write):
    passed, failed = (cli("audit", write(payments)) for payments in (SOUND + 1, SOUND / 2))
    assert passed.out.startswith("Passed: 1 warning, 1 note (table)\nJurors do the work.")
    assert failed.out.startswith("Failed: 2 errors (table)\nJurors will not do the work")
    assert (passed.status, failed.status) == (0, 1)


@pytest.mark.parametrize(
    ("payments", "flags", "but"),
    [
        (SOUND, "", "jurors earn nothing to pay for gas"),
        (SOUND, "--gas-cost 0", None),
        (oracle.two_level(7, 0.943) + 1, "", "only 78.1% of verdicts end up right"),
        (SOUND + 1, "--informed 0.6", "of verdicts end up right"),
    ],
)
def test_a_pass_says_what_a_user_would_not_call_one(cli, write, payments, flags, but):
    outcome = cli("audit", write(payments), *flags.split())
    first = outcome.out.splitlines()[0]
    assert outcome.status == 0 and first.startswith("Passed")
    assert first.endswith(but or "(table)")


def test_a_unit_shows_ether(cli, write):
    words = ("audit", write(), "--unit", "0.01ether")
    assert "0.03085 ether" in cli(*words).out
    assert int(cli(*words, "--json").json["deposit_wei"]) == approx(3.084866e16)


@pytest.mark.parametrize("copies", [1, 5])
def test_tables_side_by_side(cli, write, copies):
    paths = [write(SOUND / 2, "weak"), *[write()] * copies]
    outcome = cli("audit", *paths)
    assert outcome.status == 1
    assert "weak" in outcome.out
    found = cli("audit", *paths, "--json").json
    assert len(found["tables"]) == 1 + copies
    assert (found["findings"][0]["check"], found["findings"][0]["table"]) == ("no-effort", 0)


def test_a_name_cannot_redraw_the_terminal(cli, write):
    outcome = cli("audit", write(name="\x1b[2J[bold]x"))
    assert "\x1b" not in outcome.out
    assert "[bold]x" in outcome.out


@pytest.mark.parametrize(
    "payments", [[0.0], [0, 0], [-1e30, 1e30, 1e30], [1e-300, 0, 2e-300], [0] * 50 + [1e30]]
)
def test_extreme_tables_get_a_report(cli, write, tmp_path, payments):
    page = tmp_path / "report.html"
    outcome = cli("audit", write(payments), "--html", page, "--json")
    assert outcome.status == (not outcome.json["passed"])
    assert "nan" not in page.read_text()


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ((), "Name a table"),
        (("missing.json",), "missing.json"),
        (("TABLE", "--html", "TABLE"), "overwritten"),
        (("TABLE", "--absence-penalty", "1gwei"), "--unit"),
        (("TABLE", "--court", "0x" + "11" * 20), "not both"),
        (("TABLE", "--unit", "0"), "--unit"),
        (("TABLE", "--gas-price", "1gwei"), "--unit"),
        (("TABLE", "--unit", "1gwei", "--gas-price", "1", "--gas-cost", "1"), "Drop one"),
        (("TABLE", "--unit", "1", "--gas-price", "1e12ether"), "--gas-price"),
    ],
)
def test_bad_requests_exit_2(cli, write, words, named):
    outcome = cli("audit", *(write() if word == "TABLE" else word for word in words))
    assert (outcome.status, outcome.out) == (2, "")
    assert named in outcome.err
