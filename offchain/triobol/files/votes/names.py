"""The names of cases and jurors: which spellings are one name, and which cells are no name."""

import re
import unicodedata
from collections.abc import Sequence

from triobol.errors import InputError
from triobol.files.tabular.cells import quoted
from triobol.files.votes.columns import Column

_ADDRESS = re.compile(r"0[xX][0-9a-fA-F]+")
# Exact spellings, since Nan and Na are names.
_NO_NAME = re.compile(r"|NaN|nan|NA|N/A|n/a|<NA>|NULL|null|None|\\N|#N/A|#[A-Z/0]+[!?]")
# As 1.2E+01, in which no digit has been lost.
_EXACT_ID = re.compile("|".join(rf"\d\.\d{{{digits}}}E\+0{digits}" for digits in range(1, 10)))
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d\d")


def name_key(name: str) -> str:
    name = unicodedata.normalize("NFKC", name)
    if name.endswith(".0") and name[:-2].isdigit():
        return name[:-2]
    if "E+" in name and _EXACT_ID.fullmatch(name):
        return f"{float(name):.0f}"
    return name.lower() if _ADDRESS.fullmatch(name) else name


def read_names(column: Column, role: str) -> Column:
    names = column.merged(name_key)
    for code, name in enumerate(names.texts):
        if _NO_NAME.fullmatch(name):
            raise InputError(f"{names.place_of(code)} names no {role}. Fill it in, or remove it.")
        if "E+" in name and _ROUNDED_ID.fullmatch(name_key(name)):
            raise InputError(
                f"{names.place_of(code)}: the {role} has been rounded to {quoted(name)}, "
                "which may stand for several. Keep the column as text."
            )
    return names


def near_twins(names: Sequence[str], role: str) -> list[str]:
    if all(name == name.casefold() for name in names):
        return []
    seen: dict[str, str] = {}
    for name in names:
        if (twin := seen.setdefault(name.casefold(), name)) != name:
            return [f"Letter case counts: {quoted(twin)} and {quoted(name)} are two {role}s."]
    return []
