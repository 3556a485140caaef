"""Searches over numbers with few digits, so that a suggested value can be typed as it is shown."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence


def targets_below(ceiling: float) -> list[float]:
    """Vote accuracies from above 1/2 to below `ceiling`: 50 to 500 of them, evenly spaced."""
    decimals = max(3, math.ceil(math.log10(50 / (ceiling - 0.5))))
    scale = 10**decimals
    return [step / scale for step in range(scale // 2 + 1, math.ceil(ceiling * scale - 1e-3))]


def amounts_between(low: float, high: float, digits: int = 4) -> list[float]:
    """Amounts above `low`, to just past `high`, in steps of the last of `high`'s digits."""
    exponent = math.floor(math.log10(max(high, 1e-12))) + 1 - digits
    first, last = (math.floor(end / 10.0**exponent) + 1 for end in (low, high * (1 + 1e-6)))
    return [float(f"{step}e{exponent}") for step in range(first, last + 1)]


def first_that(holds: Callable[[float], bool], values: Sequence[float]) -> float | None:
    """The first value at which `holds`, supposing that it then holds at every later one."""
    if not values or not holds(values[-1]):
        return None
    return values[bisect_left(values, True, hi=len(values) - 1, key=holds)]
