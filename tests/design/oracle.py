"""The paper's game for f(e) = 1 - exp(-e)/2, written from its formulas and SciPy's binomial."""

import math

import numpy as np
from scipy.stats import binom


def effort(accuracy):
    return -math.log(2 * (1 - accuracy))


def _others(payments, accuracy):
    jurors = len(payments)
    return binom.pmf(np.arange(jurors), jurors - 1, np.asarray(accuracy)[..., np.newaxis])


def curve(payments, accuracy):
    """(1 - y) Q(y), which is 1 at an equilibrium."""
    return (1 - np.asarray(accuracy)) * (_others(payments, accuracy) @ (payments - payments[::-1]))


def pay(payments, accuracy):
    return _others(payments, accuracy) @ (accuracy * payments + (1 - accuracy) * payments[::-1])


def outlays(payments):
    jurors = len(payments)
    return np.array(
        [
            sum(side * payments[side - 1] for side in (count, jurors - count) if side)
            for count in range(jurors + 1)
        ]
    )


def one_step(jurors):
    return (2 * np.arange(1, jurors + 1) > jurors).astype(float)


def two_level(jurors, target):
    rises = one_step(jurors) / curve(one_step(jurors), target)
    return rises + effort(target) - pay(rises, target)


def falls_at(payments, accuracy):
    return curve(payments, accuracy + 1e-7) < curve(payments, accuracy - 1e-7)


def last_verdict(payments, informed, rounds=50):
    """Corollary 8's Markov chain, run forward from an initial effort of 1."""
    jurors = len(payments)
    gains = payments - payments[::-1]
    sizes = np.maximum(np.abs(gains), 2)
    true_vote = np.where(gains > 0, 1 - 1 / sizes, 1 / sizes)

    def tally(first, first_chance, second_chance):
        return np.convolve(
            binom.pmf(np.arange(first + 1), first, first_chance),
            binom.pmf(np.arange(jurors - first + 1), jurors - first, second_chance),
        )

    counts = np.arange(jurors + 1)
    step = [tally(k, true_vote[k - 1], true_vote[min(k, jurors - 1)]) for k in counts]
    start = tally(informed, 1 - math.exp(-1) / 2, math.exp(-1) / 2)
    last = start @ np.linalg.matrix_power(np.array(step), rounds)
    return last @ (1 + np.sign(2 * counts - jurors)) / 2
