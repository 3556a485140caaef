import doctest
import subprocess
import sys

import pytest

import triobol
from tests.conftest import ROOT

MANUAL = ROOT / "docs/reference/python.md"


def test_the_manual_is_true_and_names_every_export():
    failed, attempted = doctest.testfile(str(MANUAL), module_relative=False)
    assert attempted > 0 and failed == 0
    assert [name for name in triobol.__all__ if f"`{name}" not in MANUAL.read_text()] == []
    assert set(triobol.__all__) <= set(dir(triobol))


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="'triobol' has no attribute 'Court'"):
        triobol.Court  # noqa: B018


def test_importing_the_package_loads_no_solver():
    program = "import sys; from triobol import errors; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
