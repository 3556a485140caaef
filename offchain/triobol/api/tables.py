"""Payment tables: their files, and the tables of known rules."""

from triobol.files.tables import read_table, write_table
from triobol.game.table import Table

__all__ = ["Table", "read_table", "write_table"]
