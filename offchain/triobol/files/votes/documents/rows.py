"""JSON of plain rows: objects, lists, an object of columns, or cases that each list their votes."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

from triobol.errors import InputError
from triobol.files.tabular.memory import cell_text

Fields: TypeAlias = dict[str, str]
"""A row's cells, by heading."""


def text_of(value: Any) -> str:
    if type(value) is str:
        return value
    if isinstance(value, list) and len(value) < 2 and not any(map(_is_nested, value)):
        return cell_text(value[0]) if value else ""
    return json.dumps(value, ensure_ascii=False) if _is_nested(value) else cell_text(value)


def flattened(entry: Mapping[str, Any], prefix: str = "") -> Fields:
    """An object within the entry gives headings such as juror.id."""
    fields: Fields = {}
    for key, value in entry.items():
        if type(value) is dict and "choices" not in value:
            fields |= flattened(value, f"{prefix}{key}.")
        else:
            fields[prefix + key] = text_of(value)
    return fields


def plain_rows(entry: Mapping[str, Any]) -> Iterator[Fields]:
    """One row, or one for each of the entry's `votes`."""
    votes = entry.get("votes")
    if not (isinstance(votes, list) and all(isinstance(each, dict) for each in votes)):
        yield flattened(entry)
        return
    shared = flattened({key: value for key, value in entry.items() if key != "votes"})
    for vote in votes:
        yield shared | flattened(vote)


def as_columns(entry: Any) -> dict[str, list[str]] | None:
    """The columns, if each member is a list of cells, or pandas's object from row to cell."""
    if not isinstance(entry, dict) or len(entry) < 2 or not all(map(_is_nested, entry.values())):
        return None
    if all(isinstance(each, list) for each in entry.values()):
        return {name: list(map(text_of, cells)) for name, cells in entry.items()}
    if not all(isinstance(each, dict) and all(map(str.isdigit, each)) for each in entry.values()):
        return None
    rows = list(dict.fromkeys(row for cells in entry.values() for row in cells))
    return {name: [text_of(cells.get(row)) for row in rows] for name, cells in entry.items()}


def objects_in(parent: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    """The list of objects under this key, which may be missing."""
    found = parent.get(key) or []
    if not (isinstance(found, list) and all(isinstance(each, dict) for each in found)):
        raise InputError(f'"{key}" must be a list of objects, not {json.dumps(found):.40}.')
    return found


def object_in(parent: Mapping[str, Any], key: str) -> dict[str, Any]:
    found = parent.get(key) or {}
    if not isinstance(found, dict):
        raise InputError(f'"{key}" must be an object, not {json.dumps(found):.40}.')
    return found


def name_in(parent: Mapping[str, Any], *keys: str) -> str:
    """The first of these members, which is a name or an object with an id."""
    for key in keys:
        if (value := parent.get(key)) is not None:
            return text_of(value.get("id", value.get("email")) if type(value) is dict else value)
    return ""


def _is_nested(value: Any) -> bool:
    return isinstance(value, list | dict)
