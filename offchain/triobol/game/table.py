"""Payment tables: p(k) is a juror's pay when k jurors, herself included, voted as she did."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from triobol.errors import InputError
from triobol.game.arrays import Floats, floats

MAX_JURORS = 1001
MAX_PAYMENT = 1e30
# Relative to the payments compared: tables from solvers and spreadsheets carry rounding noise.
SHAPE_TOLERANCE = 1e-9

Payment = TypeVar("Payment")


def check_jurors(jurors: int) -> None:
    if not 1 <= jurors <= MAX_JURORS:
        raise InputError(f"A jury has 1 to {MAX_JURORS:,} seats, not {jurors:,}.")


class Table:
    """The payments p(1)..p(n), in units of effort.

    `details` records what made the table: the model, target and method.
    """

    def __init__(
        self, payments: ArrayLike, name: str = "table", details: Mapping[str, Any] | None = None
    ) -> None:
        try:
            values = np.array(payments, dtype=np.float64)
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError("A table's payments must be a list of numbers.") from error
        if values.ndim != 1:
            raise InputError("A table's payments must be a flat list of numbers.")
        check_jurors(len(values))
        for count, payment in enumerate(values, start=1):
            if not abs(payment) <= MAX_PAYMENT:
                raise InputError(
                    f"The payment for k = {count} is {payment:g}; "
                    f"it must be a number from {-MAX_PAYMENT:g} to {MAX_PAYMENT:g}."
                )
        values.setflags(write=False)
        self.payments: Floats = values
        self.name = name
        self.details: Mapping[str, Any] = dict(details or {})

    def __repr__(self) -> str:
        return f"<Table {self.name!r} for {self.jurors} jurors>"

    @property
    def jurors(self) -> int:
        return len(self.payments)

    @property
    def differences(self) -> Floats:
        """d(m) = p(m+1) - p(n-m): the gain from joining m other jurors rather than the rest."""
        return self.payments - self.payments[::-1]

    @property
    def deposit(self) -> float:
        """The most that a juror who reveals her vote can lose."""
        return max(0.0, -float(self.payments.min()))

    @property
    def spread(self) -> float:
        return float(np.ptp(self.payments))

    @property
    def outlays(self) -> Floats:
        """What the court pays the whole jury, net of losses, when one side has 0..n votes."""
        one_side = np.arange(self.jurors + 1) * np.concatenate([[0.0], self.payments])
        return floats(one_side + one_side[::-1])

    @property
    def fee(self) -> float:
        """The outlay in the dearest tally, which a dispute's fee must cover."""
        return max(0.0, float(self.outlays.max()))

    @property
    def is_monotone(self) -> bool:
        return self._never_falls(self.payments)

    @property
    def is_simple(self) -> bool:
        """Lemma 4's condition, under which all equilibria of like jurors are symmetric."""
        return self._never_falls(self.differences)

    def _never_falls(self, values: Floats) -> bool:
        # Each step is judged by its own entries, so that one huge payment hides no other fault.
        sizes = np.maximum(np.abs(self.payments), np.abs(self.payments[::-1]))
        return bool(np.all(np.diff(values) >= -SHAPE_TOLERANCE * np.maximum(sizes[1:], sizes[:-1])))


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
