"""`simulate`, `sweep` and `reproduce` from Python."""

import json
import math
import shutil
import subprocess
import sys
import warnings
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import triobol
from tests.simulate.reference import enumerated_course
from triobol import InputError, Population, TriobolWarning, simulate_table, sweep_tables

TABLE = triobol.Table([0, 0, 0, 6, 6, 6, 6], "threshold")
DEAR = triobol.Table([0, 16, 16], "dear", {"model": {"effort": {"rate": 0.5}}})
INFORMED = {"informed": [0.75]}


@pytest.fixture(autouse=True)
def strict_and_quick(monkeypatch):
    """A warning that a test does not expect fails it, and no plot is drawn."""
    monkeypatch.setattr("triobol.simulate.sweep.figures.draw_sweep", lambda *arguments: None)
    with warnings.catch_warnings():
        warnings.simplefilter("error", TriobolWarning)
        yield


def own_jurors(rate):
    return Population.of(
        model=triobol.Model(triobol.Concave(lambda e: 1 - math.exp(-rate * e) / 2))
    )


class TestTheRecordedModel:
    def test_it_is_the_default_both_ways(self, cli, tmp_path):
        path = tmp_path / "table.json"
        goal = ("--jurors", 31, "--target", 0.8, "--effort-rate", 3, "--gas-cost", 0.2)
        cli("design", *goal, "-o", path)
        table = triobol.read_table(path)
        assert round(simulate_table(table).final, 4) == 0.9952
        assert simulate_table(table).document() == cli("simulate", path, "--json").json
        with pytest.warns(TriobolWarning, match=r"rate 3 .*rate 1 ") as caught:
            assert round(simulate_table(table, Population.of(0.75)).final, 4) == 0.5
        assert caught[0].filename == __file__

    def test_a_sweep_and_the_command_warn_too(self, cli, tmp_path):
        with pytest.warns(TriobolWarning, match="'dear' was designed for another"):
            sweep_tables([TABLE, DEAR], population=Population.of())
        triobol.write_table(DEAR, tmp_path / "dear.json")
        triobol.write_population(Population.of(), tmp_path / "paper.json")
        outcome = cli("simulate", tmp_path / "dear.json", "--population", tmp_path / "paper.json")
        assert (outcome.status, outcome.err.count("Warning:")) == (0, 1)

    def test_no_warning_where_no_effort_function_is_dropped(self):
        workers = triobol.JurorClass("workers", 0.7, effort_function=triobol.Exponential(0.5))
        idle = triobol.JurorClass("idle", 0.3, always_votes=1)
        assert simulate_table(DEAR, Population([workers, idle]), runs=30).engine == "agent"
        expected = enumerated_course([0, 16, 16], 2, 1, 2)["verdict_accuracy"][-1]
        assert simulate_table(DEAR, effort_rate=1, rounds=2).final == pytest.approx(expected)

    def test_a_function_that_no_table_can_record_is_asked_for(self):
        jurors = own_jurors(0.5)
        table = triobol.Table([0, 16, 16], details={"model": jurors.symmetric_model.describe()})
        assert simulate_table(table, jurors).final == pytest.approx(simulate_table(DEAR).final)
        with pytest.raises(InputError, match="cannot be used"):
            simulate_table(table)
        with pytest.warns(TriobolWarning, match="cannot be read back"):
            simulate_table(table, Population.of())


class TestSameAsTheCommand:
    def test_a_sampled_simulation(self, cli, table_file, tmp_path):
        flags = "--informed 0.9 --feedback average --pool 9 --runs 40 --seed 3 --rounds 4"
        printed = cli("simulate", table_file, *flags.split(), "-o", tmp_path / "a.csv", "--json")
        settings = {"pool": 9, "runs": 40, "seed": 3, "rounds": np.int64(4), "feedback": "average"}
        found = simulate_table(
            table_file, informed_share=0.9, output=tmp_path / "b.csv", **settings
        )
        assert json.loads(json.dumps(found.document())) == found.document() == printed.json
        assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()

    def test_a_sweep_of_a_table(self, cli, table_file):
        flags = "--vary absence=0,0.2 --vary rounds=1:3:1 --runs 30 --workers 1 --json"
        found = sweep_tables(TABLE, {"absence": np.array([0, 0.2]), "rounds": range(1, 4)}, runs=30)
        assert found.document() == cli("sweep", table_file, *flags.split()).json
        expected = enumerated_course(TABLE.payments, 5, 1, 3)["verdict_accuracy"][1:]
        assert found["final"][0] == pytest.approx(expected)

    def test_a_sweep_of_designs(self, cli):
        flags = "--rule stable --jurors 15 --effort-rate 2 --vary target=0.6:0.9:0.3 --json"
        found = sweep_tables(
            rule="stable", jurors=15, effort_rate=2, vary={"target": "0.6:0.9:0.3"}
        )
        assert found.document() == cli("sweep", *flags.split()).json


def test_tables_in_memory_make_an_axis_and_keep_their_models():
    found = sweep_tables({"cheap": TABLE, "dear": DEAR}, rounds=2)
    courses = enumerated_course(TABLE.payments, 5, 1, 2), enumerated_course([0, 8, 8], 2, 0.5, 2)
    assert found["final"] == pytest.approx([each["verdict_accuracy"][-1] for each in courses])
    unnamed = sweep_tables([triobol.Table([1]), triobol.Table([2])])
    assert unnamed.axes[0].values == ("1: table", "2: table")


def test_a_sweep_loads_no_chain_and_no_plotting():
    program = (
        "import sys, triobol; triobol.sweep_tables(triobol.Table([1]), {'informed': [1]}); "
        "sys.exit('web3' in sys.modules or 'matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


class TestInputsAreKept:
    @pytest.mark.parametrize("name", ["threshold.json", "slip.csv", "jurors.json"])
    def test_the_output_names_a_file_in_the_folder(self, table_file, tmp_path, name):
        triobol.write_population(Population.of(), tmp_path / "jurors.json")
        if name == "slip.csv":
            (tmp_path / name).write_text("0\n1O\n10\n")
        before = (tmp_path / name).read_bytes()
        with pytest.raises(InputError, match="is an input"):
            sweep_tables(tmp_path, population=tmp_path / "jurors.json", output=tmp_path / name)
        assert (tmp_path / name).read_bytes() == before

    @pytest.mark.parametrize("link", ["named.svg", "out.png", "out.csv.partial"])
    def test_another_result_is_a_link_to_a_table(self, table_file, tmp_path, link):
        (tmp_path / link).symlink_to(table_file)
        plot = tmp_path / link if link == "named.svg" else None
        with pytest.raises(InputError, match="is an input"):
            sweep_tables(tmp_path, output=tmp_path / "out.csv", plot=plot, restart=True)

    def test_a_simulation_keeps_its_table(self, table_file):
        with pytest.raises(InputError, match="is an input"):
            simulate_table(str(table_file), output=table_file)

    @pytest.mark.parametrize("name", ["out.tsv", "out.xlsx"])
    def test_an_earlier_result_is_replaced(self, table_file, tmp_path, name):
        for _ in range(2):
            assert sweep_tables(tmp_path, output=tmp_path / name).axes[0].values == ("threshold",)


@pytest.mark.parametrize(
    ("name", "asked"),
    [
        ("table", {"tables": TABLE, "vary": {"pool": [8, 9]}}),
        ("folder", {"tables": [DEAR, TABLE], "vary": {"absence": [0.1]}}),
        ("rule", {"rule": "award-loss", "award": 6, "vary": {"jurors": [3, 5]}}),
        (
            "design",
            {"rule": "paper-relaxed", "jurors": 9, "target": 0.9, "informed_share": 1}
            | {"effort_rate": 2, "vary": {"feedback": ["random", "average"]}},
        ),
    ],
)
def test_a_sweep_that_the_first_release_left_resumes(tmp_path, name, asked):
    shutil.copy(Path(__file__).parent / "b353c61" / f"{name}.csv.partial", tmp_path)
    said, asked = [], asked | {"runs": 30, "rounds": 2}
    resumed = sweep_tables(**asked, output=tmp_path / f"{name}.csv", notify=said.append)
    assert said == ["Resuming: 1 of 2 cells are done."]
    assert resumed["effort"] == pytest.approx(sweep_tables(**asked)["effort"])


def test_a_journal_is_not_resumed_under_another_function_of_ones_own(tmp_path):
    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    asked = {"vary": {"pool": [7, 8]}, "runs": 30, "rounds": 1, "output": tmp_path / "out.csv"}
    with pytest.raises(KeyboardInterrupt):
        sweep_tables(TABLE, population=own_jurors(1), progress=interrupt, **asked)
    with pytest.raises(InputError, match="another sweep"):
        sweep_tables(TABLE, population=own_jurors(2), **asked)
    assert sweep_tables(TABLE, population=own_jurors(1), **asked).done.all()


SHARED = {
    "population": [0.75, triobol.Model(), {"classes": []}],
    "informed_share": [math.nan, True, "0.75", 1.5],
    "feedback": ["avg", 1],
    "effort_family": ["linear", triobol.Hyperbolic],
    "effort_rate": ["3", True, math.inf],
    "effort_ceiling": [math.nan],
    "initial_effort": [math.nan, "1", None, -1],
    "rounds": [2.5, True, "5", 0],
    "pool": [9.5, 0, False],
    "engine": ["fast", None],
    "runs": [100.5, 0],
    "seed": [None, 1.5, -1],
    "output": [True, 1],
}
SWEEP_ONLY = {
    "vary": [None, [0.5], {"informed": 0.5}],
    "measure": ["best"],
    "plot": ["out.gif", 3],
    "restart": ["no"],
    "workers": [0, 1.5],
    "scheduler": [8786],
    "progress": [None],
    "notify": ["print"],
}


@pytest.mark.parametrize("name", [*SHARED, *SWEEP_ONLY])
def test_a_bad_argument_is_named(name):
    for value in (SHARED | SWEEP_ONLY)[name]:
        with pytest.raises(InputError, match="informed" if name == "vary" else name):
            sweep_tables(TABLE, **{"vary": INFORMED, name: value})
        if name in SHARED:
            with pytest.raises(InputError, match=name):
                simulate_table(TABLE, **{name: value})


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"tables": [0, 1, 2], "vary": INFORMED}, "Table or a path"),
        ({"tables": TABLE, "vary": {"informed": [True]}}, "must be a number"),
        ({"tables": TABLE, "vary": {"informed": [math.nan]}}, "must be a number"),
        ({"tables": TABLE, "vary": {"informed": []}}, "from 1 to 1,001"),
        ({"tables": TABLE, "vary": {"rounds": count(1)}}, "from 1 to 1,001"),
        ({"tables": TABLE, "vary": {"rounds": [1.5]}}, "whole numbers"),
        ({"tables": TABLE, "vary": {"feedback": ["avg"]}}, "among last"),
        ({"rule": "best", "vary": INFORMED}, "rule must be one of"),
        ({"rule": "threshold", "jurors": 3.5, "vary": INFORMED}, "jurors must be a whole"),
        ({"rule": "stable", "jurors": 9, "target": "0.8", "vary": INFORMED}, "target must be"),
        ({"tables": TABLE, "population": own_jurors(1), "vary": ["effort-rate=2"]}, "no rate"),
        (
            {"tables": TABLE, "population": own_jurors(1), "vary": ["pool=8,9"], "workers": 2},
            "workers=1",
        ),
    ],
)
def test_a_bad_sweep_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        sweep_tables(**asked)
