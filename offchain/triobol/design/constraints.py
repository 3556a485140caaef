"""What a user may ask of a table beyond its target."""

import math
from dataclasses import dataclass, fields
from typing import Any

from triobol.errors import InputError
from triobol.game.table import MAX_PAYMENT

MAX_COST_FACTOR = 100.0
MAX_GAS_COST = 1e6


@dataclass(frozen=True, kw_only=True)
class Constraints:
    """Constraints that combine freely. Amounts are in units of effort."""

    non_negative: bool = False
    """No payment is below zero."""
    budget_balance: bool = False
    """The court pays the jury the same total in every tally, so the fee is spent exactly."""
    no_blind_gain: bool = False
    """A jury that votes one label unread earns no more than one that works."""
    gas_cost: float = 0.0
    """What serving costs a juror besides her effort."""
    cost_range: tuple[float, float] = (1.0, 1.0)
    """The least and the most that effort may cost, as multiples of the model's cost."""
    max_tipping_point: float | None = None
    """From any vote accuracy above this, effort grows toward the target."""
    max_deposit: float | None = None
    """The most that a juror can lose."""
    max_fee: float | None = None
    """The most that the court pays the whole jury, in any tally."""

    def __post_init__(self) -> None:
        for what, amount, most in (
            ("gas cost", self.gas_cost, MAX_GAS_COST),
            ("highest deposit", self.max_deposit, MAX_PAYMENT),
            ("highest fee", self.max_fee, MAX_PAYMENT),
        ):
            if amount is not None and not 0 <= amount <= most:
                raise InputError(f"The {what} must be from 0 to {most:g}, not {amount:g}.")
        if self.max_tipping_point is not None and not 0.5 < self.max_tipping_point < 1:
            raise InputError(
                "The highest tipping point must be above 0.5 and below 1, "
                f"not {self.max_tipping_point:g}."
            )
        low, high = self.cost_range
        if not 1 / MAX_COST_FACTOR <= low <= 1 <= high <= MAX_COST_FACTOR:
            raise InputError(
                f"A cost range runs from a factor of {1 / MAX_COST_FACTOR:g} to 1, up to a factor "
                f"of 1 to {MAX_COST_FACTOR:g}, such as 0.5 and 2; not {low:g} and {high:g}."
            )
        object.__setattr__(self, "cost_range", (low, high))

    @property
    def lowest_payment(self) -> float:
        if self.non_negative:
            return 0.0
        return -math.inf if self.max_deposit is None else 0.0 - self.max_deposit

    @property
    def allows_monotone(self) -> bool:
        """A monotone table pays most for unanimity, which these two constraints forbid."""
        return not (self.budget_balance or self.no_blind_gain)

    def describe(self) -> dict[str, Any]:
        """The constraints in force, as they are recorded in files."""
        return {
            field.name: list(value) if isinstance(value, tuple) else value
            for field in fields(self)
            if (value := getattr(self, field.name)) != field.default
        }


NO_CONSTRAINTS = Constraints()
