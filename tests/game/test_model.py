import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats

from triobol.errors import ImpossibleError
from triobol.game.binomial import binomial_distribution
from triobol.game.difficulty import Difficulty
from triobol.game.effort import Exponential
from triobol.game.model import PAPER_MODEL, Model
from triobol.game.table import Table

TABLE = Table([-3, 1, -0.5, 4, 2])


def pay_by_enumeration(own, others):
    """A juror's expected pay over every way that the five votes can fall."""
    total = 0
    for votes in itertools.product((True, False), repeat=5):
        chances = zip(votes, (own, *[others] * 4), strict=True)
        weight = math.prod(chance if vote else 1 - chance for vote, chance in chances)
        total += weight * TABLE.payments[votes.count(votes[0]) - 1]
    return total


@pytest.mark.parametrize("chance", [0, 0.3, 1 - 1e-12, 1])
def test_binomial_matches_scipy(chance):
    expected = stats.binom.pmf(np.arange(1002), 1001, chance)
    assert binomial_distribution(1001, chance) == pytest.approx(expected, rel=1e-10, abs=1e-200)


def test_pay_and_incentive_match_enumeration():
    effort = PAPER_MODEL.effort_for(0.8)
    gain = pay_by_enumeration(1, 0.8) - pay_by_enumeration(0, 0.8)
    assert PAPER_MODEL.expected_payment(TABLE, effort) == pytest.approx(
        pay_by_enumeration(0.8, 0.8)
    )
    assert PAPER_MODEL.marginal_gain(TABLE, effort) == pytest.approx(0.2 * gain)
    assert PAPER_MODEL.marginal_gain_weights(5, effort) @ TABLE.payments == pytest.approx(
        0.2 * gain
    )


def test_with_difficulty_the_marginal_gain_is_the_slope_of_her_own_pay():
    model = Model(difficulty=Difficulty(0.75, 0.2))

    def pay(own_effort):
        def on_case(case):
            own, others = (0.5 + (case - 0.5) * -math.expm1(-e) for e in (own_effort, 1))
            return pay_by_enumeration(own, others) * stats.beta.pdf(case, 3, 1)

        return integrate.quad(on_case, 0, 1)[0]

    assert model.expected_payment(TABLE, 1) == pytest.approx(pay(1))
    assert model.marginal_gain(TABLE, 1) == pytest.approx((pay(1.0001) - pay(0.9999)) / 0.0002)


@pytest.mark.parametrize("jurors", [1, 2, 15, 100, 1001])
@pytest.mark.parametrize(("mean", "correlation"), [(0.89, 0.25), (0.6, 0.9), (0.73, 1e-4)])
def test_full_effort_tallies_are_beta_binomial(jurors, mean, correlation):
    concentration = 1 / correlation - 1
    expected = stats.betabinom.pmf(
        np.arange(jurors + 1), jurors, mean * concentration, (1 - mean) * concentration
    )
    found = Model(difficulty=Difficulty(mean, correlation)).tally_distribution(jurors, 60)
    assert found == pytest.approx(expected, abs=1e-9)


def test_a_tie_counts_as_half_a_correct_verdict():
    assert PAPER_MODEL.verdict_accuracy(2, PAPER_MODEL.effort_for(0.8)) == pytest.approx(0.8)


def test_large_juries_approach_the_ceiling_from_below():
    model = Model(difficulty=Difficulty(0.75, 0.2))
    assert model.difficulty.verdict_ceiling == pytest.approx(1 - 0.5**3)
    assert 0.87 < model.verdict_accuracy(1001, 60) < 0.875


@pytest.mark.parametrize(
    "model", [Model(Exponential(ceiling=0.8)), Model(difficulty=Difficulty(0.8, 0.1))]
)
def test_an_accuracy_at_the_ceiling_is_impossible(model):
    assert model.accuracy(model.effort_for(0.79)) == pytest.approx(0.79)
    with pytest.raises(ImpossibleError, match=r"below 0\.8"):
        model.effort_for(0.8)
