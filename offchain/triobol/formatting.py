"""Numbers as a person reads them."""

import math
from fractions import Fraction

from triobol.amounts import WEI_PER_ETHER, format_ether

_DIGITS = 4
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


def number(value: float) -> str:
    """Four significant digits, without an exponent at ordinary sizes."""
    if 1e4 <= abs(value) < 1e12 or abs(round(value)) == 1e4:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{_DIGITS}g}"


def ether(wei: int) -> str:
    if 0 < abs(wei) < 1e6:
        return f"{wei:,} wei"
    if abs(wei) >= 1e4 * WEI_PER_ETHER:
        return f"{number(wei / WEI_PER_ETHER)} ether"
    return f"{format_ether(wei, _DIGITS)} ether"


def amount(units: float, unit_wei: int | None) -> str:
    """An amount given in units of effort: in ether if the unit is known."""
    return number(units) if unit_wei is None else ether(round(Fraction(units) * unit_wei))


def accuracy(chance: float) -> str:
    """Four decimals, and up to eight where fewer would show a certainty or a coin toss."""
    room = max(min(chance, 1 - chance, abs(chance - 0.5)), 1e-7)
    decimals = 4 if chance in (0, 0.5, 1) else max(4, math.ceil(-math.log10(room)) + 1)
    return f"{chance:.{decimals}f}"


def percent(chance: float) -> str:
    """A chance as a percentage that never claims a certainty."""
    if chance >= 0.99995:
        return ">99.99%"
    if chance < 0.00005:
        return "<0.01%"
    return f"{chance:.1%}" if 0.01 <= chance <= 0.99 else f"{chance:.2%}"


def count(things: int, noun: str) -> str:
    return f"{things:,} {noun}{'' if things == 1 else 's'}"


def duration(seconds: int) -> str:
    for length, noun in ((86_400, "day"), (3_600, "hour"), (60, "minute")):
        if seconds >= length:
            return f"{seconds / length:.3g} {noun}{'' if seconds == length else 's'}"
    return count(seconds, "second")


def ordinal(place: int) -> str:
    """Counted from 0, which is the first."""
    if place < len(_ORDINALS):
        return _ORDINALS[place]
    nth = place + 1
    endings = {} if nth % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"{nth:,}{endings.get(nth % 10, 'th')}"


def hearing(place: int) -> str:
    """A level of appeal. The contract and the JSON call it a round, and count from 0."""
    return f"{ordinal(place)} hearing"
