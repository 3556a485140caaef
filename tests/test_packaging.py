"""The package as a user gets it: built, installed away from the checkout, with no Node."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.conftest import ROOT

UV = Path(sys.executable).with_name("uv")


def run(*words, **settings):
    result = subprocess.run(words, capture_output=True, text=True, **settings)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    # Built by way of the source archive, so that a file missing from either one shows.
    folder = tmp_path_factory.mktemp("dist")
    run(UV, "build", "--quiet", "--python", sys.executable, "--out-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_file_of_the_package(wheel):
    source = ROOT / "offchain"
    files = (path for path in source.rglob("*") if path.is_file() and path.suffix != ".pyc")
    expected = {path.relative_to(source).as_posix() for path in files}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if name.startswith("triobol/")} == expected


def test_the_installed_wheel_runs_the_demo_without_node(wheel, tmp_path):
    programs = tmp_path / "environment" / "bin"
    run(UV, "venv", "--quiet", "--python", sys.executable, programs.parent)
    pins = ROOT / "requirements" / "dev.txt"
    run(UV, "pip", "install", "--python", programs / "python", "--constraint", pins, wheel)
    environment = {"PATH": str(programs), "HOME": os.fspath(tmp_path)}
    demo = json.loads(run(programs / "triobol", "demo", "--json", cwd=tmp_path, env=environment))
    (game,) = demo["games"]
    assert len(game["rounds"]) > 1
    assert all(each["gas"] > 0 and each["verdict"] in (1, 2) for each in game["rounds"])
