import re
import shlex
import shutil

from examples.generate_votes import generate_votes
from tests.conftest import ROOT

GUIDE = (ROOT / "docs/tutorials/votes-to-court.md").read_text(encoding="utf-8")
STEP = re.compile(r"^\$ triobol (.+)\n((?:(?!\$ |```).*\n)*)", re.MULTILINE)


def words(text):
    return " ".join(text.replace("─", "").split())


def test_the_guide_runs_and_prints_what_it_shows(cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    steps = STEP.findall(GUIDE)
    assert {"calibrate", "design", "audit", "play"} <= {line.split()[0] for line, _ in steps}
    for line, shown in steps:
        outcome = cli(*shlex.split(line, comments=True))
        assert outcome.status == line.endswith("# exits 1"), outcome.err
        for passage in shown.split("...\n"):
            assert words(passage) in words(outcome.out), line


def test_the_example_is_its_generator_s_and_says_so():
    example = (ROOT / "examples" / "votes.csv").read_text(encoding="utf-8")
    assert example.splitlines() == generate_votes().splitlines()
    assert "not real votes" in example.splitlines()[0]
