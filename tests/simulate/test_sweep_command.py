import json

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.image import imread

from tests.simulate.reference import enumerated_course
from triobol.simulate.sweep import jobs as sweeps


def final(payments, informed, rounds=50):
    return enumerated_course(payments, informed, 1, rounds)["verdict_accuracy"][-1]


def test_a_rule_is_swept_to_csv_and_an_upright_heat_map(cli, tmp_path, read_csv):
    words = ("--rule", "threshold", "--jurors", 100, "--vary", "award=2.3,3")
    outcome = cli("sweep", *words, "--vary", "informed=0.3,0.75", "-o", tmp_path / "grid.csv")
    rows = read_csv(tmp_path / "grid.csv")
    assert "Cells by engine: 4 exact." in outcome.out
    assert [(row["award"], row["informed"]) for row in rows[:2]] == [
        ("2.3", "0.3"),
        ("2.3", "0.75"),
    ]
    expected = [0.5, 0.5, 0.0168, 0.9840]
    assert [float(row["final"]) for row in rows] == pytest.approx(expected, abs=5e-5)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["grid.csv", "grid.png"]
    picture = imread(tmp_path / "grid.png")
    height, width, _ = picture.shape
    for (across, down), value in zip(
        np.ndindex(2, 2), np.take(expected, [1, 0, 3, 2]), strict=True
    ):
        colour = picture[int(height * (0.15 + 0.65 * down)), int(width * (0.2 + 0.55 * across))]
        assert colour == pytest.approx(colormaps["viridis"](value), abs=0.01)


@pytest.mark.parametrize(
    ("words", "payments"),
    [
        (("award-loss", "--vary", "award=6"), [-6, 3, 2]),
        (("award-loss", "--award", 6, "--vary", "loss=1"), [-1, 3, 2]),
        (("kleros", "--fee", 2, "--vary", "stake=4"), [-4, 5, 2]),
    ],
)
def test_rules_take_settings_as_flags_or_axes(cli, words, payments):
    (cell,) = cli("sweep", "--jurors", 3, "--rounds", 2, "--json", "--rule", *words).json["cells"]
    assert cell["final"] == pytest.approx(final(payments, 2, rounds=2))


def test_a_relaxed_table_with_no_margin_is_the_papers(cli):
    words = ("sweep", "--jurors", 9, "--target", 0.9, "--json", "--rule")
    tight, wide = cli(*words, "paper-relaxed", "--vary", "margin=1,2").json["cells"]
    (paper,) = cli(*words, "paper", "--vary", "scale=1").json["cells"]
    assert tight["final"] == pytest.approx(paper["final"])
    assert wide["effort"] > tight["effort"] + 0.5


def test_an_impossible_design_leaves_its_cell_empty(cli):
    words = ("sweep", "--rule", "stable", "--jurors", 15, "--vary")
    impossible, possible = cli(*words, "target=0.6,0.9", "--json").json["cells"]
    assert (impossible["final"], impossible["engine"]) == (None, None)
    assert possible["final"] == pytest.approx(0.9225, abs=5e-5)
    assert "no table meets the design: 1." in cli(*words, "target=0.6,0.9").out
    assert cli(*words, "target=0.6").status == 1


def test_a_folder_is_swept_in_natural_order_each_table_with_its_own_model(cli, tmp_path, read_csv):
    dear = {"payments": [0, 16, 16], "model": {"effort": {"rate": 0.5}}}
    (tmp_path / "n10.json").write_text(json.dumps(dear))
    (tmp_path / "n9.csv").write_text("0\n0\n9\n9\n9\n")
    (tmp_path / "=$x^{$ 表.txt").write_text("-4\n5\n2\n")
    for clutter in ("notes.md", ".hidden.csv", "~$n9.xlsx"):
        (tmp_path / clutter).write_text("no table")
    output = tmp_path / "out.csv"
    for _ in range(2):
        assert cli("sweep", tmp_path, "--rounds", 2, "--workers", 1, "-o", output).status == 0
    rows = read_csv(output)
    assert [row["table"] for row in rows] == ["'=$x^{$ 表", "n9", "n10"]
    halved = enumerated_course([0, 8, 8], 2, 0.5, 2)["verdict_accuracy"][-1]
    expected = [final([-4, 5, 2], 2, 2), final([0, 0, 9, 9, 9], 4, 2), halved]
    assert [float(row["final"]) for row in rows] == pytest.approx(expected)


def test_a_line_plot_shows_intervals_and_the_ceiling(cli, table_file, tmp_path):
    population = tmp_path / "population.json"
    difficulty = {"mean": 0.8, "correlation": 0.25}
    population.write_text(json.dumps({"classes": [{"share": 1}], "difficulty": difficulty}))
    words = ("--population", population, "--runs", 30, "--workers", 1, "--vary", "scale=1,2")
    outcome = cli("sweep", table_file, *words, "--plot", tmp_path / "line.svg")
    picture = (tmp_path / "line.svg").read_text()
    assert "Some cases mislead everyone" in outcome.out
    for label in ("95% confidence interval", "Ceiling set by", "Factor on every payment"):
        assert label in picture


class TestResuming:
    @pytest.fixture
    def work(self, monkeypatch):
        """Records the pool of each sampled cell, and presses Ctrl-C once, at the fourth."""
        pools, evaluate = [], sweeps.evaluate_cell

        def interrupting(evaluator, scenario):
            pools.append(scenario.pool)
            if len(pools) == 4:
                raise KeyboardInterrupt
            return evaluate(evaluator, scenario)

        monkeypatch.setattr(sweeps, "evaluate_cell", interrupting)
        monkeypatch.setattr("triobol.simulate.sweep.figures.draw_sweep", lambda *arguments: None)
        return pools

    @pytest.fixture
    def interrupted(self, cli, table_file, tmp_path, work):
        output = tmp_path / "out.csv"
        words = ("sweep", table_file, "--vary", "pool=7:12:1", "--runs", 30, "--workers", 1)
        outcome = cli(*words, "-o", output)
        assert outcome.status == 130
        assert "The same command resumes" in outcome.err
        assert not output.exists()
        return words, output, tmp_path / "out.csv.partial"

    @pytest.mark.parametrize(("lost_bytes", "redone"), [(0, [11, 12]), (9, [10, 11, 12])])
    def test_only_the_unfinished_cells_are_run(self, cli, work, interrupted, lost_bytes, redone):
        words, output, journal = interrupted
        journal.write_bytes(journal.read_bytes()[: -lost_bytes or None])
        assert f"Resuming: {6 - len(redone)} of 6" in cli(*words, "-o", output).err
        assert work[4:] == redone
        assert not journal.exists()
        cli(*words, "-o", output.with_name("unbroken.csv"))
        assert output.read_bytes() == output.with_name("unbroken.csv").read_bytes()

    def test_a_line_nested_too_deep_counts_as_damaged(self, cli, interrupted):
        words, output, journal = interrupted
        journal.write_bytes(journal.read_bytes() + b"\n" + b"[" * 1_000_000)
        assert "Resuming: 4 of 6" in cli(*words, "-o", output).err

    def test_another_sweep_neither_uses_nor_destroys_the_results(self, cli, work, interrupted):
        words, output, journal = interrupted
        kept = journal.read_bytes()
        outcome = cli(*words, "--seed", 1, "-o", output)
        assert (outcome.status, journal.read_bytes()) == (2, kept)
        assert "--restart" in outcome.err
        assert cli(*words, "--seed", 1, "-o", output, "--restart").status == 0
        assert work[4:] == [8, 9, 10, 11, 12]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "Name a table file"),
        ("TABLE", "one or two axes, not 0"),
        ("TABLE --vary award=1", "A table file has no award"),
        ("TABLE --award 3 --vary informed=1", "--award is a setting of --rule"),
        ("TABLE --rule threshold --vary informed=1", "not both"),
        ("TABLE --vary informed=0:1:0.0001", "the limit is 1,001"),
        ("TABLE --vary informed=1 --rounds 10001", "from 1 to 10,000"),
        ("TABLE --vary absence=0,0.1 --engine exact", "cannot express absent jurors"),
        ("TABLE --vary informed=1 --engine chain --runs 1001", "at most 1,000 games"),
        ("TABLE --vary pool=7,6 --engine chain", "needs a --pool of 7"),
        ("TABLE --vary informed=1 --plot x.gif", "must end in"),
        ("TABLE --vary informed=1 -o x.png", "both rows and a plot"),
        ("TABLE --vary informed=1 -o TABLE", "is an input"),
        (". -o TABLE", "is an input"),
        ("empty", "holds no table files"),
        ("--rule paper-relaxed --jurors 9 --target 0.9 --vary margin=1,1e6", "margin is at most"),
        ("--rule threshold --vary award=1", "needs --jurors"),
        ("--rule stable --vary jurors=9", "needs --target"),
        ("--rule threshold --jurors 3 --fee 1 --vary award=1", "takes no --fee"),
    ],
)
def test_bad_requests_get_one_message(cli, table_file, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").mkdir()
    outcome = cli("sweep", *words.replace("TABLE", table_file.name).split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["empty", table_file.name]
