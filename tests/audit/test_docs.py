"""The commands in the pages on design and audit run, and print what the pages show."""

import re
import shlex

import pytest

from tests.conftest import ROOT


@pytest.mark.parametrize("name", ["reference/design", "reference/audit", "guides/kleros"])
def test_examples(cli, tmp_path, monkeypatch, name):
    (tmp_path / "offchain").symlink_to(ROOT / "offchain")
    monkeypatch.chdir(tmp_path)
    page = (ROOT / f"docs/{name}.md").read_text()
    steps = "".join(re.findall(r"```console\n(.*?)```", page, re.DOTALL)).split("$ triobol ")[1:]
    assert steps
    for step in steps:
        command, *shown = step.splitlines()
        outcome = cli(*shlex.split(command))
        assert outcome.status == any(line.startswith(("triobol:", "Failed")) for line in shown)
        printed = " ".join((outcome.out + outcome.err).split())
        for line in shown:
            assert line == "..." or " ".join(line.split()) in printed
