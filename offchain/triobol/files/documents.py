"""Reading the JSON documents that Triobol stores."""

import json
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

from triobol.errors import InputError
from triobol.files.atomic import FORMAT

# Tables and populations with a prior or more choices, which a reader of format 1 would misread.
DOCKET_FORMAT = 2
MAX_DOCUMENT_BYTES = 1_000_000
# py-evm raises Python's recursion limit so far that deeper JSON would overflow the stack.
_MAX_DEPTH = 100
# Brackets become steps of 1 and -1. Quotation marks stay, and every other byte goes.
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[{]}"'))


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the name of a file, or of a place in it, before each message about its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from error


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, refused at once if it is over `limit` bytes."""
    try:
        with path.open("rb") as file:
            content = b"" if path.stat().st_size > limit else file.read(limit + 1)
            too_large = max(len(content), path.stat().st_size) > limit
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if too_large:
        raise InputError(f"{path} is over the limit of {limit / 1e6:g} MB for this kind of file.")
    return content


def check_depth(text: str | Iterable[str], source: object) -> int:
    """Refuse JSON that nests too deeply, without parsing it. The text may come in pieces.

    Returns the count of its innermost objects and lists.
    """
    depth = innermost = 0
    escape = quote = last = b""
    for piece in [text] if isinstance(text, str) else text:
        plain = (escape + piece.encode(errors="replace")).replace(b"\\\\", b"")
        escape = b"\\" if plain.endswith(b"\\") else b""
        marks = quote + plain.replace(b'\\"', b"").translate(_STEPS, _NOT_STRUCTURE)
        parts = marks.replace(b'""', b"").split(b'"')
        steps, quote = b"".join(parts[::2]), b"" if len(parts) % 2 else b'"'
        if max(accumulate(array("b", steps), initial=depth)) > _MAX_DEPTH:
            raise InputError(f"{source} has nesting too deep: over {_MAX_DEPTH} levels.")
        depth += steps.count(1) - steps.count(255)
        innermost += (last + steps).count(b"\x01\xff")
        last = steps[-1:] or last
    return innermost


def without_repeats(source: object, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object's members. A parser would keep the last of a repeated key, in silence."""
    found = dict(pairs)
    if len(found) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"{source} gives {key!r} twice. Keep one.")
    return found


def parse_json(content: bytes | str, source: object) -> Any:
    """JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and no repeated key."""
    try:
        text = (
            content if isinstance(content, str) else content.decode(json.detect_encoding(content))
        )
        check_depth(text, source)
        return json.loads(text, object_pairs_hook=partial(without_repeats, source))
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source} is not valid JSON: {error.msg} (line {error.lineno}, column {error.colno})."
        ) from error
    except UnicodeDecodeError as error:
        raise InputError(f"{source} is not Unicode text. Save it as UTF-8.") from error
    except ValueError as error:
        raise InputError(f"{source} holds a number too long to read.") from error


def check_format(document: dict[str, Any], source: object, newest: int = FORMAT) -> None:
    """Refuse a document from a later release. One written by hand may leave `format` out."""
    found = document.get("format", FORMAT)
    if isinstance(found, bool) or not isinstance(found, int | float):
        raise InputError(
            f'{source} gives its "format" as {json.dumps(found, default=str):.40}, which is not '
            f"a number. Write {FORMAT}, without quotes, or leave it out."
        )
    if found not in range(FORMAT, newest + 1):
        known = f"formats {FORMAT} to {newest}" if newest > FORMAT else f"format {FORMAT}"
        remedy = "Upgrade Triobol, or correct" if found > newest else "Correct"
        raise InputError(
            f"{source} has format {found!r:.40}, and this release reads {known}. {remedy} the file."
        )


def read_document(
    path: Path, limit: int = MAX_DOCUMENT_BYTES, newest: int = FORMAT
) -> dict[str, Any]:
    """A stored JSON object, with its format checked."""
    document = parse_json(read_bytes(path, limit), path)
    if not isinstance(document, dict):
        raise InputError(f"{path} must hold a JSON object, in braces.")
    check_format(document, path, newest)
    return document
