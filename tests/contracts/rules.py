"""What the court pays, written from the rules alone. It shares no code with the product.

`votes` has a vote for each seat: a choice, `REFUSED` or `ABSENT`. `tables` has one table for all
choices, or one for each.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement
from math import ceil, floor

ABSENT, REFUSED = 0, 255  # As a seat shows them.


def revealed(vote):
    """The number that stands for a vote in a commitment, a reveal and a ruling."""
    return 0 if vote == REFUSED else vote


def deposit(tables, absence_penalty):
    return max(0, -min(map(min, tables))) + absence_penalty


def pay(tables, votes, vote, absence_penalty, refusal_pay=0):
    if vote == ABSENT:
        return -deposit(tables, absence_penalty)
    rivals = Counter(other for other in votes if other not in (vote, ABSENT))
    share = Fraction(votes.count(vote), votes.count(vote) + max(rivals.values(), default=0))
    if vote == REFUSED:
        return min(refusal_pay, *(_entry(table, share) for table in tables))
    return _entry(tables[vote - 1] if len(tables) > 1 else tables[0], share)


def _entry(table, share):
    below, above = (table[rounded(share * len(table)) - 1] for rounded in (floor, ceil))
    if share == Fraction(1, 2):
        return (below + above) // 2
    return above if share > Fraction(1, 2) else below


def net_pay(tables, votes, absence_penalty, refusal_pay=0):
    return sum(pay(tables, votes, vote, absence_penalty, refusal_pay) for vote in votes)


def tallies(seats, choices=2, others=(REFUSED, ABSENT)):
    """Every way that a jury can split."""
    votes = (*range(1, choices + 1), *others)
    return map(list, combinations_with_replacement(votes, seats))


@cache
def dearest_tally(tables, choices=2, refusal_pay=0, others=(REFUSED, ABSENT)):
    """By trying them all."""
    splits = tallies(len(tables[0]), choices, others)
    return max(0, *(net_pay(tables, votes, 1, refusal_pay) for votes in splits))


def fee(tables, choices=2, keeper_pay=0):
    table, seats = tables[0], len(tables[0])
    if choices > 2 or len(tables) > 1:
        costs = [seats * max(map(max, tables))]
    else:
        costs = [seats * table[-1]]
        for few in range(1, seats // 2 + 1):
            behind = max(table[:few])
            costs.append(few * behind + (seats - few) * max(behind, table[seats - few - 1]))
    return max(0, *costs) + 2 * seats * keeper_pay


def possible_rulings(votes):
    counts = Counter(revealed(vote) for vote in votes if vote != ABSENT)
    return {vote for vote, count in counts.items() if count == max(counts.values())} or {0}
