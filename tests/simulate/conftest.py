import csv

import pytest

from triobol.files.tables import write_table
from triobol.game.rules import threshold_table


@pytest.fixture
def table_file(tmp_path):
    path = tmp_path / "threshold.json"
    write_table(threshold_table(7, 6), path)
    return path


@pytest.fixture(scope="session")
def read_csv():
    def read(path):
        with path.open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    return read
