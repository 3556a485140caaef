import json

import pytest

from tests.design import oracle
from tests.support.fixtures import anvil, bench, no_outside_settings

__all__ = ["anvil", "bench", "no_outside_settings"]


@pytest.fixture
def write(tmp_path):
    """Store a table: by default a sound one, for 31 jurors and 0.8."""

    def table_file(payments=None, stem="table", **details):
        path = tmp_path / f"{stem}.json"
        listed = list(oracle.two_level(31, 0.8) if payments is None else payments)
        path.write_text(json.dumps({"format": 1, "payments": listed, **details}))
        return path

    return table_file
