"""The paper's dynamics by brute force, written from its text and sharing no code with ours."""

import math
from itertools import product

import numpy as np


def enumerated_course(payments, informed, initial_effort, rounds):
    """Follows the chance of every pattern of votes. Returns each measure, round by round."""
    jurors = len(payments)
    patterns = np.array(list(product((0, 1), repeat=jurors)))
    true_votes = patterns.sum(axis=1)
    verdicts = np.select([2 * true_votes > jurors, 2 * true_votes == jurors], [1, 0.5], 0)
    costs = [sum(payments[sum(votes == own) - 1] for own in votes) for votes in patterns]

    def signal(juror, effort):
        return 1 - math.exp(-effort) / 2 if juror < informed else math.exp(-effort) / 2

    def respond(juror, votes):
        """Corollary 8: her effort, and her chance of a true vote."""
        others = votes.sum() - votes[juror]
        gain = payments[others] - payments[jurors - others - 1]
        if abs(gain) <= 2:
            return 0.0, 0.5
        effort = math.log(abs(gain) / 2)
        follows = (juror < informed) == (gain > 0)
        return effort, signal(juror, effort) if follows else 1 - signal(juror, effort)

    def pattern_chances(chances):
        return np.where(patterns, chances, 1 - np.array(chances)).prod(axis=1)

    strategies = np.array([[respond(i, votes) for i in range(jurors)] for votes in patterns])
    step = np.array([pattern_chances(each[:, 1]) for each in strategies])
    states = [pattern_chances([signal(juror, initial_effort) for juror in range(jurors)])]
    for _ in range(rounds):
        states.append(states[-1] @ step)
    states, efforts = np.array(states), strategies[..., 0].mean(axis=1)
    return {
        "verdict_accuracy": states @ verdicts,
        "vote_accuracy": states @ true_votes / jurors,
        "effort": np.array([initial_effort, *states[:-1] @ efforts]),
        "cost": states @ costs,
        "effort_alive": np.array([initial_effort > 0, *states[:-1] @ (efforts > 0)]),
    }
