"""What a user may ask of a table beyond its target."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

from triobol import checks
from triobol.errors import InputError
from triobol.game.docket import MAX_CHOICES
from triobol.game.population import Population
from triobol.game.table import MAX_PAYMENT

MAX_COST_FACTOR = 100.0
MAX_GAS_COST = 1e6


def _pair(name: str, value: Any, example: tuple[float, float]) -> tuple[float, float]:
    try:
        low, high = value
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a pair such as {example}, not {value!r:.40}.") from None
    return checks.number(name, low), checks.number(name, high)


def _prior_range(name: str, value: Any) -> tuple[float, float]:
    low, high = _pair(name, value, (0.75, 0.85))
    if not 0 < low <= high < 1:
        raise InputError(
            "A range of priors needs a low and a high share of choice 1, above 0 and below 1, "
            f"such as 0.75 and 0.85, not {low:g} and {high:g}."
        )
    return low, high


def _cost_range(name: str, value: Any) -> tuple[float, float]:
    low, high = _pair(name, value, (0.5, 2))
    if not 1 / MAX_COST_FACTOR <= low <= 1 <= high <= MAX_COST_FACTOR:
        raise InputError(
            f"A cost range needs a low factor from {1 / MAX_COST_FACTOR:g} to 1 and a high one "
            f"from 1 to {MAX_COST_FACTOR:g}, such as 0.5 and 2, not {low:g} and {high:g}."
        )
    return low, high


_CHECKS: dict[str, Callable[[str, Any], object]] = {
    "non_negative": checks.flag,
    "budget_balance": checks.flag,
    "no_blind_gain": checks.flag,
    "gas_cost": partial(checks.number, lowest=0, highest=MAX_GAS_COST),
    "cost_range": _cost_range,
    "prior_range": _prior_range,
    "max_tipping_point": partial(checks.number, lowest=1 / MAX_CHOICES, highest=1, exclusive=True),
    "max_deposit": partial(checks.number, lowest=0, highest=MAX_PAYMENT),
    "max_fee": partial(checks.number, lowest=0, highest=MAX_PAYMENT),
}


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
    prior_range: tuple[float, float] | None = None
    """The least and the most that the share of choice 1 may be."""
    max_tipping_point: float | None = None
    """From any vote accuracy above this, effort grows toward the target."""
    max_deposit: float | None = None
    """The most that a juror can lose."""
    max_fee: float | None = None
    """The most that the court pays the whole jury, in any tally."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                object.__setattr__(self, field.name, _CHECKS[field.name](field.name, value))

    def fitted(self, population: Population) -> Population:
        """The population, checked against these. With no prior, it gets the middle of the range."""
        if self.max_tipping_point is not None:
            checks.number(
                "max_tipping_point", self.max_tipping_point, population.chance, 1, exclusive=True
            )
        if self.prior_range is None:
            return population
        low, high = self.prior_range
        if population.prior is None:
            return population.with_first_share(round((low + high) / 2, 12))
        if not low <= population.shares[0] <= high:
            raise InputError(
                f"The prior {population.shares[0]:g} lies outside the range from {low:g} to "
                f"{high:g}. Widen --prior-range, or give a --prior within it."
            )
        return population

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
