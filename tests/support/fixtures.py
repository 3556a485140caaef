import os

import pytest

from tests.support.anvil import anvil
from tests.support.courts import Bench

__all__ = ["anvil"]


@pytest.fixture(autouse=True)
def no_outside_settings(monkeypatch):
    """A developer's own node and keys must never be used by a test."""
    for name in list(os.environ):
        if name.startswith("ETH_") or name in ("TRIOBOL_COURT", "IPFS_GATEWAY"):
            monkeypatch.delenv(name)


@pytest.fixture
def bench(cli, anvil, tmp_path, monkeypatch):
    """A new chain, with nothing deployed."""
    monkeypatch.chdir(tmp_path)
    return Bench(cli, anvil, tmp_path)


@pytest.fixture
def court(bench):
    """A court of two rounds with the escrow beside it, and five jurors staked."""
    bench.deploy("--escrow")
    bench.stake()
    return bench
