"""Kleros's columns of money: a seat's stake, and a hearing's fees and penalties."""

from fractions import Fraction

import numpy as np

from triobol.amounts import MAX_WEI, WEI_PER_ETHER
from triobol.errors import InputError
from triobol.files.tabular.cells import quoted, read_numbers
from triobol.files.votes.columns import Column
from triobol.game.arrays import Integers


def read_amounts(
    column: Column, role: str, juries: Integers, firsts: Integers, decimal_mark: str | None
) -> list[int]:
    """Each jury's one amount, in wei."""
    rows = np.unique(column.codes, return_index=True)[1].tolist()
    places = (f"{column.places.at(row)}, {role}" for row in rows)
    cells = list(zip(places, column.texts, strict=True))
    numbers = read_numbers(cells, decimal_mark)
    for (place, text), number in zip(cells, numbers, strict=True):
        if not 0 <= number <= MAX_WEI / WEI_PER_ETHER:
            raise InputError(f"{place}: {quoted(text)} is negative, or more than a chain holds.")
    values = np.array(numbers)[column.codes]
    for seat in np.flatnonzero(values != values[firsts][juries])[:1]:
        both = column.places.pair(firsts[juries[seat]], seat)
        raise InputError(f"{both} differ in the {role} of one hearing.")
    wei = [round(Fraction(repr(number)) * WEI_PER_ETHER) for number in numbers]
    return [wei[code] for code in column.codes[firsts].tolist()]
