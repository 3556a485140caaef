"""Cases seen through misinformed jurors who cannot be picked out.

If they hold a share u of the seats, a vote on a case of accuracy a is right with chance
u + (1 - 2u) a. The tally is then no longer beta-binomial, so a is summed over a grid.
"""

import math

import numpy as np
from scipy.special import bdtrc, betainc, xlog1py, xlogy

from triobol.game.arrays import Floats, floats
from triobol.votes.calibration import likelihood
from triobol.votes.calibration.cases import MAX_CORRELATION, fit_cases, mean_bounds
from triobol.votes.calibration.likelihood import Point, Region
from triobol.votes.calibration.tallies import Tallies

# A share of seats too small to move any figure.
NEGLIGIBLE_SHARE = 5e-4
_FEWEST_STEPS = 48
# Below this, the Beta is narrower than a step of the grid.
_LEAST_CORRELATION = 1e-5


def fit_with_misinformed(
    tallies: Tallies, truth_known: bool, correlation: float | None, misinformed: float
) -> Region:
    """As `fit_cases`, where this share of the votes is by misinformed jurors."""
    if misinformed < NEGLIGIBLE_SHARE:
        return fit_cases(tallies, truth_known, correlation)
    grid = _grid(int(tallies.sizes.max()))
    chance = misinformed + (1 - 2 * misinformed) * grid
    right, wrong = tallies.right[:, np.newaxis], (tallies.sizes - tallies.right)[:, np.newaxis]
    logs = xlogy(right, chance) + xlog1py(wrong, -chance)
    if not truth_known:
        logs = np.logaddexp(logs, xlogy(wrong, chance) + xlog1py(right, -chance))
    chances = np.exp(logs - logs.max(axis=1, keepdims=True))

    def log_likelihood(spread: float, accuracy: float) -> float:
        mixed = chances @ _weights(Point(accuracy, spread), grid)
        return float(np.log(mixed + np.finfo(float).tiny) @ tallies.times)

    bounds = mean_bounds(truth_known)
    return likelihood.fit(log_likelihood, bounds, (0.0, MAX_CORRELATION), correlation)


def majority_with_misinformed(point: Point, misinformed: float, size: int) -> float:
    """The share of right majorities in juries of this size, a tie counting as half."""
    grid = _grid(size)
    chance = misinformed + (1 - 2 * misinformed) * grid
    right = (bdtrc(size // 2, size, chance) + bdtrc((size - 1) // 2, size, chance)) / 2
    return float(right @ _weights(point, grid))


def _grid(largest_jury: int) -> Floats:
    """Accuracies from 0 to 1, closer together than the largest jury could tell apart."""
    steps = _FEWEST_STEPS + math.ceil(4 * math.sqrt(largest_jury))
    return floats((1 - np.cos(np.linspace(0, np.pi, steps + 1))) / 2)


def _weights(point: Point, grid: Floats) -> Floats:
    """The Beta's mass in each step, shared between the step's ends so as to keep its mean."""
    concentration = 1 / max(point.spread, _LEAST_CORRELATION) - 1
    alpha, beta = point.accuracy * concentration, (1 - point.accuracy) * concentration
    # E max(x - a, 0) at each x of the grid. Its slope is the distribution function.
    short = grid * betainc(alpha, beta, grid) - point.accuracy * betainc(alpha + 1, beta, grid)
    slopes = np.concatenate([[0.0], (short[1:] - short[:-1]) / (grid[1:] - grid[:-1]), [1.0]])
    return floats(np.maximum(slopes[1:] - slopes[:-1], 0))
