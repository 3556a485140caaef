"""What the user says about her votes."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeAlias, TypeGuard

from triobol import checks
from triobol.errors import InputError
from triobol.files.tabular.memory import Rows
from triobol.files.tabular.rows import Limits
from triobol.files.votes.layout import ColumnChoice
from triobol.files.votes.words import Words

LIMITS = Limits(megabytes=150, rows=2_000_000)
_ARGUMENT_KINDS: list[tuple[tuple[str, ...], tuple[type, ...], str]] = [
    (("columns", "truth_columns"), (str, list, tuple, dict), "text, a list of roles or a dict"),
    (("labels",), (str, list, tuple), "text or a list of labels"),
    (("refusal", "absent"), (str, int, list, tuple), "a word or a list of words"),
    (("sheet", "truth_sheet", "encoding"), (str,), "a name"),
]

Source: TypeAlias = Path | str | Rows
"""A file's path, or rows in memory. Votes may also be a list of paths."""
WordChoice: TypeAlias = str | int | Sequence[object]


@dataclass(frozen=True)
class Reading:
    """The values of the flags of these names."""

    columns: ColumnChoice | None = None
    labels: str | Sequence[object] | None = None
    truth: Source | None = None
    truth_columns: ColumnChoice | None = None
    sheet: str | None = None
    truth_sheet: str | None = None
    encoding: str | None = None
    wide: bool = False
    refusal: WordChoice | None = None
    absent: WordChoice | None = None

    def __post_init__(self) -> None:
        checks.flag("wide", self.wide)
        for names, kinds, words in _ARGUMENT_KINDS:
            for name in names:
                if (value := getattr(self, name)) is not None and not isinstance(value, kinds):
                    raise InputError(f"{name} must be {words}, not {value!r:.40}.")
        if self.truth is None and (self.truth_columns or self.truth_sheet):
            raise InputError(
                "--truth-columns and --truth-sheet describe the file given by --truth."
            )

    @cached_property
    def words(self) -> Words:
        return Words.given(self.labels, self.refusal, self.absent)


def is_path(source: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(source, str | os.PathLike)


def parts_of(source: object) -> list[object]:
    """Each of several files, or else the one file or the rows."""
    if isinstance(source, list | tuple) and source and all(map(is_path, source)):
        return list(source)
    return [source]


def name_of(source: object, in_memory: str) -> str:
    return str(Path(source)) if is_path(source) else in_memory
