import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from tests.simulate.reference import enumerated_course
from triobol.game.difficulty import Difficulty
from triobol.game.model import PAPER_MODEL, Model
from triobol.game.population import Population
from triobol.game.rules import award_loss_table, threshold_table
from triobol.game.table import Table
from triobol.simulate import simulate
from triobol.simulate.paper.published_table import published_table
from triobol.simulate.sweep.exact_grid import exact_grid
from triobol.simulate.tallies import tallies

payments = st.lists(st.integers(-12, 12), min_size=1, max_size=6)


@settings(max_examples=60)
@given(payments, st.sampled_from([0.0, 0.3, 2.0]), st.data())
def test_every_measure_matches_enumeration(payments, initial_effort, data):
    informed = data.draw(st.integers(0, len(payments)))
    population = Population.of(informed / len(payments))
    found = simulate(Table(payments), population, initial_effort=initial_effort, rounds=4)
    expected = enumerated_course(payments, informed, initial_effort, 4)
    assert found.engine == "exact"
    for measure, values in expected.items():
        assert getattr(found, measure) == pytest.approx(values, abs=1e-11), measure
    assert found.final == pytest.approx(expected["verdict_accuracy"][4])
    assert found.mean == pytest.approx(sum(expected["verdict_accuracy"][1:]) / 4)


@settings(max_examples=15)
@given(payments)
def test_grids_match_enumeration(payments):
    tables, efforts, rounds = [payments, payments[::-1]], [0.2, 40.0], [3, 1]
    informed = range(len(payments), -1, -1)
    grid = exact_grid(
        [Table(each) for each in tables],
        PAPER_MODEL,
        initial_efforts=efforts,
        informed=informed,
        rounds=rounds,
    )
    for table, last, effort, count in np.ndindex(grid.shape[:-1]):
        course = enumerated_course(tables[table], informed[count], efforts[effort], rounds[last])
        verdicts = course["verdict_accuracy"]
        expected = [verdicts[-1], verdicts[1:].mean(), course["effort"][-1], course["cost"][-1]]
        assert grid[table, last, effort, count] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("table", "finals"),
    [
        (threshold_table(100, 2.3), [0.5, 0.5, 0.5]),
        (threshold_table(100, 2.6), [0.3255, 0.6553, 0.6748]),
        (threshold_table(100, 3), [0.0168, 0.9314, 0.9840]),
        (award_loss_table(100, 65, 65), [0.1242, 0.8301, 0.8788]),
    ],
    ids=str,
)
def test_values_computed_independently_for_100_jurors(table, finals):
    found = [simulate(table, Population.of(share)).final for share in (0.3, 0.6, 0.75)]
    assert found == pytest.approx(finals, abs=5e-5)


def test_the_published_table_decays_to_a_coin_toss_and_credits_its_authors():
    table = published_table()
    assert simulate(table, Population.of(0.75)).final == pytest.approx(0.5012, abs=5e-5)
    assert "Caragiannis" in table.details["credit"]


def test_the_largest_jury_settles_where_the_closed_form_says():
    # An award of 4 buys accuracy 3/4 for effort ln 2, and 1,001 such votes keep their majority.
    found = simulate(threshold_table(1001, 4), Population.of(0.75))
    assert found.vote_accuracy[-1] == pytest.approx(0.75)
    assert found.effort[-1] == pytest.approx(math.log(2))
    assert found.cost[-1] == pytest.approx(1001 * 0.75 * 4)


def test_a_rare_jackpot_is_costed_precisely():
    jackpot_at_a_tie = Table([*[0] * 49, 1e30, *[0] * 50])
    found = simulate(jackpot_at_a_tie, Population.of(1), initial_effort=math.log(50), rounds=1)
    assert found.cost[0] == pytest.approx(1e32 * binom.pmf(50, 100, 0.99), rel=1e-9, abs=0)


def test_cases_that_are_all_equally_hard_weaken_both_signal_and_incentive():
    # With a = 0.9 an award of 10 is worth 8, so f = 7/8 and a vote is right with 1/2 + 0.8 * 3/8.
    population = Population.of(1, Model(difficulty=Difficulty(0.9)))
    found = simulate(threshold_table(201, 10), population, rounds=3)
    assert found.engine == "exact"
    assert (found.effort[-1], found.vote_accuracy[-1]) == pytest.approx((math.log(4), 0.8))


@pytest.mark.parametrize("jurors", [1, 10, 101, 151])
@pytest.mark.parametrize("extreme", [0.004, 1e-9, 0.0])
def test_tallies_keep_their_relative_precision(jurors, extreme):
    half = jurors // 2 + 1
    first, second = np.full((1, half), extreme), np.linspace(0.3, 0.99, half)[np.newaxis]
    found = tallies(jurors, first, second)[0]
    for size in {0, half // 2, half - 1}:
        expected = np.convolve(
            binom.pmf(range(size + 1), size, extreme),
            binom.pmf(range(jurors - size + 1), jurors - size, second[0, size]),
        )
        assert found[size] == pytest.approx(expected, rel=1e-9, abs=1e-135)
