import json

import pytest
from pytest import approx

from tests.design import oracle
from triobol.files.tables import read_table

GOAL = ("design", "--jurors", 31, "--target", 0.8)


def test_the_file_is_what_json_prints_and_it_passes_its_audit(cli, tmp_path):
    path = tmp_path / "table.json"
    outcome = cli(*GOAL, "-o", path, "--json")
    assert outcome.status == 0
    assert outcome.json == json.loads(path.read_text())
    assert outcome.json["payments"] == approx(oracle.two_level(31, 0.8))
    assert (outcome.json["method"], outcome.json["target"]) == ("stable", 0.8)
    assert cli("audit", path, "--unit", "0.01ether").status == 0


def test_every_constraint_reaches_the_design(cli):
    flags = "--non-negative --no-blind-gain --gas-cost 0.1 --cost-range 0.8 1.2 --max-deposit 3"
    outcome = cli(*GOAL, *flags.split(), "--max-fee", 400, "--max-tipping-point", 0.6, "--json")
    assert outcome.json["constraints"] == {
        "non_negative": True,
        "no_blind_gain": True,
        "gas_cost": 0.1,
        "cost_range": [0.8, 1.2],
        "max_deposit": 3,
        "max_fee": 400,
        "max_tipping_point": 0.6,
    }


def test_a_table_that_fails_in_play_is_written_with_a_warning(cli):
    words = ("design", "--jurors", 100, "--target", 0.7, "--method", "paper")
    assert "error: unstable-target" in cli(*words).out
    assert "error: unstable-target" in cli(*words, "--json").err
    assert "verdicts-drift" in cli("design", "--jurors", 3, "--target", 0.76).out


def test_rows_are_written_with_a_notice(cli, tmp_path):
    outcome = cli(*GOAL, "-o", tmp_path / "table.csv")
    assert "not the target" in outcome.err
    assert read_table(tmp_path / "table.csv").payments == approx(oracle.two_level(31, 0.8))


def test_a_verdict_goal(cli):
    outcome = cli("design", "--verdict-accuracy", 0.95, "--informed", 0.8, "--jurors", 25)
    assert outcome.status == 0
    assert "With 20 jurors informed" in outcome.out


def test_an_impossible_request_exits_1_and_writes_nothing(cli, tmp_path):
    path = tmp_path / "table.json"
    outcome = cli("design", "--jurors", 100, "--target", 0.55, "-o", path, "--json")
    assert outcome.status == 1
    assert outcome.json["conflict"] == ["jurors", "target"]
    assert outcome.json["nearest"] == {"target": 0.598}
    assert "--target 0.598" in outcome.err
    assert not path.exists()


@pytest.fixture
def population(tmp_path):
    path = tmp_path / "population.json"
    difficulty = {"mean": 0.9, "correlation": 0.25}
    path.write_text(json.dumps({"classes": [{"share": 1}], "difficulty": difficulty}))
    return path


def test_case_difficulty_is_stated_and_travels_with_the_table(cli, tmp_path, population):
    path = tmp_path / "table.json"
    outcome = cli(*GOAL, "--population", population, "--rounds", 5, "-o", path)
    assert "Most verdicts that any table gets right" in outcome.out
    audited = cli("audit", path, "--rounds", 5, "--json").json
    assert audited["equilibria"][-1]["accuracy"] == approx(0.8)
    assert audited["verdict_ceiling"] == approx(0.9656, abs=1e-4)


def test_classes_travel_with_the_table(cli, tmp_path):
    classes = [{"share": 0.5, "effort": {"rate": 3}}, {"share": 0.5}]
    (tmp_path / "classes.json").write_text(json.dumps({"classes": classes}))
    path = tmp_path / "table.json"
    cli(*GOAL, "--population", tmp_path / "classes.json", "--rounds", 5, "-o", path)
    assert cli("audit", path, "--rounds", 5).status == 0


def test_the_population_is_not_overwritten(cli, population):
    before = population.read_text()
    assert cli(*GOAL, "--population", population, "-o", population).status == 2
    assert population.read_text() == before


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("", "Give a goal"),
        ("--jurors 15", "Give a goal"),
        ("--jurors 1002 --target 0.8", "--jurors"),
        ("--jurors 15 --target 80", "--target"),
        ("--jurors 15 --target nan", "--target"),
        ("--target 0.8 --verdict-accuracy 0.9", "Drop one"),
        ("--verdict-accuracy 0.9 --method paper", "--method"),
        ("--jurors 15 --target 0.8 --margin 2", "--cost-range"),
        ("--jurors 15 --target 0.8 --cost-range 2 3", "cost range"),
        ("--jurors 15 --target 0.8 --max-fee -1", "--max-fee"),
    ],
)
def test_bad_arguments_exit_2(cli, words, named):
    outcome = cli("design", *words.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert named in outcome.err
