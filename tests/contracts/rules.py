"""What a table pays, written from the rules alone. It shares no code with the product."""

from fractions import Fraction
from math import ceil, floor


def deposit(table, absence_penalty):
    return max(0, -min(table)) + absence_penalty


def pay(table, votes, vote, absence_penalty):
    """The pay for `vote` in a jury that cast `votes`. An absent vote is 0."""
    if vote == 0:
        return -deposit(table, absence_penalty)
    share = Fraction(votes.count(vote), len(votes) - votes.count(0))
    below, above = (table[rounded(share * len(table)) - 1] for rounded in (floor, ceil))
    if share == Fraction(1, 2):
        return (below + above) // 2
    return above if share > Fraction(1, 2) else below


def tallies(seats):
    """Every split of a jury into votes for 1, votes for 2 and absentees."""
    for ones in range(seats + 1):
        for twos in range(seats + 1 - ones):
            yield [1] * ones + [2] * twos + [0] * (seats - ones - twos)


def fee(table, absence_penalty):
    """The dearest tally, by trying them all."""
    outlays = (
        sum(pay(table, votes, vote, absence_penalty) for vote in votes)
        for votes in tallies(len(table))
    )
    return max(0, *outlays)


def possible_rulings(votes):
    ones, twos = votes.count(1), votes.count(2)
    if ones != twos:
        return {1 if ones > twos else 2}
    return {1, 2} if ones else {0}
