"""Amounts of ether, written as in Foundry: `0.01ether`, `10 gwei`, or bare wei."""

import re
from fractions import Fraction

from triobol.errors import InputError

WEI_PER_ETHER = 10**18
MAX_WEI = 2**256 - 1
_UNITS = {"": 1, "wei": 1, "gwei": 10**9, "ether": WEI_PER_ETHER, "eth": WEI_PER_ETHER}
_AMOUNT = re.compile(r"((?:\d{1,80}\.?\d{0,80}|\.\d{1,80})(?:e[+-]?\d{1,2})?)\s*([a-z]*)", re.ASCII)


def parse_amount(text: str) -> int:
    """The amount in wei, exactly."""
    match = _AMOUNT.fullmatch(text.strip().lower())
    if match is None or match[2] not in _UNITS:
        raise InputError(
            f"{text[:40]!r} is not an amount. Write it like 0.01ether, 10gwei or 1000 (wei)."
        )
    wei = Fraction(match[1]) * _UNITS[match[2]]
    if wei.denominator != 1:
        hint = "" if match[2] else f" For ether, write {match[1]}ether."
        raise InputError(f"{text!r} is not a whole number of wei.{hint}")
    if wei > MAX_WEI:
        raise InputError(f"{text[:40]!r} is more than a chain can hold.")
    return wei.numerator


def parse_units(value: object) -> Fraction | None:
    """The units of effort in text such as `12.5units`, or None for any other value."""
    match = _AMOUNT.fullmatch(value.strip().lower()) if isinstance(value, str) else None
    return Fraction(match[1]) if match and match[2] in ("unit", "units") else None


def format_ether(wei: int, digits: int | None = None) -> str:
    """The amount in ether, without the unit: exact, or rounded to `digits` significant digits."""
    if digits is not None:
        wei = round(wei, min(0, digits - len(str(abs(wei)))))
    whole, fraction = divmod(abs(wei), WEI_PER_ETHER)
    number = f"{whole}.{fraction:018d}".rstrip("0").rstrip(".")
    return f"-{number}" if wei < 0 else number
