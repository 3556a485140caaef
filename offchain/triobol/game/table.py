"""Payment tables: p(k) is a juror's pay when k jurors, herself included, voted as she did."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from triobol.errors import InputError
from triobol.game.arrays import Floats, floats
from triobol.game.docket import MAX_CHOICES

MAX_JURORS = 1001
MAX_PAYMENT = 1e30
# Relative to the payments compared: tables from solvers and spreadsheets carry rounding noise.
SHAPE_TOLERANCE = 1e-9

Payment = TypeVar("Payment")
Amount = TypeVar("Amount", int, float)


def check_jurors(jurors: int) -> None:
    if not 1 <= jurors <= MAX_JURORS:
        raise InputError(f"A jury has 1 to {MAX_JURORS:,} seats, not {jurors:,}.")


class Table:
    """The payments p(1)..p(n), in units of effort: one list for all votes, or one for each choice.

    `details` records what made the table: the model, target and method.
    """

    def __init__(
        self, payments: ArrayLike, name: str = "table", details: Mapping[str, Any] | None = None
    ) -> None:
        self.entries: Floats = _frozen([_checked(payments)])
        """The payments, with a row for each choice that has its own, or else a single row."""
        self.name = name
        self.details: Mapping[str, Any] = dict(details or {})

    @classmethod
    def by_choice(
        cls,
        payments_by_choice: Iterable[ArrayLike],
        name: str = "table",
        details: Mapping[str, Any] | None = None,
    ) -> "Table":
        """A table in which each choice has its own p(1)..p(n)."""
        lists = list(payments_by_choice) if isinstance(payments_by_choice, Iterable) else []
        if not 2 <= len(lists) <= MAX_CHOICES:
            raise InputError(
                f"A table for each choice has 2 to {MAX_CHOICES} lists of payments, "
                f"not {len(lists):,}."
            )
        rows = [_checked(row, f" of choice {choice}") for choice, row in enumerate(lists, start=1)]
        for choice, row in enumerate(rows, start=1):
            if len(row) != len(rows[0]):
                raise InputError(
                    f"Choice 1 has {len(rows[0]):,} payments, but choice {choice} has "
                    f"{len(row):,}. Give each choice one payment for every k."
                )
        table = cls(rows[0], name, details)
        table.entries = _frozen(rows)
        return table

    @classmethod
    def from_entries(
        cls, entries: ArrayLike, name: str = "table", details: Mapping[str, Any] | None = None
    ) -> "Table":
        """The inverse of `entries`: one row makes a plain table."""
        rows = np.atleast_2d(floats(entries))
        return cls(rows[0], name, details) if len(rows) == 1 else cls.by_choice(rows, name, details)

    def with_entries(
        self, entries: ArrayLike, name: str | None = None, details: Mapping[str, Any] | None = None
    ) -> "Table":
        """Other payments, under this table's name and details unless others are given."""
        return Table.from_entries(
            entries,
            self.name if name is None else name,
            self.details if details is None else details,
        )

    def __repr__(self) -> str:
        each = f" and each of {self.choices} choices" if self.choices else ""
        return f"<Table {self.name!r} for {self.jurors} jurors{each}>"

    @property
    def jurors(self) -> int:
        return int(self.entries.shape[1])

    @property
    def choices(self) -> int | None:
        """How many choices have payments of their own. A plain table serves any number."""
        return len(self.entries) if len(self.entries) > 1 else None

    @property
    def payments(self) -> Floats:
        """p(1)..p(n) of a plain table."""
        if self.choices:
            raise InputError(
                f"The table {self.name!r} has payments for each of {self.choices} choices, "
                "and this needs one list of payments for them all."
            )
        return floats(self.entries[0])

    @property
    def payments_by_choice(self) -> Floats | None:
        return self.entries if self.choices else None

    def rows(self, choices: int) -> Floats:
        """The payments for each of this many choices, whichever kind of table this is."""
        self.check_serves(choices)
        return np.broadcast_to(self.entries, (choices, self.jurors))

    def check_serves(self, choices: int) -> None:
        if self.choices not in (None, choices):
            raise InputError(
                f"The table {self.name!r} has payments for each of {self.choices} choices, "
                f"so it cannot pay for cases with {choices}."
            )

    @property
    def differences(self) -> Floats:
        """d(m) = p(m+1) - p(n-m): the gain from joining m other jurors rather than the rest."""
        return self.payments - self.payments[::-1]

    @property
    def deposit(self) -> float:
        """The most that a juror who reveals her vote can lose."""
        return max(0.0, -float(self.entries.min()))

    @property
    def spread(self) -> float:
        return float(np.ptp(self.entries))

    @property
    def outlays(self) -> Floats:
        """What the court pays the whole jury, net of losses, when one side has 0..n votes."""
        one_side = np.arange(self.jurors + 1) * np.concatenate([[0.0], self.payments])
        return floats(one_side + one_side[::-1])

    @property
    def fee(self) -> float:
        """The outlay in the dearest two-way tally; or with a table for each choice, `fee_for`."""
        return self.fee_for(self.choices) if self.choices else max(0.0, float(self.outlays.max()))

    def fee_for(self, choices: int) -> float:
        """What the court charges for a dispute: enough to pay the jury however it votes."""
        self.check_serves(choices)
        if choices == 2 and not self.choices:
            return float(two_choice_fee(self.payments.tolist()))
        return max(0.0, self.jurors * float(self.entries.max()))

    @property
    def is_monotone(self) -> bool:
        return self._never_falls(self.entries)

    @property
    def is_simple(self) -> bool:
        """Lemma 4's condition, under which all equilibria of like jurors are symmetric."""
        return self._never_falls(self.differences)

    def _never_falls(self, values: Floats) -> bool:
        # Each step is judged by its own entries, so that one huge payment hides no other fault.
        sizes = np.maximum(np.abs(self.entries), np.abs(self.entries[:, ::-1]))
        slack = SHAPE_TOLERANCE * np.maximum(sizes[:, 1:], sizes[:, :-1])
        return bool(np.all(np.diff(values) >= -slack))


def two_choice_fee(payments: Sequence[Amount]) -> Amount | int:
    """The most that a jury is paid with two choices and refusals.

    Refusals can leave both choices behind, so a side may be paid as any smaller minority is. This
    is the dearest two-way tally, unless a minority's pay falls as it grows or tops the majority's.
    """
    seats = len(payments)
    behind = accumulate(payments[: seats // 2], max)
    outlays = (
        (seats - minority) * max(payments[seats - minority - 1], most) + minority * most
        for minority, most in enumerate(behind, start=1)
    )
    return max(0, seats * payments[-1], *outlays)


def _checked(payments: ArrayLike, whose: str = "") -> Floats:
    try:
        values = np.array(payments, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"A table's payments{whose} must be a list of numbers.") from error
    if values.ndim != 1:
        raise InputError(f"A table's payments{whose} must be a flat list of numbers.")
    check_jurors(len(values))
    for place in np.flatnonzero(~(np.abs(values) <= MAX_PAYMENT)):
        raise InputError(
            f"The payment{whose} for k = {place + 1} is {values[place]:g}; "
            f"it must be a number from {-MAX_PAYMENT:g} to {MAX_PAYMENT:g}."
        )
    return values


def _frozen(rows: list[Floats]) -> Floats:
    entries = np.array(rows)
    entries.setflags(write=False)
    return entries


@dataclass(frozen=True)
class PaymentRun(Generic[Payment]):
    """The one payment for every side of `first` to `last` votes."""

    first: int
    last: int
    payment: Payment

    @property
    def span(self) -> str:
        """Such as "16", or "1 to 15"."""
        return f"{self.first}" if self.first == self.last else f"{self.first} to {self.last}"


def payment_runs(payments: Iterable[Payment]) -> list[PaymentRun[Payment]]:
    """Group equal neighbours in p(1)..p(n). Pass them as text to group those that look alike."""
    runs, last = [], 0
    for payment, equal in groupby(payments):
        first, last = last + 1, last + len(list(equal))
        runs.append(PaymentRun(first, last, payment))
    return runs
