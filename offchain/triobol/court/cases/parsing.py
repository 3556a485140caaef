"""ERC-1497's two kinds of JSON document. A field of the wrong type counts as missing."""

import json
import re
from dataclasses import replace
from typing import Any

from triobol.chain.addresses import ADDRESS
from triobol.court.cases.case import Case, plain
from triobol.court.cases.limits import (
    LARGEST_DOCUMENT,
    LONGEST_TEXT,
    LONGEST_TITLE,
    DocumentError,
)
from triobol.errors import InputError
from triobol.files.documents import check_depth
from triobol.formatting import count

_MOST_TITLES = 256
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")


def parse_case(content: bytes) -> Case:
    document = json_object(content)
    options = _object(document.get("rulingOptions"))
    notes = []
    if document.get("dynamicScriptURI"):
        notes.append(
            "This case has a script (dynamicScriptURI) that may change its question and choices. "
            "Triobol never runs one, so what you see may be incomplete."
        )
    if document.get("evidenceDisplayInterfaceURI") or document.get("evidenceDisplayInterfaceURL"):
        notes.append(
            "This case has a web page of its own for showing details, which Triobol does not load."
        )
    if options.get("type") not in (None, "", "single-select"):
        notes.append(
            f"This case asks for an answer of type {_text(options['type'], 40)!r}, so its titles "
            "do not stand for the choices. Ask its client what each number means."
        )
        options = {}
    titles = _texts(options.get("titles"), LONGEST_TITLE)
    case = Case(
        title=_text(document.get("title"), LONGEST_TITLE),
        description=_text(document.get("description"), LONGEST_TEXT),
        question=_text(document.get("question"), LONGEST_TEXT),
        category=_text(document.get("category"), LONGEST_TITLE),
        choices=tuple(title or f"Choice {vote}" for vote, title in enumerate(titles, 1)),
        choice_descriptions=_texts(options.get("descriptions"), LONGEST_TEXT),
        file_uri=_text(document.get("fileURI"), LARGEST_DOCUMENT),
        aliases={
            address.lower(): name
            for address, alias in _object(document.get("aliases")).items()
            if ADDRESS.fullmatch(address) and (name := _text(alias, LONGEST_TITLE))
        },
        notes=tuple(notes),
    )
    if not (case.title or case.description or case.question or titles or case.file_uri or notes):
        raise DocumentError("It has no title, description, question or choices.")
    return case


def parse_evidence(content: bytes) -> dict[str, Any]:
    """The fields of an `Evidence` that its document gives."""
    document = json_object(content)
    fields = {
        "name": _text(document.get("name") or document.get("title"), LONGEST_TITLE),
        "description": _text(document.get("description"), LONGEST_TEXT),
        "file_uri": _text(document.get("fileURI"), LARGEST_DOCUMENT),
    }
    if not any(fields.values()):
        raise DocumentError("It has no name, description or file.")
    return fields


def fit_choices(case: Case, choices: int) -> Case:
    """The case with one title for each of the dispute's choices, and a note of any mismatch."""
    if not case.choices:
        return replace(case, choice_descriptions=())
    titles = tuple(case.title_of(vote) for vote in range(1, choices + 1))
    notes = list(case.notes)
    if len(case.choices) != choices:
        notes.append(
            f"The case gives {count(len(case.choices), 'title')}, but the dispute has {choices} "
            "choices. The titles may not mean what they say."
        )
    if len({*map(plain, titles)}) < choices:
        notes.append("Some choices have the same title. Tell them apart by their numbers.")
    descriptions = (*case.choice_descriptions, *[""] * choices)[:choices]
    return replace(case, choices=titles, choice_descriptions=descriptions, notes=tuple(notes))


def json_object(content: bytes) -> dict[str, Any]:
    """A stranger's JSON. Raises `DocumentError`."""
    try:
        text = content.decode(json.detect_encoding(content))
        check_depth(text, "It")
        # Unlike with a user's own file, no one here could mend a raw line break or a repeated key.
        document = json.loads(text, strict=False)
    except InputError as error:
        raise DocumentError(str(error)) from None
    except ValueError:
        raise DocumentError("It is not valid JSON.") from None
    if not isinstance(document, dict):
        raise DocumentError("It is not a JSON object.")
    return document


def _object(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _texts(values: object, longest: int) -> tuple[str, ...]:
    """An entry that is no text stays as an empty one, so that the rest keep their numbers."""
    entries = values[:_MOST_TITLES] if isinstance(values, list) else []
    return tuple(_text(value, longest) or "" for value in entries)


def _text(value: object, longest: int) -> str | None:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return None
    text = _HALF_CHARACTER.sub("\ufffd", str(value)).replace("\r\n", "\n").strip()
    if len(text) > longest:
        return f"{text[:longest]}… [{count(len(text) - longest, 'more character')} not shown]"
    return text or None
