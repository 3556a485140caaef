"""Effort functions: how accurate an informed juror's signal gets for the effort she spends.

The paper's f is increasing and strictly concave, with f(0) = 1/2. A misinformed juror has 1 - f.
Every method takes a number or an array.
"""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from triobol import checks
from triobol.errors import InputError
from triobol.game.arrays import Floats, floats
from triobol.game.fields import store

MIN_RATE = 1e-9
MAX_RATE = 1e9


class EffortFunction(ABC):
    """The paper's f, with the derivative and inverses that best responses need."""

    ceiling: float
    """The accuracy that unlimited effort approaches."""

    @abstractmethod
    def accuracy(self, effort: ArrayLike) -> Floats:
        """f(effort)."""

    @abstractmethod
    def slope(self, effort: ArrayLike) -> Floats:
        """f'(effort)."""

    @abstractmethod
    def effort_for(self, accuracy: ArrayLike) -> Floats:
        """The inverse of f, for accuracies from 1/2 up to the ceiling."""

    @abstractmethod
    def best_effort(self, prize: ArrayLike) -> Floats:
        """The effort that maximises prize * f(effort) - effort, for a prize of at least 0."""

    @abstractmethod
    def costlier(self, factor: float) -> "EffortFunction":
        """The same curve, for a juror to whom every accuracy costs `factor` times the effort."""

    @abstractmethod
    def weaker(self, share: float) -> "EffortFunction":
        """The same curve, with only this share of its rise above 1/2."""

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """The function as it is recorded in files."""


def check_effort_function(value: object) -> None:
    if not isinstance(value, EffortFunction):
        raise InputError(
            "effort_function must be one such as Exponential(rate=2), Hyperbolic() or "
            f"Concave(your_function), not {value!r:.60}."
        )


@dataclass(frozen=True)
class _Family(EffortFunction):
    family: ClassVar[str]
    rate: float = 1.0
    ceiling: float = 1.0

    def __post_init__(self) -> None:
        store(
            self,
            rate=checks.number("The effort rate", self.rate),
            ceiling=checks.number("The accuracy ceiling", self.ceiling),
        )
        if not MIN_RATE <= self.rate <= MAX_RATE:
            raise InputError(
                f"The effort rate must be from {MIN_RATE:g} to {MAX_RATE:g}, not {self.rate:g}."
            )
        if not 0.5 < self.ceiling <= 1:
            raise InputError(
                f"The accuracy ceiling must be above 0.5 and at most 1, not {self.ceiling:g}."
            )

    @property
    def _headroom(self) -> float:
        return self.ceiling - 0.5

    def costlier(self, factor: float) -> Self:
        return replace(self, rate=self.rate / checks.number("factor", factor, 0, exclusive=True))

    def weaker(self, share: float) -> Self:
        return replace(self, ceiling=0.5 + share * self._headroom)

    def __str__(self) -> str:
        return f"{self.family} with rate {self.rate:.10g} and ceiling {self.ceiling:.10g}"

    def describe(self) -> dict[str, Any]:
        return {"family": self.family, "rate": self.rate, "ceiling": self.ceiling}


@dataclass(frozen=True)
class Exponential(_Family):
    """f(e) = ceiling - (ceiling - 1/2) exp(-rate e). The defaults give the paper's function."""

    family: ClassVar[str] = "exponential"

    def accuracy(self, effort: ArrayLike) -> Floats:
        return floats(self.ceiling - self._headroom * np.exp(-self.rate * floats(effort)))

    def slope(self, effort: ArrayLike) -> Floats:
        return floats(self._headroom * self.rate * np.exp(-self.rate * floats(effort)))

    def effort_for(self, accuracy: ArrayLike) -> Floats:
        return floats(np.log(self._headroom / (self.ceiling - floats(accuracy))) / self.rate)

    def best_effort(self, prize: ArrayLike) -> Floats:
        first_gain = floats(prize) * self._headroom * self.rate
        return floats(np.log(np.maximum(first_gain, 1.0)) / self.rate)


@dataclass(frozen=True)
class Hyperbolic(_Family):
    """f(e) = ceiling - (ceiling - 1/2) / (1 + rate e): the last errors are much dearer to mend."""

    family: ClassVar[str] = "hyperbolic"

    def accuracy(self, effort: ArrayLike) -> Floats:
        return floats(self.ceiling - self._headroom / (1 + self.rate * floats(effort)))

    def slope(self, effort: ArrayLike) -> Floats:
        return floats(self._headroom * self.rate / (1 + self.rate * floats(effort)) ** 2)

    def effort_for(self, accuracy: ArrayLike) -> Floats:
        return floats((self._headroom / (self.ceiling - floats(accuracy)) - 1) / self.rate)

    def best_effort(self, prize: ArrayLike) -> Floats:
        first_gain = floats(prize) * self._headroom * self.rate
        return floats((np.sqrt(np.maximum(first_gain, 1.0)) - 1) / self.rate)


FAMILIES: dict[str, Callable[[float, float], EffortFunction]] = {
    Exponential.family: Exponential,
    Hyperbolic.family: Hyperbolic,
}

_LARGEST_EFFORT = 1e12
_SMALLEST_EFFORT = 1e-12
_BISECTIONS = 56
_ROUNDING = 1e-12
_PROBED_EFFORTS = np.concatenate([[0.0], np.geomspace(1e-6, _LARGEST_EFFORT, 400)])
# A derivative is compared with the function's rises above this size, and may be off by this share.
_CLEAR_RISE = 1e-7
_SLOPE_TOLERANCE = 0.01


class Concave(EffortFunction):
    """Any increasing, strictly concave function with f(0) = 1/2, inverted numerically.

    `function` and `derivative` take a float and return one. Without `derivative`, slopes are
    finite differences, which lose their precision once f is within 1e-7 of its ceiling.
    """

    def __init__(
        self,
        function: Callable[[float], float],
        derivative: Callable[[float], float] | None = None,
    ) -> None:
        self._function = function
        self._derivative = derivative
        self._values = _probe("An effort function", function, _PROBED_EFFORTS)
        self._check_shape()
        if derivative is not None:
            self._check_derivative(derivative)
        self.ceiling = min(float(self._values[-1]), 1.0)

    def __repr__(self) -> str:
        """Tells functions apart by their values, so that a sweep resumes only under its own."""
        return f"<Concave {hashlib.sha256(self._values.tobytes()).hexdigest()[:16]}>"

    def __str__(self) -> str:
        return "a function of your own"

    def accuracy(self, effort: ArrayLike) -> Floats:
        return _apply(self._function, effort)

    def slope(self, effort: ArrayLike) -> Floats:
        if self._derivative is not None:
            return _apply(self._derivative, effort)
        efforts = floats(effort)
        step = 1e-5 * np.maximum(efforts, 1e-3)
        # One-sided, because f need not exist below zero.
        here, near, far = (self.accuracy(efforts + steps * step) for steps in range(3))
        return floats(np.maximum((4 * (near - here) - (far - here)) / (2 * step), 0.0))

    def effort_for(self, accuracy: ArrayLike) -> Floats:
        return _first_effort(lambda effort, goal: self.accuracy(effort) >= goal, accuracy)

    def best_effort(self, prize: ArrayLike) -> Floats:
        return _first_effort(lambda effort, gain: gain * self.slope(effort) <= 1, prize)

    def costlier(self, factor: float) -> "Concave":
        factor = checks.number("factor", factor, 0, exclusive=True)
        return Concave(
            lambda effort: self._function(effort / factor),
            lambda effort: float(self.slope(effort / factor)) / factor,
        )

    def weaker(self, share: float) -> "Concave":
        if share == 1:
            return self
        return Concave(
            lambda effort: 0.5 + share * (self._function(effort) - 0.5),
            lambda effort: share * float(self.slope(effort)),
        )

    def describe(self) -> dict[str, Any]:
        return {"family": "custom", "ceiling": self.ceiling}

    def _check_shape(self) -> None:
        efforts, values = _PROBED_EFFORTS, self._values
        if not math.isclose(values[0], 0.5, abs_tol=1e-9):
            raise InputError(f"An effort function starts at f(0) = 0.5, not {values[0]:g}.")
        if values[-1] <= 0.5 + _ROUNDING:
            raise InputError("An effort function must rise above 0.5.")
        weights = np.diff(efforts)[:-1] / (efforts[2:] - efforts[:-2])
        chords = values[:-2] + weights * (values[2:] - values[:-2])
        for fault, places in (
            ("must be a chance, at most 1", ~(values <= 1 + _ROUNDING)),
            ("must never fall", np.diff(values) < -_ROUNDING),
            ("must be concave", values[1:-1] < chords - _ROUNDING),
        ):
            if places.any():
                effort = efforts[np.argmax(places)]
                raise InputError(f"An effort function {fault}; this one fails near {effort:.3g}.")

    def _check_derivative(self, derivative: Callable[[float], float]) -> None:
        """A concave function's chord is no steeper than its start, nor flatter than its end."""
        rises = np.diff(self._values[1:])
        clear = rises > _CLEAR_RISE
        starts, ends = _PROBED_EFFORTS[1:-1][clear], _PROBED_EFFORTS[2:][clear]
        chords = rises[clear] / (ends - starts)
        first, last = (_probe("A derivative", derivative, each) for each in (starts, ends))
        agrees = (first >= chords * (1 - _SLOPE_TOLERANCE)) & (
            last <= chords * (1 + _SLOPE_TOLERANCE)
        )
        if not agrees.all():
            place = np.argmin(agrees)
            raise InputError(
                f"The derivative gives {first[place]:.4g} at an effort of {starts[place]:.3g}, "
                f"where the function's slope is about {chords[place]:.4g}. Correct it, or leave "
                "it out."
            )


def _probe(name: str, function: Callable[[float], float], efforts: Floats) -> Floats:
    """The values of a user's function, with a clear error if it has none."""
    if not callable(function):
        raise InputError(f"{name} must be callable, not {function!r:.40}.")
    try:
        return _apply(function, efforts)
    except (ArithmeticError, TypeError, ValueError) as error:
        raise InputError(
            f"{name} must return a number for every effort from 0 to {_LARGEST_EFFORT:g}, "
            f"and this one fails: {error}"
        ) from error


def _apply(function: Callable[[float], float], effort: ArrayLike) -> Floats:
    efforts = floats(effort)
    return floats([function(value) for value in efforts.ravel().tolist()]).reshape(efforts.shape)


def _first_effort(suffices: Callable[[Floats, Floats], Any], goal: ArrayLike) -> Floats:
    """The least effort that suffices for each goal, by bisection on a logarithmic scale."""
    goals, places = np.unique(floats(goal), return_inverse=True)
    low = np.full(goals.shape, _SMALLEST_EFFORT)
    high = np.full(goals.shape, _LARGEST_EFFORT)
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low * high)
        enough = suffices(middle, goals)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    efforts = np.where(suffices(np.zeros(goals.shape), goals), 0.0, high)
    return floats(efforts[places].reshape(np.shape(goal)))
