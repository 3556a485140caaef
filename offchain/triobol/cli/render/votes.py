"""What `calibrate` and `backtest` both say about the votes that they read."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from triobol.cli.render.output import notice
from triobol.formatting import count
from triobol.text import printable


def record_lines(record: Mapping[str, Any]) -> list[str]:
    """What was read, from `Record.describe`."""
    one, two = record["labels"]
    labels = "" if (one, two) == ("1", "2") else f" Vote 1 is {one!r} and vote 2 is {two!r}."
    read = (
        f"Read {count(record['seats'], 'seat')} of {count(record['jurors'], 'juror')} on "
        f"{count(record['cases'], 'case')}, with {count(record['absent'], 'absent vote')} "
        f"and {count(record['refusals'], 'refusal')}.{labels}"
    )
    return [printable(line) for line in (read, *record["notes"])]


def notice_export(record: Mapping[str, Any], export: Path | None) -> None:
    if export is not None:
        notice(f"Wrote {count(record['seats'], 'seat')} to {export}.")
