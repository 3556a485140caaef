import atexit
import json
import os
import secrets
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support.clock import fake_clock
from triobol.cli.main import main

__all__ = ["fake_clock"]

# Test processes already fill the cores; more BLAS threads only make them wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Fixtures that outlive a test, and the processes that they start, keep their caches and
# their journals of transactions here.
CACHE = tempfile.mkdtemp(prefix="triobol-cache-")
os.environ["TRIOBOL_CACHE"] = os.environ["XDG_STATE_HOME"] = CACHE
atexit.register(shutil.rmtree, CACHE, ignore_errors=True)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def cache_folder(monkeypatch):
    """The folder of the test's own cache, which does not exist yet."""
    folder = Path(CACHE, secrets.token_hex(8))
    monkeypatch.setenv("TRIOBOL_CACHE", str(folder))
    monkeypatch.setenv("XDG_STATE_HOME", f"{folder}-state")
    return folder


@pytest.fixture
def cli(capsys):
    """Run `triobol` in this process: cli("audit", path, "--json").json."""

    def run(*words):
        capsys.readouterr()
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def shared_data():
    """Other people's results and votes, which the project does not ship."""
    folder = Path(os.environ.get("TRIOBOL_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the outside data is absent; set TRIOBOL_DATA to its folder")
    return folder
