"""The tables of a sweep, gathered from files, folders and memory."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from triobol.errors import InputError
from triobol.files.tables import ROW_SUFFIXES, read_table
from triobol.game.table import Table
from triobol.simulate.sweep.axes import TABLES, check_length
from triobol.simulate.sweep.storage import is_earlier_output

TableOrPath: TypeAlias = Table | Path | str
Tables: TypeAlias = TableOrPath | Iterable[TableOrPath] | Mapping[str, TableOrPath]

_TABLE_SUFFIXES = (".json", ".txt", *ROW_SUFFIXES)


class Sources(NamedTuple):
    """The tables by their names on the axis, if they make one, and the files that they are in."""

    tables: dict[str, Table]
    make_axis: bool
    files: list[Path]

    @property
    def title(self) -> str:
        first, *others = self.tables.values()
        if others:
            return f"{len(self.tables):,} tables"
        return f"{first.name}, {first.jurors:,} jurors"


def gather_tables(given: Tables, population: Path | None, output: Path | None) -> Sources:
    """A folder may also hold the sweep's `population` file, and its `output` of an earlier run."""
    if isinstance(given, Mapping):
        names, entries = [str(name) for name in given], [_entry(each) for each in given.values()]
        make_axis = True
    else:
        listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        entries, make_axis = [], False
        for entry in map(_entry, listed):
            if isinstance(entry, Path) and os.path.isdir(entry):  # noqa: PTH112
                entries += _listed(entry, population, output)
                make_axis = True
            else:
                entries.append(entry)
        entries = list(dict.fromkeys(entries))
        names = _names(entries)
        make_axis = make_axis or len(entries) > 1
    if not entries:
        raise InputError("Name a table file or a folder of tables, or make tables with --rule.")
    check_length(TABLES, len(entries))
    if len(set(names)) < len(names):
        raise InputError("Two of the tables have the same name. Give each a name of its own.")
    tables = (each if isinstance(each, Table) else read_table(each) for each in entries)
    files = [each for each in entries if isinstance(each, Path)]
    return Sources(dict(zip(names, tables, strict=True)), make_axis, files)


def _entry(given: object) -> Table | Path:
    if isinstance(given, str | os.PathLike):
        return Path(given)
    if not isinstance(given, Table):
        raise InputError(
            f"Each of the tables must be a Table or a path, not of type {type(given).__name__}."
        )
    return given


def _names(entries: Sequence[Table | Path]) -> list[str]:
    """Tables' names and files' stems. If two are the same, paths and numbered names instead."""
    short = [each.name if isinstance(each, Table) else each.stem for each in entries]
    if len(set(short)) == len(short):
        return short
    return [
        f"{number}: {each.name}" if isinstance(each, Table) else str(each)
        for number, each in enumerate(entries, start=1)
    ]


def _listed(folder: Path, population: Path | None, output: Path | None) -> list[Path]:
    try:
        paths = [
            path
            for path in folder.iterdir()
            # Hidden files, and the lock files of spreadsheets, are no tables.
            if path.suffix.lower() in _TABLE_SUFFIXES and not path.name.startswith((".", "~$"))
            if path.is_file() and not _is_same(path, population)
        ]
        own = [path for path in paths if _is_same(path, output)]
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from error
    # Anything else under the output's name may be someone's table, even if it has a typing slip.
    if own and not is_earlier_output(own[0]):
        raise InputError(f"{output} is an input, and would be overwritten. Name another file.")
    if len(paths) == len(own):
        raise InputError(f"{folder} holds no table files ({', '.join(_TABLE_SUFFIXES)}).")
    return sorted((path for path in paths if path not in own), key=_natural_order)


def _is_same(path: Path, other: Path | None) -> bool:
    return other is not None and other.exists() and other.samefile(path)


def _natural_order(path: Path) -> tuple[list[Any], str]:
    """Numbers in names count by their value: n9 comes before n11, and 0.51 before 0.6."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", path.stem.casefold())
    return [float(part) if place % 2 else part for place, part in enumerate(parts)], path.name
