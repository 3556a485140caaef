"""No command writes over one of its inputs, under any of that file's names."""

import shutil

import pytest

from tests.conftest import ROOT

STORED = ROOT / "tests/compatibility/b353c61/stored"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    shutil.copy(ROOT / "examples/votes.csv", tmp_path)
    (tmp_path / "link.json").symlink_to("table.json")
    (tmp_path / "twin.json").hardlink_to(tmp_path / "table.json")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "line",
    [
        "table kleros --jurors 3 --courts court.json -o court.json",
        "design --jurors 5 --target 0.9 --population jurors.json -o ./jurors.json",
        "audit table.json --html link.json",
        "audit table.json --html twin.json",
        "simulate paper.csv -o paper.csv",
        "sweep paper.csv --vary informed=0,1 -o paper.csv",
        "calibrate votes.csv -o votes.csv",
        "backtest votes.csv --table paper.csv -o paper.csv",
        "deploy table.json --unit 1ether --record table.json --unlocked",
    ],
)
def test_an_output_that_is_an_input_is_refused(cli, folder, line):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    outcome = cli(*line.split())
    assert outcome.status == 2
    assert "is an input" in outcome.err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_two_outputs_cannot_share_a_file(cli):
    outcome = cli("calibrate", "votes.csv", "-o", "fit.png", "--plot", "./fit.png")
    assert outcome.status == 2
    assert "Two results" in outcome.err
