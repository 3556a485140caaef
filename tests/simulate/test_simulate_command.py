import json

import pytest
from scipy.stats import beta

from tests.simulate.reference import enumerated_course

PAYMENTS = [0, 0, 0, 6, 6, 6, 6]


def test_json_and_rows_give_every_round(cli, table_file, tmp_path, read_csv):
    flags = ("--informed", 0.85, "--initial-effort", 0.5, "--rounds", 3)
    found = cli("simulate", table_file, *flags, "-o", tmp_path / "out.csv", "--json").json
    expected = enumerated_course(PAYMENTS, 6, 0.5, 3)
    assert (found["format"], found["engine"], found["final_interval"]) == (1, "exact", None)
    assert found["final"] == pytest.approx(expected["verdict_accuracy"][3])
    assert found["mean"] == pytest.approx(expected["verdict_accuracy"][1:].mean())
    for rows in (found["rounds"], read_csv(tmp_path / "out.csv")):
        assert [int(row["round"]) for row in rows] == [0, 1, 2, 3]
        for measure, values in expected.items():
            assert [float(row[measure]) for row in rows] == pytest.approx(values)


def test_the_summary_names_the_engine_and_the_result(cli, table_file):
    out = cli("simulate", table_file).out
    final = enumerated_course(PAYMENTS, 5, 1, 50)["verdict_accuracy"][-1]
    assert "5 informed, 2 misinformed" in out
    assert "Engine: exact" in out
    assert f"in the last round: {final:.4f}" in out
    assert "mislead" not in out


def test_a_population_with_hard_cases_is_sampled_and_its_ceiling_stated(cli, table_file, tmp_path):
    population = tmp_path / "population.json"
    classes = [{"name": "\x1b[2J", "share": 1}]
    difficulty = {"mean": 0.8, "correlation": 0.25}
    population.write_text(json.dumps({"classes": classes, "difficulty": difficulty}))
    words = ("simulate", table_file, "--population", population, "--runs", 50, "--rounds", 2)
    out, found = cli(*words).out, cli(*words, "--json").json
    ceiling = beta.sf(0.5, 2.4, 0.6)
    assert "Engine: agent (50 runs, seed 0)" in out
    assert f"{ceiling:.4f}" in out
    assert "\x1b" not in out
    assert found["verdict_ceiling"] == pytest.approx(ceiling)
    assert found["final_interval"][0] < found["final"] < found["final_interval"][1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--rounds", 10_001], "from 1 to 10,000"),
        (["--pool", 5], "pool for a jury of 7"),
        (["--pool", 9, "--engine", "exact"], "cannot express a pool"),
        (["--pool", 10_000, "--rounds", 10_000], "Ask for fewer runs or rounds"),
    ],
)
def test_bad_requests_get_one_message(cli, table_file, flags, message):
    outcome = cli("simulate", table_file, *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_the_table_is_never_overwritten(cli, table_file):
    before = table_file.read_bytes()
    assert cli("simulate", table_file, "-o", table_file).status == 2
    assert table_file.read_bytes() == before
