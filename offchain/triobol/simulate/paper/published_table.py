"""The table that the paper prints for 100 jurors and a target of 0.75."""

from importlib.resources import as_file, files

from triobol.files.tables import read_table
from triobol.game.table import Table


def published_table() -> Table:
    """The values in the paper's first payment figure. Its `details` carry the credit."""
    with as_file(files("triobol.simulate.paper") / "paper-0.75.json") as path:
        return read_table(path)
