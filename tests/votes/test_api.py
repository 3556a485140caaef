"""The API gives what the commands give, wherever the votes are kept."""

import csv
import json
import subprocess
import sys

import pandas as pd
import pytest

import triobol
from examples.generate_votes import generate_votes
from triobol import InputError

ROWS = [("a", "x", 1), ("a", "y", 1), ("a", "z", 2), ("b", "x", 2), ("b", "y", None), ("b", "z", 2)]
SMALL = [("case", "juror", "vote"), *ROWS]
TABLE = triobol.Table([-4, 1, 3])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("votes") / "votes.csv"
    lines = generate_votes(40, 5, jurors=8).splitlines()
    path.write_text("\n".join(line for line in lines if not line.startswith("#")))
    return path


def kept_in_memory(path):
    return list(csv.DictReader(path.read_text().splitlines())), pd.read_csv(path)


def test_calibration_is_the_same_by_command_and_from_a_file_rows_or_a_frame(cli, path, tmp_path):
    flags = ("--seed", 3, "--effort-rate", 2, "--effort-family", "hyperbolic", "--feedback", "last")
    printed = cli("calibrate", path, *flags, "-o", tmp_path / "cli.json", "--json").json
    options = {"seed": 3, "effort_rate": 2, "effort_family": "hyperbolic", "feedback": "last"}
    for votes in (str(path), *kept_in_memory(path)):
        fit = triobol.calibrate_votes(votes, **options, output=tmp_path / "api.json")
        assert fit.document() == printed
        assert fit.population == triobol.read_population(tmp_path / "cli.json")
    for name in ("vote_accuracy", "case_correlation", "informed_share", "verdict_ceiling"):
        figure = getattr(fit, name)
        assert [figure.value, figure.interval] == [printed[name], printed[f"{name}_interval"]]
    assert fit.warnings == printed["warnings"] != []
    assert json.loads((tmp_path / "cli.json").read_text())["notes"]["fitted_to"] == "votes.csv"
    assert len(fit.figure().axes) == 2


@pytest.mark.parametrize(
    "options",
    [
        {"rule": "award-loss", "award": 30, "loss": 4},
        {"rule": "threshold", "unit": "0.001ether", "absence_penalty": 7},
        {"rule": "kleros", "fee": 2, "stake": 5, "against": "majority"},
    ],
    ids=lambda options: options["rule"],
)
def test_a_backtest_is_the_same_by_command_and_from_a_file_rows_or_a_frame(
    cli, path, tmp_path, options
):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    printed = cli("backtest", path, *flags, "-o", tmp_path / "out.csv", "--json").json
    written = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    for votes in (path, *kept_in_memory(path)):
        replay = triobol.backtest_votes(votes, **options)
        assert replay.document() == printed
        assert [{key: str(each) for key, each in row.items()} for row in replay.jurors()] == written


def test_a_backtest_gives_numbers_in_its_unit():
    # x, y and z get 1, 1 and -4 on case a. On case b the two who reveal are unanimous: 3, -4, 3.
    replay = triobol.backtest_votes(SMALL, TABLE)
    assert {row["juror"]: row["recorded_effort"] for row in replay.jurors()} == {
        "x": 4,
        "y": -3,
        "z": -1,
    }
    # Voting 1 alone: 1, 1 and 3 on case a, and a tie, a loss and a tie on case b.
    assert replay.per_seat()["always_1"] == pytest.approx((5 - 1.5 - 4 - 1.5) / 6)
    in_wei = triobol.backtest_votes(SMALL, [TABLE], unit=6 * 10**20 + 6)
    assert (in_wei.units, in_wei.per_seat()["always_1"]) == (["wei"], -2 * 10**20 - 2)


def test_two_currencies_must_be_told_apart():
    rows = [(*SMALL[0], "stake_at_risk_pnk", "round_fees_eth"), *((*row, 6, 0.75) for row in ROWS)]
    replay = triobol.backtest_votes(rows, rule="kleros")
    assert replay.per_seat("wei")["recorded"] == 25 * 10**16
    with pytest.raises(InputError, match="unit must be one of wei, pnk_wei"):
        replay.per_seat()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"feedback": "avg"}, "feedback must be one of"),
        ({"effort_family": "linear"}, "effort_family must be one of"),
        ({"effort_rate": 0}, "effort_rate must be at least"),
        ({"correlation": float("nan")}, "correlation must be a number"),
        ({"seed": 1.5}, "seed must be a whole number"),
        ({"ignore_truth": "no"}, "ignore_truth must be True or False"),
        ({"plot": "fit.jpg"}, "plot must end in one of .png"),
        ({"output": 3}, "output must be a file's path"),
        ({"columns": {"case", "juror"}}, "columns must be text, a list"),
        ({"labels": ["yes"]}, "2 to 32 different labels"),
        ({"sheet": "Votes"}, "these are rows"),
        ({"export": "votes.csv"}, "--export writes a court's history"),
        ({"votes": None}, "either a votes file or --court"),
        ({"votes": None, "court": "court.json"}, "court must come from open_court"),
    ],
)
def test_a_bad_argument_to_calibration_is_named(options, message):
    with pytest.raises(InputError, match=message):
        triobol.calibrate_votes(**{"votes": SMALL, **options})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"table": TABLE, "rule": "threshold"}, "either --table or --rule"),
        ({"table": [-4, 1, 3]}, "table must be a Table or a file's path, not -4"),
        ({"table": [TABLE, TABLE]}, "Two tables are for 3 seats"),
        ({"table": TABLE, "unit": 0.001}, "unit must be whole wei or text"),
        ({"table": TABLE, "token_price": 1}, "--token-price does not go with --table"),
        ({"rule": "majority"}, "rule must be one of"),
        ({"rule": "threshold", "award": -1}, "award must be at least 0"),
        ({"rule": "kleros", "against": "truth"}, "against must be one of"),
    ],
)
def test_a_bad_argument_to_a_backtest_is_named(options, message):
    with pytest.raises(InputError, match=message):
        triobol.backtest_votes(SMALL, **options)


def test_no_call_or_result_writes_over_its_votes(path, tmp_path, monkeypatch):
    before = path.read_bytes()
    monkeypatch.chdir(path.parent)
    replay = triobol.backtest_votes(path.name, rule="threshold")
    fit = triobol.calibrate_votes(path.name)
    monkeypatch.chdir(tmp_path)
    for write in (
        replay.write_jurors,
        fit.write_population,
        lambda output: triobol.calibrate_votes(SMALL, truth=path, output=output),
        lambda output: triobol.backtest_votes(path, rule="threshold", output=output),
    ):
        with pytest.raises(InputError, match="is an input"):
            write(path)
    assert path.read_bytes() == before


def test_the_analysis_of_a_file_loads_neither_web3_nor_pandas(path):
    program = f"""
import sys, triobol
from triobol.cli.main import main
triobol.calibrate_votes({str(path)!r})
assert main(["backtest", {str(path)!r}, "--rule", "threshold"]) == 0
assert not {{"web3", "pandas", "matplotlib"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)
