"""Searches over numbers with few digits, so that a suggested value can be typed as it is shown."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import TypeVar

_Value = TypeVar("_Value")


def targets_below(ceiling: float, guess: float = 0.5) -> list[float]:
    """Vote accuracies from above a guess's to below `ceiling`: 50 or more, evenly spaced."""
    decimals = max(3, math.ceil(math.log10(50 / (ceiling - guess))))
    scale = 10**decimals
    first = math.floor(guess * scale + 1e-3) + 1
    return [step / scale for step in range(first, math.ceil(ceiling * scale - 1e-3))]


def amounts_between(low: float, high: float, digits: int = 4) -> list[float]:
    """Amounts above `low`, to just past `high`, in steps of the last of `high`'s digits."""
    exponent = math.floor(math.log10(max(high, 1e-12))) + 1 - digits
    first, last = (math.floor(end / 10.0**exponent) + 1 for end in (low, high * (1 + 1e-6)))
    return [float(f"{step}e{exponent}") for step in range(first, last + 1)]


def narrower_ranges(low: float, high: float, inside: float) -> list[tuple[float, float]]:
    """Ranges of thousandths that close in on `inside` from both ends, and still hold it."""
    first, last = math.floor(1000 * low + 1e-6), math.ceil(1000 * high - 1e-6)
    below = max(step for step in range(1001) if step / 1000 <= inside)
    above = below + (below / 1000 < inside)
    return [
        (max(min(first + step, below) / 1000, low), min(max(last - step, above) / 1000, high))
        for step in range(1, max(below - first, last - above) + 1)
    ]


def first_that(holds: Callable[[_Value], bool], values: Sequence[_Value]) -> _Value | None:
    """The first value at which `holds`, supposing that it then holds at every later one."""
    if not values or not holds(values[-1]):
        return None
    return values[bisect_left(values, True, hi=len(values) - 1, key=holds)]


def ever_wider_steps(values: Sequence[_Value]) -> list[_Value]:
    """The first value, those 1, 2, 4... places after it, and the last."""
    places = {0, len(values) - 1, *(2**power for power in range(len(values).bit_length()))}
    return [values[place] for place in sorted(places) if 0 <= place < len(values)]
