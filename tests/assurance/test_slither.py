import json
import subprocess
import tomllib
from pathlib import Path

from deploy.compile import ROOT, SETTINGS, find_solc, read_sources, standard_input
from tests.assurance.tools import require


def place(finding):
    """The function or variable that a finding is about, as Contract.name."""
    element = finding["elements"][0]
    while (parent := element.get("type_specific_fields", {}).get("parent")) is not None:
        if parent["type"] == "contract":
            return f"{parent['name']}.{element['name']}"
        element = parent
    return element["name"]


def test_slither_finds_exactly_the_exceptions_that_have_reasons(tmp_path):
    # Slither reads the syntax tree, so the slow optimising pipeline would add nothing.
    settings = {"evmVersion": SETTINGS["evmVersion"], "optimizer": {"enabled": True, "runs": 1}}
    request, report = tmp_path / "input.json", tmp_path / "report.json"
    request.write_text(json.dumps(standard_input(read_sources(), settings)))
    options = ["--compile-force-framework", "solc-json", "--solc", find_solc(), "--json", report]
    run = subprocess.run(
        [require("slither"), request, *options], cwd=ROOT, capture_output=True, text=True
    )
    assert "ERROR" not in run.stderr, "Slither skipped code that it could not parse"
    findings = json.loads(report.read_text())["results"]["detectors"]

    exceptions = tomllib.loads(Path(__file__).with_name("slither.toml").read_text())["exception"]
    assert all(each["reason"] for each in exceptions)
    excused = {
        (check, at) for each in exceptions for check, ats in each["found"].items() for at in ats
    }
    found = {(finding["check"], place(finding)): finding["description"] for finding in findings}
    assert {key: text for key, text in found.items() if key not in excused} == {}
    assert excused - found.keys() == set(), "these exceptions are no longer needed"
