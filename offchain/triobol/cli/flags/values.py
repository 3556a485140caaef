"""The types of flags' values: numbers, amounts and files."""

import math
from argparse import ArgumentTypeError
from collections.abc import Callable
from pathlib import Path

from triobol.amounts import parse_amount
from triobol.checks import missed_bounds
from triobol.cli.named_files import OutputFile
from triobol.errors import InputError
from triobol.files.atomic import check_writable
from triobol.game.table import MAX_JURORS

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def whole_number(lowest: int, highest: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            value = int(text)
        except ValueError:
            raise ArgumentTypeError(f"{text!r} is not a whole number") from None
        if not lowest <= value <= highest:
            raise ArgumentTypeError(f"must be from {lowest:,} to {highest:,}, not {text}")
        return value

    return parse


def number(
    lowest: float = -math.inf, highest: float = math.inf, *, exclusive: bool = False
) -> Callable[[str], float]:
    """A finite number in a range; `exclusive` leaves out both ends."""

    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise ArgumentTypeError(f"{text!r} is not a number such as 0.75")
        if bounds := missed_bounds(value, lowest, highest, exclusive):
            raise ArgumentTypeError(f"must be {bounds}, not {text}")
        return value

    return parse


jury_size = whole_number(1, MAX_JURORS)
seed = whole_number(0, 2**64 - 1)
share = number(0, 1)
accuracy = number(0.5, 1, exclusive=True)
positive = number(0, exclusive=True)
non_negative = number(0)


def amount(text: str) -> int:
    """An amount of ether, in wei."""
    try:
        return parse_amount(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def positive_amount(text: str) -> int:
    wei = amount(text)
    if wei == 0:
        raise ArgumentTypeError("must be at least 1 wei")
    return wei


def output_file(text: str) -> Path:
    """A file to write, checked before any work is done. Every other file named is an input."""
    try:
        check_writable(Path(text))
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None
    return OutputFile(text)


def plot_file(text: str) -> Path:
    if Path(text).suffix.lower() not in _PLOT_SUFFIXES:
        raise ArgumentTypeError(f"{text!r} must end in one of {', '.join(_PLOT_SUFFIXES)}")
    return output_file(text)
