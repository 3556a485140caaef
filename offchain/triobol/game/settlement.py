"""What the court pays: a table read at any tally, and a table rounded to wei.

Let k be the votes for a juror's choice, and r be k plus the votes for the strongest other choice.
The table is read at the share k/r of a full jury, rounded away from the middle so that a lead
stays one. A tie in an odd jury falls between the two middle entries and is paid their mean.

A *tally* lists the refusals, and then the votes for each choice. A refusal is counted like a
choice. It gets the lowest of the tables' entries at its place, and at most `refusal_pay`.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from triobol.errors import InputError
from triobol.game.arrays import Floats, Integers, floats
from triobol.game.table import Table, two_choice_fee

REFUSAL = 0


def table_places(jurors: int, alike: ArrayLike, revealed: ArrayLike) -> tuple[Integers, Integers]:
    """The two places in the table, from 0, whose mean is paid. They differ only in a tie."""
    same = np.asarray(alike, dtype=np.int64)
    total = np.asarray(revealed, dtype=np.int64)
    down, up = same * jurors // total, -(-same * jurors // total)
    return np.where(2 * same > total, up, down) - 1, np.where(2 * same < total, down, up) - 1


def seat_payment(
    table: Table, alike: ArrayLike, revealed: ArrayLike, choice: int | None = None
) -> Floats:
    """A juror's pay when `alike` votes, her own included, match hers: the k of r = `revealed`.

    A table for each choice needs her `choice`, from 1.
    """
    payments = table.entries[choice - 1] if choice and table.choices else table.payments
    lower, upper = table_places(table.jurors, alike, revealed)
    return floats((payments[lower] + payments[upper]) / 2)


def seat_payment_wei(payments_wei: Sequence[int], alike: int, revealed: int) -> int:
    """As `seat_payment`, to the wei."""
    lower, upper = table_places(len(payments_wei), alike, revealed)
    return (payments_wei[int(lower)] + payments_wei[int(upper)]) // 2


def strongest_other(votes: ArrayLike) -> Integers:
    """For each count along the last axis, the largest of the others."""
    counts = np.asarray(votes, dtype=np.int64)
    top_two = np.partition(counts, -2, axis=-1)[..., -2:]
    second, first = top_two[..., :1], top_two[..., 1:]
    return np.where(counts == first, second, first)


def tally_payments(table: Table, tally: ArrayLike, refusal_pay: float = 0.0) -> Floats:
    """The pay for each vote of a tally, or 0 if no one cast it. Tallies lie along the last axis."""
    votes = np.asarray(tally, dtype=np.int64)
    alike = np.maximum(votes, 1)
    lower, upper = table_places(table.jurors, alike, alike + strongest_other(votes))
    refusal = (table.entries[:, lower[..., :1]] + table.entries[:, upper[..., :1]]).min(axis=0) / 2
    by_choice = _read_rows(table, lower[..., 1:], upper[..., 1:])
    pay = np.concatenate([np.minimum(refusal, refusal_pay), by_choice], axis=-1)
    return floats(np.where(votes > 0, pay, 0.0))


def joining_payments(table: Table, others: ArrayLike) -> Floats:
    """A juror's pay for each choice, given the other jurors' votes for each along the last axis."""
    votes = np.asarray(others, dtype=np.int64)
    return _read_rows(
        table, *table_places(table.jurors, votes + 1, votes + 1 + strongest_other(votes))
    )


def _read_rows(table: Table, lower: Integers, upper: Integers) -> Floats:
    rows, choice = table.rows(lower.shape[-1]), np.arange(lower.shape[-1])
    return floats((rows[choice, lower] + rows[choice, upper]) / 2)


def tally_payments_wei(
    tables_wei: Sequence[Sequence[int]], tally: Sequence[int], refusal_pay: int = 0
) -> tuple[int, ...]:
    """As `tally_payments`, to the wei. `tables_wei` holds one table, or one for each choice."""
    if len(tables_wei) not in (1, len(tally) - 1):
        raise InputError(f"{len(tables_wei)} tables cannot pay for {len(tally) - 1} choices.")

    def pay(vote: int, alike: int, rival: int) -> int:
        if alike == 0:
            return 0
        if vote == REFUSAL:
            entries = (seat_payment_wei(each, alike, alike + rival) for each in tables_wei)
            return min(refusal_pay, *entries)
        return seat_payment_wei(tables_wei[(vote - 1) % len(tables_wei)], alike, alike + rival)

    return tuple(map(pay, range(len(tally)), tally, strongest_other(tally).tolist()))


def dispute_fee_wei(
    tables_wei: Sequence[Sequence[int]], choices: int = 2, keeper_pay: int = 0
) -> int:
    """As `Table.fee_for`, with a keeper's pay for drawing each seat and for paying it."""
    seats = len(tables_wei[0])
    if choices == 2 and len(tables_wei) == 1:
        jury_pay = two_choice_fee(tables_wei[0])
    else:
        jury_pay = seats * max(0, *map(max, tables_wei))
    return jury_pay + 2 * seats * keeper_pay


def deposit_wei(tables_wei: Sequence[Sequence[int]], absence_penalty: int = 0) -> int:
    """What a seat locks, and loses by hiding its vote: any table's worst loss, and the penalty."""
    return max(map(worst_loss_wei, tables_wei)) + absence_penalty


def fee_wei(payments_wei: Sequence[int]) -> int:
    """The outlay in the dearest tally of two choices and no refusals. Absentees add nothing."""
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


def tables_to_wei(table: Table, unit_wei: int) -> tuple[tuple[int, ...], ...]:
    """`round_to_wei` for either kind of table: one list, or one for each choice."""
    return tuple(round_to_wei(Table(row), unit_wei) for row in table.entries)


def tables_from_wei(
    tables_wei: Sequence[Sequence[int]], unit_wei: int, name: str = "table"
) -> Table:
    """The inverse of `tables_to_wei`."""
    return Table.from_entries([[payment / unit_wei for payment in row] for row in tables_wei], name)


def table_from_wei(payments_wei: Sequence[int], unit_wei: int, name: str = "table") -> Table:
    """The table, in units of effort, that a court with these payments enforces."""
    return Table([payment / unit_wei for payment in payments_wei], name)
