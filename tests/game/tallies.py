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


def options(rows, shares, accuracy, concentration=None):
    """One juror's pay for a true vote, for a misled one, and for each label unread."""
    choices = len(shares)
    true, misled, unread = 0.0, 0.0, np.zeros(choices)
    for tally in every_tally(len(rows[0]) - 1, choices):
        for truth, share in enumerate(shares):
            weight = share * chance(tally, accuracy, concentration)
            votes = [*tally[1 : truth + 1], tally[0], *tally[truth + 1 :]]
            for vote, allies in enumerate(votes):
                paid = weight * pay(rows[vote], allies + 1, max(votes[:vote] + votes[vote + 1 :]))
                unread[vote] += paid
                if vote == truth:
                    true += paid
                elif concentration is None:
                    misled += paid / (choices - 1)
                else:
                    urn = sum(tally[1:]) + (choices - 1) * concentration
                    misled += paid * (allies + concentration) / urn
    return true, misled, unread


def best_work(true, misled, choices):
    """What the best effort nets under f(e) = 1 - (1 - 1/m) exp(-e), and its accuracy."""
    effort = math.log(max((true - misled) * (1 - 1 / choices), 1))
    accuracy = 1 - (1 - 1 / choices) * math.exp(-effort)
    return accuracy * true + (1 - accuracy) * misled - effort, accuracy
