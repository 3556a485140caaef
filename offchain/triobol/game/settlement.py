"""What the court pays: a table read with absentees, and a table rounded to wei.

With k equal votes among r revealed, the table is read at the share k/r of a full jury, rounded
away from the middle so that a majority stays one. A tie in an odd jury falls between the two
middle entries and is paid their mean.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from triobol.errors import InputError
from triobol.game.arrays import Floats, Integers, floats
from triobol.game.table import Table


def _entries(jurors: int, alike: ArrayLike, revealed: ArrayLike) -> tuple[Integers, Integers]:
    """The two places in the table, from 0, whose mean is paid. They differ only in a tie."""
    same = np.asarray(alike, dtype=np.int64)
    total = np.asarray(revealed, dtype=np.int64)
    down, up = same * jurors // total, -(-same * jurors // total)
    return np.where(2 * same > total, up, down) - 1, np.where(2 * same < total, down, up) - 1


def seat_payment(table: Table, alike: ArrayLike, revealed: ArrayLike) -> Floats:
    """A juror's pay when `alike` of the `revealed` votes, her own included, match hers."""
    lower, upper = _entries(table.jurors, alike, revealed)
    return floats((table.payments[lower] + table.payments[upper]) / 2)


def seat_payment_wei(payments_wei: Sequence[int], alike: int, revealed: int) -> int:
    """As `seat_payment`, to the wei."""
    lower, upper = _entries(len(payments_wei), alike, revealed)
    return (payments_wei[int(lower)] + payments_wei[int(upper)]) // 2


def fee_wei(payments_wei: Sequence[int]) -> int:
    """The outlay in the dearest tally. No tally with absentees costs more than a full one."""
    one_side = [0, *(count * payment for count, payment in enumerate(payments_wei, start=1))]
    return max(0, *(ours + theirs for ours, theirs in zip(one_side, one_side[::-1], strict=True)))


def worst_loss_wei(payments_wei: Sequence[int]) -> int:
    return max(0, -min(payments_wei))


def round_to_wei(table: Table, unit_wei: int) -> tuple[int, ...]:
    """Each payment times the unit, to the nearest wei (halves to even).

    A payment counts as the decimal number that a file shows for it, so 0.1 ether stays round.
    """
    if unit_wei < 1:
        raise InputError(f"The unit must be at least 1 wei, not {unit_wei}.")
    return tuple(round(Fraction(repr(payment)) * unit_wei) for payment in table.payments.tolist())


def table_from_wei(payments_wei: Sequence[int], unit_wei: int, name: str = "table") -> Table:
    """The table, in units of effort, that a court with these payments enforces."""
    return Table([payment / unit_wei for payment in payments_wei], name)
