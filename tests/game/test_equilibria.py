import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from triobol.game.effort import Concave
from triobol.game.equilibria import symmetric_equilibria, tipping_point
from triobol.game.model import Model
from triobol.game.rules import threshold_table
from triobol.game.table import Table


def crossings(table, model=None):
    return [(each.accuracy, each.stable) for each in symmetric_equilibria(table, model or Model())]


@pytest.mark.parametrize("award", [8 + 1e-7, 8.001, 12.5, 1e4, 1e9])
def test_three_jurors_match_the_quadratic(award):
    # (1 - y)(2y - 1) award = 1
    gap = math.sqrt(1 - 8 / award) / 4
    assert crossings(threshold_table(3, award)) == [
        (pytest.approx(0.75 - gap, abs=1e-9), False),
        (pytest.approx(0.75 + gap, abs=1e-9), True),
    ]


def test_a_curve_that_only_touches_is_not_stable():
    assert crossings(threshold_table(3, 8)) == [(pytest.approx(0.75, abs=1e-6), False)]


@pytest.mark.parametrize("payments", [[5], [1, 1, 1], [9, 0, -9], [0, 7.999, 7.999], [0, 1e-30]])
def test_tables_without_effort(payments):
    assert symmetric_equilibria(Table(payments)) == []
    assert tipping_point([]) is None


@pytest.mark.parametrize(
    ("jurors", "target", "minority", "majority", "tipping"),
    [
        (3, 0.9, -9.765562, 2.734438, 0.600),
        (15, 0.9, -7.392376, 2.609610, 0.537),
        (31, 0.8, -3.084866, 1.916553, 0.555),
        (100, 0.75, -2.306853, 1.693147, 0.537),
    ],
)
def test_two_level_tables(jurors, target, minority, majority, tipping):
    table = Table([majority if 2 * k > jurors else minority for k in range(1, jurors + 1)])
    found = symmetric_equilibria(table)
    assert tipping_point(found) == pytest.approx(tipping, abs=5e-4)
    assert found[-1].stable
    assert found[-1].accuracy == pytest.approx(target, abs=1e-6)
    assert found[-1].utility == pytest.approx(0, abs=1e-5)


@settings(max_examples=40)
@given(st.integers(2, 120), st.integers(0, 10**6))
def test_no_crossing_of_a_dense_scan_is_missed(jurors, seed):
    payments = np.random.default_rng(seed).normal(scale=40, size=jurors)
    accuracies = np.linspace(0.5, 1, 4001)
    others = stats.binom.pmf(np.arange(jurors), jurors - 1, accuracies[:, np.newaxis])
    above = (1 - accuracies) * (others @ (payments - payments[::-1])) > 1
    assert crossings(Table(payments)) == [
        (pytest.approx(accuracies[index], abs=1.3e-4), above[index])
        for index in np.flatnonzero(np.diff(above))
    ]


def test_a_function_given_as_code_matches_its_closed_form():
    model = Model(Concave(lambda effort: 1 - math.exp(-effort) / 2))
    assert crossings(threshold_table(3, 12.5), model) == [
        (pytest.approx(0.6), False),
        (pytest.approx(0.9), True),
    ]
