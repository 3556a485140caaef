import doctest
import subprocess
import sys

import pytest

import triobol
from tests.conftest import ROOT

PAGES = sorted((ROOT / "docs").rglob("*.md"))
WITH_PYTHON = [page for page in PAGES if "\n>>> " in page.read_text()]


@pytest.mark.parametrize("page", WITH_PYTHON, ids=lambda page: f"{page.parent.name}/{page.stem}")
def test_the_python_in_the_docs_runs_as_shown(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, attempted = doctest.testfile(str(page), module_relative=False, optionflags=flags)
    assert attempted > 0 and failed == 0


def test_the_reference_names_every_export():
    reference = "".join(page.read_text() for page in PAGES if page.parent.name == "reference")
    assert [name for name in triobol.__all__ if f"`{name}" not in reference] == []
    assert set(triobol.__all__) <= set(dir(triobol))


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="'triobol' has no attribute 'Tribunal'"):
        triobol.Tribunal  # noqa: B018


def test_importing_the_package_loads_no_solver():
    program = "import sys; from triobol import errors; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
