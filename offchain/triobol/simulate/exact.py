"""The paper's dynamics as a Markov chain on K, the number of true votes.

After round 0, a juror who saw m other true votes votes for the truth with a chance g(m) that does
not depend on her type (Corollary 8). So K' = Bin(K, g(K-1)) + Bin(n-K, g(K)), and the number of
informed jurors sets only the start. Since g(n-1-m) = 1 - g(m), the chain is its own mirror image.
"""

import numpy as np

from triobol.game.arrays import Floats, floats
from triobol.game.binomial import binomial_distribution, majority_chances
from triobol.game.difficulty import case_accuracy
from triobol.game.model import Model
from triobol.game.response import best_response, incentive
from triobol.game.table import Table


def exact_course(
    table: Table, model: Model, informed: int, initial_effort: float, rounds: int
) -> dict[str, Floats]:
    """Each measure of a `Simulation`, round by round, with `informed` informed jurors."""
    jurors = table.jurors
    others = np.arange(jurors)
    case = model.difficulty.mean
    gains = incentive(table, others, others[::-1], 2 * case - 1)
    response = best_response(model.effort_function, gains)
    signal = case_accuracy(model.effort_function.accuracy(response.effort), case)
    chances = np.where(response.follows_signal, signal, 1 - signal)
    transitions = np.empty((jurors + 1, jurors + 1))
    for count in range(jurors // 2 + 1):
        transitions[count] = _tally(jurors, count, chances[count - 1], chances[count])
        transitions[jurors - count] = transitions[count, ::-1].copy()
    start = float(model.accuracy(initial_effort))
    tallies = np.empty((rounds + 1, jurors + 1))
    tallies[0] = _tally(jurors, informed, start, 1 - start)
    for number in range(rounds):
        tallies[number + 1] = tallies[number] @ transitions
    tallies /= tallies.sum(axis=1, keepdims=True)
    true_share = np.arange(jurors + 1) / jurors
    efforts = np.pad(response.effort, 1)
    next_effort = true_share * efforts[:-1] + (1 - true_share) * efforts[1:]
    return {
        "verdict_accuracy": np.minimum(tallies @ majority_chances(jurors), 1.0),
        "vote_accuracy": np.minimum(tallies @ true_share, 1.0),
        "effort": np.append(initial_effort, tallies[:-1] @ next_effort),
        "cost": tallies @ table.outlays,
        "effort_alive": np.minimum(
            np.append(initial_effort > 0, tallies[:-1] @ (next_effort > 0)), 1.0
        ),
    }


def _tally(jurors: int, first: int, first_chance: float, second_chance: float) -> Floats:
    return floats(
        np.convolve(
            binomial_distribution(first, first_chance),
            binomial_distribution(jurors - first, second_chance),
        )
    )
