"""Checks of the values that enter the API. Each returns the value in its proper type."""

import math
import os
from collections.abc import Collection
from enum import Enum
from numbers import Integral, Real
from pathlib import Path
from typing import TypeVar

from triobol.amounts import MAX_WEI, parse_amount
from triobol.errors import InputError

_Kind = TypeVar("_Kind")
_Member = TypeVar("_Member", bound=Enum)


def whole_number(name: str, value: object, lowest: int, highest: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r:.40}.")
    if not lowest <= int(value) <= highest:
        raise InputError(f"{name} must be from {lowest:,} to {highest:,}, not {int(value):,}.")
    return int(value)


def number(
    name: str,
    value: object,
    lowest: float = -math.inf,
    highest: float = math.inf,
    *,
    exclusive: bool = False,
) -> float:
    """A finite number in a range; `exclusive` leaves out both ends."""
    if isinstance(value, bool) or not isinstance(value, Real) or not _is_finite(value):
        raise InputError(f"{name} must be a number, not {value!r:.40}.")
    if missed := missed_bounds(float(value), lowest, highest, exclusive):
        raise InputError(f"{name} must be {missed}, not {float(value):g}.")
    return float(value)


def _is_finite(value: Real) -> bool:
    try:
        return math.isfinite(value)
    except OverflowError:
        return False


def missed_bounds(value: float, lowest: float, highest: float, exclusive: bool) -> str | None:
    """The range in words, if the value lies outside it."""
    if lowest < value < highest if exclusive else lowest <= value <= highest:
        return None
    words = ("above", "below") if exclusive else ("at least", "at most")
    ends = zip(words, (lowest, highest), strict=True)
    return " and ".join(f"{word} {end:g}" for word, end in ends if math.isfinite(end))


def seed(value: object) -> int:
    return whole_number("seed", value, 0, 2**64 - 1)


def amount(name: str, value: object, lowest: int = 0) -> int:
    """Whole wei, or text such as "0.01ether". A float is refused: it cannot hold wei exactly."""
    if isinstance(value, str):
        value = parse_amount(value)
    elif isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(
            f'{name} must be whole wei or text such as "0.01ether", not {value!r:.40}.'
        )
    return whole_number(name, value, lowest, MAX_WEI)


def flag(name: str, value: object) -> bool:
    if value not in (True, False):
        raise InputError(f"{name} must be True or False, not {value!r:.40}.")
    return bool(value)


def one_of(name: str, value: object, words: Collection[str]) -> str:
    """One of a few words, in any letter case."""
    if not isinstance(value, str) or value.strip().lower() not in words:
        raise InputError(f"{name} must be one of {', '.join(words)}, not {value!r:.40}.")
    return value.strip().lower()


def member(name: str, value: object, kind: type[_Member]) -> _Member:
    """A member of an enum of words, or its word."""
    if isinstance(value, kind):
        return value
    return kind(one_of(name, value, [each.value for each in kind]))


def instance(name: str, value: object, kind: type[_Kind]) -> _Kind:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be of type {kind.__name__}, not {type(value).__name__}.")
    return value


def path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} must be a file's path, not of type {type(value).__name__}.")
    return Path(value)


def callback(name: str, value: _Kind) -> _Kind:
    if not callable(value):
        raise InputError(f"{name} must be a function, not {value!r:.40}.")
    return value
