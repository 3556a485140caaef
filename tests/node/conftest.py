import os

import pytest

from tests.node.anvil import anvil

__all__ = ["anvil"]


@pytest.fixture(autouse=True)
def no_outside_settings(monkeypatch):
    """A developer's own node and keys must never be used by a test."""
    for name in list(os.environ):
        if name.startswith("ETH_") or name == "TRIOBOL_COURT":
            monkeypatch.delenv(name)
