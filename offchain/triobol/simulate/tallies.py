"""The distribution of Bin(k, a) + Bin(n-k, b): the true votes of a jury in two groups.

Both methods add only positive terms, so a rare tally keeps its relative precision. A transform
would not, and its rounding noise, times a jackpot payment, would swamp the expected cost.
"""

from functools import lru_cache

import numpy as np

from triobol.game.arrays import Floats, floats
from triobol.game.binomial import binomial_distribution

# Reweighting keeps about 2 n^3 bytes for each jury size.
_REWEIGHTING_JURORS = 150
_BAND = 13
# While no pattern of votes is less likely than this, no likelihood ratio overflows.
_RAREST_VOTES = 1e-260
# A smaller chance adds nothing that a double can show, and products of two would be denormal.
_NEGLIGIBLE = 1e-150


def tally(jurors: int, first_size: int, first_chance: float, second_chance: float) -> Floats:
    """The chances of 0..n true votes."""
    if first_chance == second_chance:
        return _normalised(_without_dust(binomial_distribution(jurors, first_chance)))
    groups = ((first_size, first_chance), (jurors - first_size, second_chance))
    first, second = (_without_dust(binomial_distribution(*group)) for group in groups)
    return _normalised(_without_dust(floats(np.convolve(first, second))))


def tallies(jurors: int, first_chances: Floats, second_chances: Floats) -> Floats:
    """`tally` for many juries. The chances are indexed by jury, then by k from 0 to n/2."""
    if jurors <= _REWEIGHTING_JURORS:
        spread = max(np.abs(chances - 0.5).max() for chances in (first_chances, second_chances))
        if (0.5 - spread) ** jurors >= _RAREST_VOTES:
            return _by_reweighting(jurors, first_chances.T, second_chances.T).swapaxes(0, 1)
    found = np.empty((*first_chances.shape, jurors + 1))
    for place in np.ndindex(first_chances.shape):
        found[place] = tally(
            jurors, place[1], first_chances.item(place), second_chances.item(place)
        )
    return found


def fold_odd(chances: Floats) -> Floats:
    """The chance of each tally up to n/2, less that of its mirror image."""
    half = (chances.shape[-1] + 1) // 2
    return floats(np.subtract(chances[..., :half], chances[..., ::-1][..., :half], order="C"))


def fold_even(chances: Floats) -> Floats:
    """The chance of each tally up to n/2, or of its mirror image."""
    pairs = chances.shape[-1] // 2
    folded = chances[..., : chances.shape[-1] - pairs].copy()
    folded[..., :pairs] += chances[..., ::-1][..., :pairs]
    return folded


def _by_reweighting(jurors: int, first: Floats, second: Floats) -> Floats:
    """Let all vote with the second chance, then weigh by the first group's likelihood ratio.

    The ways for i of k and j of n jurors to vote true are the same in every jury, so the sum
    over i is one matrix product for each k. Arrays are indexed by k, then by jury.
    """
    ways = _ways(jurors)
    votes = np.arange(jurors + 1.0)
    sizes = votes[: len(ways)]
    true, false = np.log(second), np.log1p(-second)
    true_ratio, false_ratio = np.log(first) - true, np.log1p(-first) - false
    first_ratio, step = sizes[:, np.newaxis] * false_ratio, true_ratio - false_ratio
    found = _geometric(jurors * false, true - false, votes)
    for low in range(0, len(ways), _BAND):
        # At most k of k jurors vote true, so a band of small k needs only the first few i.
        band, most = slice(low, low + _BAND), low + _BAND
        found[band] *= _geometric(first_ratio[band], step[band], sizes[:most]) @ ways[band, :most]
    return found


def _geometric(log_first: Floats, log_ratio: Floats, steps: Floats) -> Floats:
    # A matrix product is several times quicker than broadcasting along a short last axis.
    logs = np.stack([log_first, log_ratio], axis=-1) @ np.stack([np.ones_like(steps), steps])
    return floats(np.exp(logs, out=logs))


@lru_cache(maxsize=4)
def _ways(jurors: int) -> Floats:
    """C(k, i) C(n-k, j-i), indexed by k, i and j."""
    half = jurors // 2 + 1
    pascal = np.eye(1, jurors + 1).repeat(jurors + 1, axis=0)
    for row in range(jurors):
        pascal[row + 1, 1:] = pascal[row, 1:] + pascal[row, :-1]
    ways = np.zeros((half, half, jurors + 1))
    for true in range(half):
        ways[:, true, true:] = pascal[:half, [true]] * pascal[::-1][:half, : jurors + 1 - true]
    return ways


def _without_dust(chances: Floats) -> Floats:
    chances[chances < _NEGLIGIBLE] = 0.0
    return chances


def _normalised(chances: Floats) -> Floats:
    return floats(chances / chances.sum())
