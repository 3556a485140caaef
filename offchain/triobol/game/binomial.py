"""Binomial distributions, many at a time."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from triobol.game.arrays import Floats, floats

# Stands in for log(0): finite, so that 0 * log(0) is 0, and low enough that exp() gives 0.
_LOG_OF_ZERO = -1e5


@lru_cache(maxsize=64)
def _log_choices(trials: int) -> Floats:
    log_factorials = floats(gammaln(np.arange(trials + 1) + 1.0))
    return floats(log_factorials[-1] - log_factorials - log_factorials[::-1])


def binomial_distribution(trials: int, chance: ArrayLike) -> Floats:
    """The chances of 0..trials successes, along a new last axis."""
    chances = floats(chance)[..., np.newaxis]
    with np.errstate(divide="ignore"):
        log_success = np.maximum(np.log(chances), _LOG_OF_ZERO)
        log_failure = np.maximum(np.log1p(-chances), _LOG_OF_ZERO)
    successes = np.arange(trials + 1.0)
    return floats(
        np.exp(_log_choices(trials) + successes * log_success + (trials - successes) * log_failure)
    )


def majority_chances(jurors: int) -> Floats:
    """The chance that a side with 0..jurors votes wins; a tie is a fair coin."""
    return floats((1 + np.sign(2 * np.arange(jurors + 1) - jurors)) / 2)
