"""How wrong votes cluster on one rival label.

Each case draws the shares of its R wrong labels from a symmetric Dirichlet distribution with
parameter c, the concentration. One particular sequence of w wrong votes, w_j of them for label j,
then has the chance prod_j (c)_{w_j} / (Rc)_w, where (x)_k = x (x+1) ... (x+k-1).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import gammaln

from triobol.game.arrays import Floats, Integers, floats
from triobol.game.binomial import majority_chances
from triobol.game.docket import MAX_CONCENTRATION, MIN_CONCENTRATION

# Past this many votes the terms underflow, and a verdict depends on little but the votes' shares.
_MOST_COUNTED = 140
_FEW_VOTES = 30


@dataclass(frozen=True)
class Rivals:
    labels: int = 2
    concentration: float = MAX_CONCENTRATION

    @classmethod
    def agreeing(cls, labels: int, correlation: float) -> "Rivals":
        """From the correlation of two wrong votes: 0 if they spread evenly, 1 if they never do."""
        concentration = (1 / max(correlation, 1e-12) - 1) / (labels - 1)
        return cls(labels, min(MAX_CONCENTRATION, max(MIN_CONCENTRATION, concentration)))

    def log_rising(self, votes: Integers) -> Floats:
        """log (c)_k for each count k of votes for one label."""
        return _log_rising(self.concentration, votes)

    def log_rising_total(self, wrong: Integers) -> Floats:
        """log (Rc)_w for each count w of wrong votes."""
        return _log_rising(self.concentration * (self.labels - 1), wrong)

    def verdict_chances(self, size: int) -> Floats:
        """The chance that the truth wins with 0..size of the votes; a tie is a fair draw."""
        if self.labels == 2:
            return majority_chances(size)
        counted = min(size, _MOST_COUNTED)
        table = _verdict_table(self, _FEW_VOTES if size <= _FEW_VOTES else _MOST_COUNTED)
        right = np.arange(counted + 1)
        shares = np.linspace(0, 1, size + 1)
        return floats(np.interp(shares, right / counted, table[right, counted - right]))


def _log_rising(start: float, counts: Integers) -> Floats:
    steps = np.log(start + np.arange(counts.max(initial=0)))
    return floats(np.concatenate([[0.0], np.cumsum(steps)])[counts])


@lru_cache(maxsize=16)
def _verdict_table(rivals: Rivals, most: int) -> Floats:
    """The chance that k right votes beat w wrong ones, at [k, w].

    With u_j = (c)_j / j!, one rival's votes have the series U(x) = sum u_j x^j. Cut it at x^k and
    weight that last term by t: its R-th power, integrated over t from 0 to 1, then gives each
    tally 1 / (1 + the rivals that tie).
    """
    count, votes = rivals.labels - 1, np.arange(most + 1)
    scale = gammaln(votes + 1) + votes * np.log1p(count * rivals.concentration)
    series = np.exp(rivals.log_rising(votes) - scale)
    totals = np.exp(rivals.log_rising_total(votes) - scale)
    nodes, weights = np.polynomial.legendre.leggauss(count // 2 + 1)
    table = np.ones((most + 1, most + 1))
    table[0] = 0
    for right in range(1, most // 2 + 1):
        cut = (np.append(series[:right], series[right] * (node + 1) / 2) for node in nodes)
        table[right] = weights / 2 @ [_power(each, count, most + 1) for each in cut] / totals
    return floats(np.minimum(table, 1))


def _power(series: Floats, exponent: int, terms: int) -> Floats:
    power = np.eye(1, terms)[0]
    for bit in f"{exponent:b}":
        power = np.convolve(power, power)[:terms]
        if bit == "1":
            power = np.convolve(power, series)[:terms]
    return floats(power)
