"""Cases differ: some are plain, and some mislead everyone.

A case has a full-effort accuracy a, drawn from a Beta distribution. A juror whose effort would
make her right with chance f on a plain case of two choices is right with chance
1/m + (a - 1/m)(2f - 1) on this case, if it has m choices.
The paper's cases all have a = 1.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import eigh_tridiagonal
from scipy.special import betaincc

from triobol import checks
from triobol.errors import InputError
from triobol.game.arrays import Floats, floats
from triobol.game.docket import MAX_CHOICES, Docket
from triobol.game.fields import store

# Below this the cases are alike to within rounding, and the Beta's parameters overflow.
_NO_CORRELATION = 1e-12
_RIVAL_SAMPLES, _RIVAL_QUANTILES = 2**16, 2**10


def case_accuracy(plain_accuracy: ArrayLike, case: ArrayLike, choices: int = 2) -> Floats:
    """The chance of being right on a case whose full-effort accuracy is `case`."""
    chance = 1 / choices + (2 * floats(case) - 2 / choices) * (floats(plain_accuracy) - 0.5)
    return floats(np.clip(chance, 0.0, 1.0))


def plain_accuracy_for(accuracy: ArrayLike, case: float, choices: int = 2) -> Floats:
    """The inverse of `case_accuracy`."""
    return floats(0.5 + (floats(accuracy) - 1 / choices) / (2 * case - 2 / choices))


@dataclass(frozen=True)
class Difficulty:
    """The distribution of a: its mean, and the correlation of two full-effort votes on a case."""

    mean: float = 1.0
    correlation: float = 0.0

    def __post_init__(self) -> None:
        store(
            self,
            mean=checks.number("The cases' mean accuracy", self.mean),
            correlation=checks.number("The case correlation", self.correlation),
        )
        if not 1 / MAX_CHOICES < self.mean <= 1:
            self.check_beats_guessing(2)
        if not 0 <= self.correlation < 1:
            raise InputError(
                f"The case correlation must be at least 0 and below 1, not {self.correlation:g}."
            )

    def check_beats_guessing(self, choices: int) -> None:
        if not 1 / choices < self.mean <= 1:
            raise InputError(
                f"With {choices} choices, the cases' mean accuracy must be above "
                f"{1 / choices:.4g} and at most 1, not {self.mean:g}."
            )

    @property
    def is_plain(self) -> bool:
        """Whether this is the paper's model, in which enough effort always finds the truth."""
        return self.mean == 1

    @property
    def varies(self) -> bool:
        return self.mean < 1 and self.correlation > _NO_CORRELATION

    @property
    def shape(self) -> tuple[float, float]:
        """The Beta's alpha and beta, where cases vary."""
        concentration = 1 / self.correlation - 1
        return self.mean * concentration, (1 - self.mean) * concentration

    @property
    def verdict_ceiling(self) -> float:
        """The share of cases that do not mislead: no table or jury size gets more right."""
        return float(betaincc(*self.shape, 0.5)) if self.varies else 1.0

    def verdict_ceiling_for(self, docket: Docket) -> float:
        """As `verdict_ceiling`, where the truth must beat the strongest of several rivals."""
        strongest = floats([1 / (docket.choices - 1)])
        if docket.choices > 2 and docket.rival_concentration is not None:
            strongest = _strongest_shares(docket.choices - 1, docket.rival_concentration)
        needed = strongest / (1 + strongest)
        return float(np.mean(betaincc(*self.shape, needed) if self.varies else self.mean > needed))

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        if not self.varies:
            return np.full(count, self.mean)
        return generator.beta(*self.shape, size=count)

    def quadrature(self, jurors: int) -> tuple[Floats, Floats]:
        """Values of a, and weights that average a jury's chances over the cases."""
        if not self.varies:
            return floats([self.mean]), floats([1.0])
        # The chances are polynomials of degree n + 1 at most, for which n/2 + 2 nodes are exact.
        # Their terms past degree 9 sqrt(n) are below rounding error, so large juries need fewer.
        nodes = min(jurors // 2 + 2, math.ceil(4.5 * math.sqrt(jurors)) + 2)
        return _gauss_beta(*self.shape, nodes)


@lru_cache(maxsize=16)
def _strongest_shares(rivals: int, concentration: float) -> Floats:
    """Quantiles of a Dirichlet's largest share, which has no closed form. Good to 0.002."""
    shares = np.random.default_rng(0).dirichlet(np.full(rivals, concentration), _RIVAL_SAMPLES)
    return floats(np.sort(shares.max(axis=1)).reshape(_RIVAL_QUANTILES, -1).mean(axis=1))


@lru_cache(maxsize=256)
def _gauss_beta(alpha: float, beta: float, nodes: int) -> tuple[Floats, Floats]:
    """Gauss's rule for a Beta, by Golub and Welsch. SciPy's overflows on a narrow Beta."""
    index = np.arange(1.0, nodes)
    total = alpha + beta + 2 * index
    even = index * (beta + index - 1) / ((total - 2) * (total - 1))
    odd = (alpha + index) * (alpha + beta + index - 1) / ((total - 1) * total)
    odd = np.concatenate([[alpha / (alpha + beta)], odd])
    diagonal = odd + np.concatenate([[0.0], even])
    values, vectors = eigh_tridiagonal(diagonal, np.sqrt(odd[:-1] * even))
    return floats(np.clip(values, 0.0, 1.0)), floats(vectors[0] ** 2)
