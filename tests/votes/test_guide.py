import re
import shlex
import shutil

import pytest

from examples.generate_votes import EXAMPLES, generate_votes
from tests.conftest import ROOT

STEP = re.compile(r"^\$ triobol (.+)\n((?:(?!\$ |```).*\n)*)", re.MULTILINE)


def words(text):
    return " ".join(text.replace("─", "").split())


@pytest.mark.parametrize("name", ["tutorials/votes-to-court", "guides/lopsided"])
def test_the_guide_runs_and_prints_what_it_shows(cli, tmp_path, monkeypatch, name):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    steps = STEP.findall((ROOT / f"docs/{name}.md").read_text(encoding="utf-8"))
    assert {"calibrate", "design", "audit"} <= {line.split()[0] for line, _ in steps}
    for line, shown in steps:
        outcome = cli(*shlex.split(line, comments=True))
        assert outcome.status == line.endswith("# exits 1"), outcome.err
        for passage in re.split(r"^\.\.\.\n", shown, flags=re.MULTILINE):
            assert words(passage) in words(outcome.out), line


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_is_its_generator_s_and_says_so(name):
    example = (ROOT / "examples" / name).read_text(encoding="utf-8")
    assert example.splitlines() == generate_votes(**EXAMPLES[name]).splitlines()
    assert "not real votes" in example.splitlines()[0]
