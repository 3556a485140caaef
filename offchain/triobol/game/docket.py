"""The questions that a court hears: how many choices they have, and how often each is right."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Self, TypeAlias

from triobol import checks
from triobol.errors import InputError
from triobol.game.fields import store

MAX_CHOICES = 32
MIN_CONCENTRATION = 1e-3
MAX_CONCENTRATION = 1e6
# Shares typed to a few digits, such as 0.333,0.333,0.333, are taken as meant.
_SUM_TOLERANCE = 0.0011
_ROUNDING = 1e-12

Prior: TypeAlias = float | str | Sequence[float]


def check_choices(value: object) -> int:
    return checks.whole_number("choices", value, 2, MAX_CHOICES)


def check_prior(value: object) -> tuple[float, ...]:
    """One share for each choice, from the share of choice 1, a list, or text such as "0.6,0.4"."""
    if isinstance(value, str):
        given: list[object] = [_share_from_text(part, value) for part in value.split(",")]
    elif isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
        given = list(value)
    else:
        given = [value]
    if not 1 <= len(given) <= MAX_CHOICES:
        raise InputError(
            f"A prior has one share for each of 2 to {MAX_CHOICES} choices, not {len(given):,}."
        )
    written = ",".join(f"{each:g}" if isinstance(each, Real) else "?" for each in given)
    name = "The prior" if len(given) == 1 else f"Each share of the prior {written}"
    shares = [checks.number(name, each, 0, 1, exclusive=True) for each in given]
    if len(shares) == 1:
        return shares[0], 1 - shares[0]
    total = math.fsum(shares)
    if abs(total - 1) > _SUM_TOLERANCE:
        raise InputError(f"The shares of the prior {written} must add up to 1, not {total:.6g}.")
    return tuple(shares) if abs(total - 1) <= _ROUNDING else tuple(x / total for x in shares)


def _share_from_text(part: str, whole: str) -> float:
    try:
        return float(part)
    except ValueError:
        raise InputError(
            f"The prior {whole[:60]!r} is not a share such as 0.8, or one share for each choice "
            "such as 0.6,0.3,0.1."
        ) from None


def prior_document(shares: Sequence[float]) -> float | list[float]:
    """A prior as files and JSON hold it: one number for two choices, and otherwise a list."""
    return shares[0] if len(shares) == 2 else list(shares)


def prior_text(shares: Sequence[float]) -> str:
    """A prior as `--prior` takes it."""
    return ",".join(f"{share:.4g}" for share in (shares[:1] if len(shares) == 2 else shares))


@dataclass(frozen=True, kw_only=True)
class Docket:
    """What a `Model` and a `Population` both assume of the questions.

    `prior` is the share of cases in which each choice is right; one number is that of choice 1
    of two. Each case splits its wrong votes by a draw from a symmetric Dirichlet distribution,
    whose parameter is `rival_concentration`: the lower, the more they gather on one rival.
    Without it they spread evenly.
    """

    choices: int = 2
    prior: Prior | None = None
    rival_concentration: float | None = None

    def __post_init__(self) -> None:
        store(self, choices=check_choices(self.choices))
        if self.prior is not None:
            shares = check_prior(self.prior)
            if self.choices not in (2, len(shares)):
                raise prior_mismatch(shares, self.choices)
            store(self, prior=shares, choices=len(shares))
        if self.rival_concentration is not None:
            concentration = checks.number(
                "rival_concentration",
                self.rival_concentration,
                MIN_CONCENTRATION,
                MAX_CONCENTRATION,
            )
            store(self, rival_concentration=concentration)

    @property
    def shares(self) -> tuple[float, ...]:
        """The share of cases in which each choice is right. With no prior, they are equal."""
        return self.prior if isinstance(self.prior, tuple) else (1 / self.choices,) * self.choices

    @property
    def chance(self) -> float:
        """How often a guess is right."""
        return 1 / self.choices

    @property
    def is_lopsided(self) -> bool:
        return max(self.shares) - min(self.shares) > _ROUNDING

    @property
    def is_papers(self) -> bool:
        """Whether these are the paper's questions: two choices, equally often right."""
        return self.choices == 2 and not self.is_lopsided

    @property
    def prior_document(self) -> float | list[float] | None:
        return None if self.prior is None else prior_document(self.shares)

    @property
    def docket_fields(self) -> dict[str, Any]:
        """The keywords that give another `Model` or `Population` the same questions."""
        return {
            "choices": self.choices,
            "prior": self.prior,
            "rival_concentration": self.rival_concentration,
        }

    def describe_docket(self) -> dict[str, Any]:
        """The fields as files record them: only those in which the paper's questions differ."""
        fields = {
            "choices": self.choices if self.choices > 2 else None,
            "prior": self.prior_document if self.is_lopsided else None,
            "rival_concentration": self.rival_concentration if self.choices > 2 else None,
        }
        return {key: value for key, value in fields.items() if value is not None}

    def with_prior(self, prior: Prior | None) -> Self:
        """The same, with this prior and its number of choices."""
        shares = None if prior is None else check_prior(prior)
        return replace(self, prior=shares, choices=len(shares or self.shares))

    def with_first_share(self, share: float) -> Self:
        """The same, with this share for choice 1. The other choices keep their proportions."""
        rest = math.fsum(self.shares[1:])
        return self.with_prior([share, *((1 - share) * (each / rest) for each in self.shares[1:])])

    def with_choices(self, choices: int) -> Self:
        """The same, for this many choices. A prior for another number of choices is dropped."""
        return self if choices == self.choices else replace(self, choices=choices, prior=None)


def prior_mismatch(shares: Sequence[float], choices: int) -> InputError:
    return InputError(
        f"The prior {prior_text(shares)} is for {len(shares)} choices, not {choices}. Give "
        "--prior one share for each choice, as in 0.6,0.3,0.1, or for two the share of choice 1."
    )
