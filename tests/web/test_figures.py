"""The amounts and times that a juror is shown."""

from collections import defaultdict
from fractions import Fraction
from itertools import product
from math import ceil, floor

import pytest

from triobol.web.display import time_left
from triobol.web.prospects import prospects


def paid(table, alike, rival):
    """The court's rule, for a side that is not tied."""
    place = Fraction(alike * len(table), alike + rival)
    return table[(ceil(place) if alike > rival else floor(place)) - 1]


@pytest.mark.parametrize("seats", range(1, 9))
def test_the_ranges_are_those_of_every_possible_tally(seats):
    tables = tuple(tuple((7 * k * k + shift) % 23 - 11 for k in range(seats)) for shift in (0, 9))
    *choices, refusal = prospects(tables, 3)
    refusals = [min(*entries, 3) for entries in zip(*tables, strict=True)]
    for prospect, table in zip((*choices, refusal), (*tables, refusals), strict=True):
        outcomes = defaultdict(list)
        for alike, rival in product(range(1, seats + 1), range(seats)):
            if alike + rival <= seats and alike != rival:
                outcomes[alike > rival].append(paid(table, alike, rival))
        ends = {is_ahead: (min(pays), max(pays)) for is_ahead, pays in outcomes.items()}
        assert (prospect.ahead, prospect.behind) == (ends[True], ends.get(False))
        steps = {k: s.wei for s in prospect.steps for k in range(s.fewest, s.most + 1)}
        assert steps == dict(enumerate(table, 1))


def test_time_left_is_never_overstated():
    assert {seconds: time_left(seconds) for seconds in (259_199, 86_400, 7_199, 119, 59, 0)} == {
        259_199: "2 days 23 hours left",
        86_400: "1 day left",
        7_199: "1 hour 59 minutes left",
        119: "1 minute left",
        59: "59 seconds left",
        0: "time is up",
    }
