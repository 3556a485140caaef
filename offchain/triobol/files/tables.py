"""Table files."""

from pathlib import Path
from typing import Any

from triobol.files.atomic import FORMAT, write_json
from triobol.files.documents import read_document
from triobol.game.table import Table
from triobol.version import VERSION


def read_table(path: Path | str) -> Table:
    path = Path(path)
    if path.suffix != ".json":
        return Table([float(line) for line in path.read_text().split()], path.stem)
    document = read_document(path)
    own = ("format", "name", "payments", "jurors", "version")
    details = {key: value for key, value in document.items() if key not in own}
    return Table(document["payments"], document.get("name", path.stem), details)


def table_document(table: Table) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "name": table.name,
        "jurors": table.jurors,
        **table.details,
        "version": VERSION,
        "payments": table.payments.tolist(),
    }


def write_table(table: Table, path: Path | str) -> None:
    write_json(Path(path), table_document(table))
