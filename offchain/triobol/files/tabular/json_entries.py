"""The entries of a JSON or JSON Lines file, parsed one at a time, so that little memory is used."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from triobol.errors import InputError
from triobol.files.documents import check_depth, without_repeats
from triobol.files.tabular.encodings import open_text
from triobol.files.tabular.rows import Limits

MAX_ENTRY_CHARACTERS = 16_000_000
_PIECE_CHARACTERS = 65_536
_LOOKAHEAD = 1000
_SUBJECT = "this"
# The keys under which servers and scripts put a list of entries.
_LISTS = ("data", "disputes", "items", "records", "results", "rows", "votes")
_LIST_START = re.compile(
    rf'(?:(\{{\s*"data"\s*:\s*)?(\{{\s*"(?:{"|".join(_LISTS)})"\s*:\s*)(?=\[\s*\{{))?\['
)
_SPACE = re.compile(r"[ \t\r\n\ufeff]*")
_DECODER = json.JSONDecoder(object_pairs_hook=partial(without_repeats, _SUBJECT))


class JsonEntries:
    """Iterates over a list's items, a file's lines, or one lone object, as often as is wanted."""

    def __init__(self, content: bytes, limits: Limits, encoding: str | None) -> None:
        self._content, self._encoding = content, encoding
        if check_depth(self._pieces(), _SUBJECT) > limits.rows:
            raise InputError(
                f"this is over the limit of {limits.rows:,} rows, counting each innermost object "
                "or list as one."
            )

    def __iter__(self) -> Iterator[Any]:
        text = _Text(self._pieces())
        while text.next_mark():
            if (wrappers := text.enter_list()) is None:
                yield from _unwrapped(text.value())
                continue
            yield from text.items()
            for _ in range(wrappers):
                _check_errors(text.other_members())

    def _pieces(self) -> Iterator[str]:
        text = open_text(self._content, self._encoding)
        try:
            yield from iter(partial(text.read, _PIECE_CHARACTERS), "")
        except UnicodeError as error:
            raise InputError("this is not Unicode text. Save it as UTF-8.") from error


def _unwrapped(value: Any) -> list[Any]:
    """The entries in an object that only wraps them, or else the value itself."""
    if not isinstance(value, dict):
        return [value]
    _check_errors(value)
    data = value.get("data")
    if isinstance(data, dict) and value.keys() <= {"data", "errors", "extensions"}:
        return _unwrapped(data)
    if isinstance(value.get("dispute"), dict) and value.keys() <= {"dispute", "_meta"}:
        return [value["dispute"]]
    if isinstance(data, list) and isinstance(value.get("columns"), list):
        return [value["columns"], *data]
    lists = [value[key] for key in _LISTS if isinstance(value.get(key), list)]
    # An object with a name of its own, such as a case with its votes, is an entry.
    is_entry = value.keys() & {"id", "case", "task", "item", "question", "dispute"}
    return lists[0] if len(lists) == 1 and not is_entry else [value]


def _check_errors(reply: dict[str, Any]) -> None:
    if isinstance(errors := reply.get("errors"), list) and errors:
        raise InputError(
            f"the server reported an error, so its answer may be incomplete: {errors[0]!r:.120}. "
            "Run the query again."
        )


class _Text:
    """A window that moves along the text."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces, self._window, self._at, self._lines_passed = pieces, "", 0, 0

    def next_mark(self) -> str:
        """The next character that is not white space, or nothing at the end."""
        while True:
            self._at = _SPACE.match(self._window, self._at).end()  # type: ignore[union-attr]
            if len(self._window) - self._at > _LOOKAHEAD or not self._extend():
                return self._window[self._at : self._at + 1]

    def enter_list(self) -> int | None:
        """Step into a list of entries, if one starts here. Gives the objects that wrap it."""
        start = _LIST_START.match(self._window, self._at)
        if start is None:
            return None
        self._at = start.end()
        if self.next_mark() not in "{[]":
            # A list of plain values is one row, as in JSON Lines of lists.
            self._put_back("[")
            return None
        return len(list(filter(None, start.groups())))

    def items(self) -> Iterator[Any]:
        more = self.next_mark() != "]"
        while more:
            yield self.value()
            if more := (mark := self.next_mark()) == ",":
                self._at += 1
                self.next_mark()
            elif mark != "]":
                raise self._invalid("Expecting ',' or ']'", self._at)
        self._at += 1

    def other_members(self) -> dict[str, Any]:
        """The rest of an object whose first member has been read."""
        self._put_back('{"":0')
        return dict(self.value())

    def value(self) -> Any:
        while True:
            try:
                value, self._at = _DECODER.raw_decode(self._window, self._at)
            except json.JSONDecodeError as error:
                cut_short = "Unterminated" in error.msg or len(self._window) - error.pos < 32
                if not (cut_short and self._extend()):
                    raise self._invalid(error.msg, error.pos) from error
            except InputError:
                raise
            except ValueError as error:
                raise InputError("this holds a number too long to read.") from error
            else:
                return value

    def _extend(self) -> bool:
        """Read as much again as is held, so that a long entry is parsed only a few times."""
        held = len(self._window) - self._at
        if held > MAX_ENTRY_CHARACTERS:
            raise InputError(
                f"one entry is over the limit of {MAX_ENTRY_CHARACTERS / 1e6:g} MB. Save the rows "
                "as a plain list, or as JSON Lines."
            )
        more = "".join(next(self._pieces, "") for _ in range(1 + held // _PIECE_CHARACTERS))
        if more:
            self._pass()
            self._window += more
        return bool(more)

    def _put_back(self, text: str) -> None:
        self._pass()
        self._window = text + self._window

    def _pass(self) -> None:
        self._lines_passed += self._window.count("\n", 0, self._at)
        self._window, self._at = self._window[self._at :], 0

    def _invalid(self, fault: str, at: int) -> InputError:
        line = self._lines_passed + self._window.count("\n", 0, at) + 1
        return InputError(f"this is not valid JSON: {fault.removesuffix(' at')} (line {line}).")
