import math
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom

from tests.design import oracle
from triobol.audit import audit
from triobol.game.rules import award_loss_table, kleros_table
from triobol.game.settlement import seat_payment
from triobol.game.table import Table


def test_bribes_for_a_two_level_table():
    bribes = audit(Table(oracle.two_level(100, 0.75))).analysis.bribes
    # The step is 4, and work earns a quarter of it for an effort of ln 2.
    assert bribes.seats == 51
    assert bribes.tempting == approx(2 * (1 - math.log(2)), rel=1e-5)
    assert bribes.certain == approx(4, rel=1e-5)
    assert bribes.p_plus_epsilon_budget == approx(50 * 4, rel=1e-5)
    assert bribes.p_plus_epsilon_cost == 0


def takings(table, votes, others_true, penalty):
    """A holder's pay for votes that are true (1), false (0) or hidden (None)."""
    others = table.jurors - len(votes)
    revealed = others + len(votes) - votes.count(None)
    sides = {1: others_true + votes.count(1), 0: others - others_true + votes.count(0)}
    return sum(
        -table.deposit - penalty if vote is None else seat_payment(table, sides[vote], revealed)
        for vote in votes
    )


def utility(table, accuracy, seats, dissenters, penalty=None):
    """Her best over a grid of efforts. With a penalty, she hides whichever votes suit her."""
    others = table.jurors - seats

    def expected(true):
        votes = [1] * true + [0] * (seats - true)
        choices = [votes] if penalty is None else product(*((vote, None) for vote in votes))
        choices = list(map(list, choices))
        return sum(
            binom.pmf(count, others, accuracy)
            * max(takings(table, choice, count, penalty or 0) for choice in choices)
            for count in range(others + 1)
        )

    efforts = np.linspace(0, 8, 8001)
    right = 1 - np.exp(-efforts) / 2
    pay = right * expected(seats - dissenters) + (1 - right) * expected(dissenters)
    return (pay - efforts).max()


@pytest.mark.parametrize(
    "table",
    [
        Table(oracle.two_level(7, 0.85)),
        kleros_table(7, 3, 6),
        award_loss_table(7, 60, 0),
        Table([-8, -8, -8, 30, 10, 2, 0]),
    ],
)
def test_holders_against_enumeration(table):
    analysis = audit(table, unit_wei=10**12, absence_penalty_wei=10**11, holder_seats=4).analysis
    accuracy = analysis.settled.accuracy
    assert [holder.seats for holder in analysis.holders] == [2, 3, 4]
    for holder in analysis.holders:
        splits = range(holder.seats + 1)
        shown = [utility(table, accuracy, holder.seats, each) for each in splits]
        hidden = [utility(table, accuracy, holder.seats, each, 0.1) for each in splits]
        assert holder.utility == approx(shown[0], abs=1e-5)
        assert holder.splitting_gain == approx(max(shown) - shown[0], abs=1e-5)
        assert holder.hiding_gain == approx(max(hidden) - max(shown), abs=1e-5)


def test_splitting_pays_where_pay_falls_as_the_majority_grows():
    findings = audit(Table([-8, -8, -8, 60, 10, 2, 0])).findings
    assert "splitting-pays" in [each.check for each in findings]


def test_the_suggested_penalty_is_the_least_that_stops_hiding():
    def hiding(penalty):
        table = Table(oracle.two_level(15, 0.9))
        report = audit(table, unit_wei=10**6, absence_penalty_wei=round(penalty * 10**6))
        return [each for each in report.findings if each.check == "hiding-pays"]

    penalty = hiding(0)[0].numbers["deterring_penalty"]
    assert hiding(0.99 * penalty)
    assert not hiding(penalty)
