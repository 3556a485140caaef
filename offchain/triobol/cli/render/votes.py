"""What `calibrate` and `backtest` both say about the votes that they read."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from triobol.cli.render.output import notice
from triobol.files.tabular.cells import quoted
from triobol.formatting import count
from triobol.text import printable


def record_lines(record: Mapping[str, Any]) -> list[str]:
    """What was read, from `Record.describe`."""
    named = [
        f"vote {number} is {quoted(label)}"
        for number, label in enumerate(record["labels"], start=1)
        if label != str(number) or not all(each.isdigit() for each in record["labels"])
    ]
    listed = " and ".join(filter(None, [", ".join(named[:-1]), *named[-1:]]))
    labels = f" V{listed[1:]}." if listed else ""
    read = (
        f"Read {count(record['seats'], 'seat')} of {count(record['jurors'], 'juror')} on "
        f"{count(record['cases'], 'case')}, with {count(record['absent'], 'absent vote')} "
        f"and {count(record['refusals'], 'refusal')}.{labels}"
    )
    return [printable(line) for line in (read, *record["notes"])]


def notice_export(record: Mapping[str, Any], export: Path | None) -> None:
    if export is not None:
        notice(f"Wrote {count(record['seats'], 'seat')} to {export}.")
