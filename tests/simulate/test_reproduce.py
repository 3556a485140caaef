"""The paper's figures. With `-s`, the comparisons with the authors' data print their errors."""

import numpy as np
import pytest
from matplotlib.image import imread
from scipy.stats import binom

import triobol
from triobol.cli.main import main

X_VALUES = {
    "a": np.arange(101) / 20,
    "b": np.arange(101),
    "c": np.arange(101) / 20,
    "d": np.arange(51, 100) / 100,
    "e": np.arange(51, 100) / 100,
    "f": np.arange(1, 101),
    "d-stable": np.arange(51, 100) / 100,
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reproduce") / "new"
    assert main(["reproduce", "--out", str(folder)]) == 0
    return folder


def panel(folder, name):
    """The rows, by informed jurors and then by x."""
    return np.genfromtxt(folder / f"panel-{name}.csv", delimiter=",", names=True).reshape(101, -1)


@pytest.mark.parametrize("name", X_VALUES)
def test_each_panel_has_its_grid(folder, name):
    rows = panel(folder, name)
    assert rows.dtype.names == ("informed", "x", "final", "mean")
    assert (rows["x"] == X_VALUES[name]).all()
    assert (np.arange(101) / 100 == rows["informed"].T).all()


@pytest.mark.parametrize(
    ("name", "informed", "x", "final"),
    [
        ("a", 60, 2.6, 0.6553),
        ("b", 30, 65, 0.1242),
        ("c", 60, 1, 0.9314),
        ("f", 75, 50, 0.5012),
        ("d-stable", 75, 0.75, 0.9999),
    ],
)
def test_values_computed_independently(folder, name, informed, x, final):
    rows = panel(folder, name)[informed]
    assert rows["final"][rows["x"] == x] == pytest.approx([final], abs=5e-5)


def test_python_gets_the_commands_numbers(folder):
    found = triobol.reproduce_paper()
    assert (list(found.panels), found.files) == (list(X_VALUES), ())
    assert found.document()["cells"] == 101 * sum(map(len, X_VALUES.values()))
    for name, result in found.panels.items():
        for measure in ("final", "mean"):
            np.testing.assert_array_equal(result[measure].T, panel(folder, name)[measure])


def test_stable_tables_start_at_the_lowest_stable_target(folder):
    rows = panel(folder, "d-stable")
    assert (np.isnan(rows["final"]) == (rows["x"] < 0.598)).all()


@pytest.mark.parametrize(("method", "margin"), [("paper", 1), ("paper-relaxed", 1.4)])
def test_the_drawn_tables_meet_the_equilibrium_condition(folder, read_csv, method, margin):
    rows = read_csv(folder / f"payments-{method}.csv")
    for target in (0.51, 0.6, 0.75, 0.99):
        payments = np.array([float(row[str(target)]) for row in rows])
        incentive = binom.pmf(range(100), 99, target) @ (payments - payments[::-1])
        assert (1 - target) * incentive == pytest.approx(margin, rel=1e-5)


def test_every_figure_is_drawn(folder):
    names = [f"panel-{name}" for name in X_VALUES]
    names += ["panels-final", "panels-mean", "payments-paper", "payments-paper-relaxed"]
    for name in names:
        assert imread(folder / f"{name}.png")[..., :3].std() > 0.05, name


def test_a_file_is_refused_as_the_folder(cli, table_file):
    outcome = cli("reproduce", "--out", table_file)
    assert outcome.status == 2
    assert "is not a folder" in outcome.err


def errors_against_authors(shared_data, name, means):
    """The mean absolute error of `mean`, and then with round 0 averaged in as theirs is."""
    theirs = np.loadtxt(shared_data / "paper" / f"panel-{name}.csv", delimiter=",")[::-1]
    ours = means[:100, : theirs.shape[1]]
    efforts = X_VALUES["c"][:100] if name == "c" else [1]
    openings = np.transpose([opening_verdicts(1 - np.exp(-effort) / 2) for effort in efforts])
    errors = [np.abs(each - theirs).mean() for each in (ours, (50 * ours + openings) / 51)]
    print(f"\npanel {name}: {errors[0]:.4f}, or {errors[1]:.4f} with round 0")
    return errors


def opening_verdicts(accuracy):
    """The chance of a correct verdict in round 0, for 0 to 99 informed jurors."""
    informed, true_votes = np.ogrid[:100, :101]
    needed, others = 50 - true_votes, binom(100 - informed, 1 - accuracy)
    wins = others.sf(needed) + others.pmf(needed) / 2
    return (binom.pmf(true_votes, informed, accuracy) * wins).sum(axis=1)


@pytest.mark.parametrize(("name", "bound"), [("a", 0.01), ("b", 0.01), ("c", 0.01), ("d", 0.045)])
def test_panels_match_the_authors_data(shared_data, folder, name, bound):
    assert max(errors_against_authors(shared_data, name, panel(folder, name)["mean"])) <= bound


def test_a_sweep_of_the_authors_tables_matches_their_panel_d(shared_data, cli):
    tables = shared_data / "paper" / "tables"
    cells = cli("sweep", tables, "--vary", "informed=0:1:0.01", "--json").json["cells"]
    means = np.reshape([cell["mean"] for cell in cells], (49, 101)).T
    assert max(errors_against_authors(shared_data, "d", means)) <= 0.01
