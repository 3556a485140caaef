"""Priors and choices in `simulate` and `sweep`: as flags, as axes, in designs and in journals."""

import json

import numpy as np
import pytest

import triobol
from triobol import InputError, Table, simulate_table, sweep_tables

TABLE = Table([-3] * 7 + [2] * 8)
QUICK = {"runs": 60, "rounds": 4}


def interrupt(done, total):
    if done:
        raise KeyboardInterrupt


def test_simulate_reports_each_true_label_in_text_json_and_rows(cli, tmp_path, read_csv):
    path, rows = tmp_path / "table.json", tmp_path / "rows.csv"
    triobol.write_table(TABLE, path)
    flags = ("simulate", path, "--prior", "0.7,0.2,0.1", "--runs", 60, "--rounds", 4)
    found = cli(*flags, "--json").json
    assert found == simulate_table(path, prior=[0.7, 0.2, 0.1], **QUICK).document()
    assert (found["choices"], found["prior"]) == (3, [0.7, 0.2, 0.1])
    # Everyone votes the common label unread.
    assert found["final_by_truth"] == pytest.approx([1, 0, 0], abs=0.25)
    out = " ".join(cli(*flags, "-o", rows).out.split())
    last = read_csv(rows)[-1]
    for truth, (share, right) in enumerate(zip((70, 20, 10), found["final_by_truth"], strict=True)):
        assert f"{truth + 1} {share}.0% {right:.4f}" in out
        assert float(last[f"verdict_accuracy_truth_{truth + 1}"]) == right


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--prior", "1.2"], "1.2"),
        (["--prior", "0.6,0.3"], "0.6,0.3"),
        (["--prior", "0.8", "--choices", "3"], "0.8"),
        (["--choices", "33"], "33"),
        (["--prior", "0.8", "--engine", "exact"], "lopsided"),
    ],
    ids=str,
)
@pytest.mark.parametrize("command", [["simulate"], ["sweep", "--vary", "scale=1,2"]], ids=str)
def test_a_bad_docket_is_named(cli, table_file, command, flags, named):
    outcome = cli(*command, table_file, *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert named in outcome.err


@pytest.fixture
def habits(tmp_path):
    """Three jurors and three choices, with one voter of habit and a prior that favours her."""
    classes = [{"share": 2 / 3}, {"name": "habit", "share": 1 / 3, "always_votes": 1}]
    population = {"classes": classes, "prior": [0.5, 0.3, 0.2], "rival_concentration": 0.25}
    (tmp_path / "population.json").write_text(json.dumps(population))
    return tmp_path / "population.json"


def test_a_population_file_brings_its_habit_voters_and_clustering(cli, tmp_path, habits):
    triobol.write_table(Table([0, 1, 1]), tmp_path / "three.json")
    flags = ("simulate", tmp_path / "three.json", "--population", habits, "--rounds", 1)
    flags += ("--initial-effort", 0)
    opening = cli(*flags, "--runs", 20_000, "--json").json["rounds"][0]
    # With no effort, a signal is true once in three. Two wrong ones agree with this chance.
    x, agree = 1 / 3, 1.25 / 1.5
    with_her = 1 - (1 - x) ** 2 + (1 - x) ** 2 * (1 - agree) / 3
    # One true vote is drawn by lot if the wrong one is not hers.
    against_her = x**2 + 2 * x * (1 - x) / 2 / 3
    assert opening["verdict_accuracy_by_truth"] == pytest.approx(
        [with_her, against_her, against_her], abs=0.008
    )
    assert opening["unread"] == pytest.approx(1 / 3)
    outcome = cli(*flags, "--runs", 30)
    assert "rival concentration of 0.25" in " ".join(outcome.out.split())
    assert "whole jurors" not in outcome.err


@pytest.mark.parametrize("command", ["simulate", "play"])
def test_a_class_that_gets_no_juror_is_named_with_a_pool_that_seats_it(
    cli, tmp_path, habits, command
):
    triobol.write_table(Table([1]), tmp_path / "one.json")
    flags = (command, tmp_path / "one.json", "--population", habits, "--rounds", 1)
    warning = " ".join(cli(*flags).err.split())
    assert "leaves out 'habit' (33.3%)" in warning and "--pool 3." in warning
    assert "leaves out" not in cli("simulate", *flags[1:], "--pool", 3).err


def test_each_cell_of_a_prior_axis_is_that_simulation(tmp_path, read_csv):
    found = sweep_tables(TABLE, {"prior": [0.5, 0.8]}, output=tmp_path / "out.csv", **QUICK)
    assert found.engines == {"exact": 1, "agent": 1}
    cells = zip(found.document()["cells"], read_csv(tmp_path / "out.csv"), strict=True)
    for cell, row in cells:
        alone = simulate_table(TABLE, prior=cell["prior"], **QUICK)
        assert cell["final_by_truth"] == pytest.approx(alone.final_by_truth)
        assert float(row["final_truth_2"]) == cell["final_by_truth"][1]
    assert found["worst"].tolist() == [found["final"][0], found["final_truth_2"][1]]


def test_a_prior_axis_keeps_the_other_choices_in_proportion():
    found = sweep_tables(TABLE, {"prior": [0.4]}, prior=[0.7, 0.2, 0.1], **QUICK)
    assert found["mean"] == pytest.approx(simulate_table(TABLE, prior="0.4,0.4,0.2", **QUICK).mean)


def test_a_choices_axis_leaves_the_missing_labels_empty(cli, table_file, tmp_path):
    flags = ("sweep", table_file, "--vary", "choices=2,5", "--runs", 30, "--rounds", 2)
    two, five = cli(*flags, "--workers", 1, "--json").json["cells"]
    assert two["final_by_truth"] == [two["final"]] * 2 + [None] * 3
    assert five["final"] == pytest.approx(np.mean(five["final_by_truth"]))
    out = cli(*flags, "--workers", 1, "--measure", "worst", "--plot", tmp_path / "a.svg").out
    assert f"{min(five['final_by_truth']):.4f}" in out
    assert "worst label" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("asked", "designed", "played"),
    [
        ({"vary": {"prior": [0.8]}}, {"prior": 0.8}, {}),
        ({"vary": {"prior": [0.8]}, "prior": 0.5}, {}, {"prior": 0.8}),
        ({"vary": {"design-prior": [0.7]}}, {"prior": 0.7}, {"prior": 0.5}),
        ({"vary": {"choices": [3]}}, {"choices": 3}, {}),
    ],
    ids=str,
)
def test_a_design_follows_the_docket_unless_it_has_a_prior_of_its_own(asked, designed, played):
    found = sweep_tables(rule="stable", jurors=31, target=0.8, **asked, **QUICK)
    alone = simulate_table(triobol.design_table(31, 0.8, **designed), **played, **QUICK)
    assert found["cost"] == pytest.approx(alone.cost[-1])


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"vary": {"prior": [0.5, 1]}}, "below 1"),
        ({"vary": {"choices": [2, 3]}, "prior": 0.8}, "for 2 choices, not 3"),
        ({"vary": {"design-prior": [0.6]}}, "Vary prior instead"),
        ({"vary": {"rival-concentration": [1]}}, "Give --choices"),
        ({"vary": {"choices": [2, 3]}, "tables": Table.by_choice([[1], [2]])}, "each of 2 choices"),
    ],
    ids=lambda each: str(each)[:40],
)
def test_an_axis_that_cannot_work_is_refused(asked, cause):
    with pytest.raises(InputError, match=cause):
        sweep_tables(**{"tables": TABLE, **asked})


def test_a_journal_keeps_each_label_and_serves_its_own_docket_alone(tmp_path):
    asked = {"vary": {"scale": [1, 2]}, **QUICK}
    stored = asked | {"output": tmp_path / "out.csv"}
    with pytest.raises(KeyboardInterrupt):
        sweep_tables(TABLE, choices=3, progress=interrupt, **stored)
    for other in ({}, {"choices": 4}, {"prior": "0.5,0.3,0.2"}):
        with pytest.raises(InputError, match="another sweep"):
            sweep_tables(TABLE, **other, **stored)
    resumed = sweep_tables(TABLE, choices=3, **stored)
    assert list(resumed.rows()) == list(sweep_tables(TABLE, choices=3, **asked).rows())
