"""The game of many choices by a count of every tally. It shares no code with the product."""

import math
from functools import cache
from itertools import combinations_with_replacement

import numpy as np


def pay(row, own, rival):
    """The court's rule, for a vote that `own` jurors cast against a strongest other of `rival`."""
    seats, both = len(row), own + rival
    down, up = row[own * seats // both - 1], row[-(-own * seats // both) - 1]
    return up if own > rival else down if own < rival else (down + up) / 2


@cache
def every_tally(votes, choices):
    picks = combinations_with_replacement(range(choices), votes)
    return [tuple(each.count(choice) for choice in range(choices)) for each in picks]


def chance(tally, accuracy, concentration=None):
    """Of a tally whose first count is the truth's."""
    true, *wrong = tally
    orders = math.factorial(sum(tally)) / math.prod(map(math.factorial, tally))
    split = len(wrong) ** -sum(wrong)
    if concentration is not None:
        rising = math.prod(concentration + step for count in wrong for step in range(count))
        split = rising / math.prod(len(wrong) * concentration + step for step in range(sum(wrong)))
    return orders * accuracy**true * (1 - accuracy) ** sum(wrong) * split


def verdict_accuracy(jurors, choices, accuracy, concentration=None):
    return sum(
        chance(tally, accuracy, concentration) * (tally[0] == max(tally)) / tally.count(tally[0])
        for tally in every_tally(jurors, choices)
    )


def pay_by_signal(rows, shares, accuracy, concentration=None):
    """[signal, vote]: pay times chance, where her signal is right and where it is wrong."""
    choices = len(shares)
    right, wrong = np.zeros((2, choices, choices))
    for tally in every_tally(len(rows[0]) - 1, choices):
        for truth, share in enumerate(shares):
            votes = [*tally[1 : truth + 1], tally[0], *tally[truth + 1 :]]
            paid = (share * chance(tally, accuracy, concentration)) * np.array(
                [
                    pay(rows[vote], allies + 1, max(votes[:vote] + votes[vote + 1 :]))
                    for vote, allies in enumerate(votes)
                ]
            )
            pull = np.ones(choices) if concentration is None else np.add(votes, concentration)
            pull[truth] = 0
            right[truth] += paid
            wrong += np.outer(pull / pull.sum(), paid)
    return right, wrong


def options(rows, shares, accuracy, concentration=None):
    """One juror's pay for a true vote, for a misled one, and for each label unread."""
    right, wrong = pay_by_signal(rows, shares, accuracy, concentration)
    return np.trace(right), np.trace(wrong), right.sum(axis=0)


def best_of_all(rows, shares, accuracy, concentration=None, cost=1):
    """The most that she nets by any effort, with any vote for each signal."""
    right, wrong = pay_by_signal(rows, shares, accuracy, concentration)
    efforts = np.linspace(0, 12, 12_001)
    errors = ((1 - 1 / len(shares)) * np.exp(-efforts))[:, np.newaxis, np.newaxis]
    return (((1 - errors) * right + errors * wrong).max(axis=2).sum(axis=1) - cost * efforts).max()


def best_work(true, misled, choices):
    """What the best effort nets under f(e) = 1 - (1 - 1/m) exp(-e), and its accuracy."""
    effort = math.log(max((true - misled) * (1 - 1 / choices), 1))
    accuracy = 1 - (1 - 1 / choices) * math.exp(-effort)
    return accuracy * true + (1 - accuracy) * misled - effort, accuracy
