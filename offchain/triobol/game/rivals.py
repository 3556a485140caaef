"""How wrong votes split among the wrong choices, the *rivals*, without a count of tallies.

Give a rival with j votes the weight g(j): s^j / j! if votes spread evenly, and
s^j c(c+1)...(c+j-1) / j! if their shares are Dirichlet with concentration c. A split of r votes
then has a chance in proportion to the product of its weights, whatever the scale s.

Let A[i, r] be the total weight of the splits of r votes among i rivals in which none has t or more.
Raising t by one adds the splits in which some have exactly t. Every term is positive, so nothing
cancels, and 1,001 votes among 31 rivals take a few thousand array operations.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import comb

from triobol.game.arrays import Floats, floats

# The scale at which this share of the votes is typical keeps every total within a double's range.
_TYPICAL_SHARE = 0.55


@dataclass(frozen=True)
class Splits:
    """The first index of each array is r, the number of wrong votes, from 0 up."""

    one: Floats
    """[r, j]: the chance that a given rival has j of them."""
    strongest: Floats
    """[r, t]: the chance that the strongest rival has t."""
    strongest_of_rest: Floats
    """[r, t]: the same, where the r votes are those for all the rivals but a given one."""
    truth_wins: Floats
    """[r]: the chance that the truth wins with the remaining votes, after a draw among the tied."""


def split_wrong_votes(votes: int, rivals: int, concentration: float | None) -> Splits:
    """The splits of 0..votes wrong votes among two or more rivals."""
    weights = _weights(votes, rivals, concentration)
    size = votes + 1
    totals = np.zeros((rivals + 1, size))
    totals[:, 0] = 1.0
    strongest = np.zeros((2, size, size))
    strongest[:, 0, 0] = 1.0
    ways = comb(np.arange(rivals + 1)[:, np.newaxis], np.arange(rivals + 1))
    truth_wins = np.zeros(size)
    for top in range(1, size):
        added = np.zeros_like(totals)
        truth_wins[votes - top] = totals[rivals, votes - top]
        for tied in range(1, min(rivals, votes // top) + 1):
            weight = ways[tied:, tied, np.newaxis] * weights[top] ** tied
            term = weight * totals[:-tied, : size - tied * top]
            added[tied:, tied * top :] += term
            if (tied + 1) * top <= votes:
                truth_wins[votes - top] += term[-1, votes - (tied + 1) * top] / (tied + 1)
        strongest[:, :, top] = added[-2:]
        totals += added
    of_rest, of_all = totals[-2:]
    left = np.subtract.outer(np.arange(size), np.arange(size))
    return Splits(
        one=floats(np.where(left >= 0, of_rest[left] / of_all[:, np.newaxis] * weights, 0.0)),
        strongest=strongest[1] / of_all[:, np.newaxis],
        strongest_of_rest=strongest[0] / of_rest[:, np.newaxis],
        truth_wins=truth_wins / of_all,
    )


def _weights(votes: int, rivals: int, concentration: float | None) -> Floats:
    before = np.arange(votes)
    typical = _TYPICAL_SHARE * votes / rivals
    attraction = np.ones(votes)
    if concentration is not None:
        attraction = (concentration + before) / (concentration + typical)
    return floats(np.cumprod(np.append(1.0, typical * attraction / (before + 1))))
