"""Telling a file's encoding from what the file itself shows."""

import codecs
import io
import re

from triobol.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PROBE_BYTES = 4096
# Also after a comment or a code fence, so that the complaint about those is JSON's.
_JSON_START = re.compile(
    r'\s*(?:(?://|/\*|```).*\n\s*)*(\{|\[\s*([-\d"{\[\]]|NaN|null|true|false|$))'
)
_UNDECODED = re.compile("[\udc80-\udcff]")


def open_text(content: bytes, encoding: str | None = None) -> io.TextIOWrapper:
    """The content as text. `encoding` applies where the file does not mark its own.

    No code page is guessed. Bytes that are not UTF-8 are carried along, so that they do no harm
    in a title or an unused column, and `is_undecoded` finds them in a cell that matters.
    """
    chosen = _marked_encoding(content) or encoding or "utf-8"
    try:
        return io.TextIOWrapper(io.BytesIO(content), chosen, "surrogateescape", newline="")
    except LookupError as error:
        raise InputError(
            f"{chosen!r} is not a text encoding. Name one such as cp1252 or shift_jis."
        ) from error


def looks_like_json(content: bytes) -> bool:
    """Whether the content opens as a JSON object or list does, and not as a bracketed title."""
    start = content[:_PROBE_BYTES].decode(_marked_encoding(content) or "utf-8", errors="replace")
    return _JSON_START.match(start) is not None


def is_undecoded(cell: str) -> bool:
    return not cell.isascii() and _UNDECODED.search(cell) is not None


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero in every other byte.
    probe = content[:_PROBE_BYTES]
    even, odd = probe[0::2].count(0), probe[1::2].count(0)
    if max(even, odd) > len(probe) / 6 and min(even, odd) < len(probe) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
