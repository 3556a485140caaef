import math

import numpy as np
import pytest

from triobol.game.effort import Exponential
from triobol.game.response import best_response, incentive
from triobol.game.table import Table


@pytest.mark.parametrize(
    ("gain", "effort", "follows"),
    [
        (0, 0, True),
        (2, 0, True),
        (-1.5, 0, False),
        (6, math.log(3), True),
        (-8, math.log(4), False),
    ],
)
def test_corollary_8(gain, effort, follows):
    response = best_response(Exponential(), gain)
    assert response.effort == pytest.approx(effort)
    assert response.follows_signal == follows
    assert not response.takes_bribe


def test_the_incentive_is_the_papers_difference():
    table = Table([-3, 1, 0, 4, 2])
    agreeing = np.arange(5)
    assert incentive(table, agreeing, 4 - agreeing).tolist() == [-5, -3, 0, 3, 5]
    assert incentive(table, 4, 0, clarity=0.5) == 2.5


def test_a_juror_with_no_one_to_match_has_no_incentive():
    assert incentive(Table([-3, 1, 4]), 0, 0) == 0


def test_a_bribe_is_taken_once_it_beats_honest_work():
    # For a prize of 8, work earns 8 * (7/8 - 1/2) - ln 4 over a coin, and half the bribe besides.
    price = 2 * (3 - math.log(4))
    assert not best_response(Exponential(), 8, bribe=price - 1e-9).takes_bribe
    sold = best_response(Exponential(), 8, bribe=price + 1e-9)
    assert sold.takes_bribe
    assert sold.effort == 0
