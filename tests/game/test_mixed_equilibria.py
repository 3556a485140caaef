import math
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from triobol.game.difficulty import Difficulty
from triobol.game.effort import Exponential, Hyperbolic
from triobol.game.equilibria import symmetric_equilibria
from triobol.game.mixed_equilibria import cost_margin, mixed_equilibria, trace_branch
from triobol.game.mixed_jury import Group, Jury
from triobol.game.population import JurorClass, Population
from triobol.game.rules import kleros_table, threshold_table
from triobol.game.table import Table

JURIES = [
    Jury((Group("quick", Exponential(3), 2), Group("slow", Exponential(1), 3))),
    Jury((Group("keen", Exponential(2), 4), Group("idle", Exponential(0.05), 3))),
    Jury(
        (
            Group("a", Exponential(2, 0.95), 1),
            Group("b", Hyperbolic(3), 2),
            Group("c", Exponential(), 3),
        ),
        Difficulty(mean=0.95),
    ),
]


def pay_for_each_vote(table, others):
    """A juror's expected pay for a true vote and for a false one, over every pattern of votes."""
    true = false = 0.0
    for votes in product((0, 1), repeat=len(others)):
        chance = math.prod(x if vote else 1 - x for vote, x in zip(votes, others, strict=True))
        true += chance * table.payments[sum(votes)]
        false += chance * table.payments[len(others) - sum(votes)]
    return true, false


def others_of(plays, own):
    return [each.accuracy for each in plays for _ in range(each.group.seats - (each is own))]


def best_utility(function, clarity, true, false):
    def loss(effort):
        lead = clarity * (float(function.accuracy(effort)) - 0.5)
        return effort - (true + false) / 2 - lead * abs(true - false)

    found = minimize_scalar(loss, bounds=(0, 30), method="bounded", options={"xatol": 1e-9})
    return -min(found.fun, loss(0))


@pytest.mark.parametrize("jury", JURIES)
@pytest.mark.parametrize(
    "rule", [lambda n: threshold_table(n, 12), lambda n: kleros_table(n, 3, 6)]
)
def test_no_juror_regrets_any_equilibrium(jury, rule):
    table = rule(jury.jurors)
    equilibria = mixed_equilibria(table, jury)
    assert any(each.stable for each in equilibria)
    for equilibrium in equilibria:
        for play in equilibrium.plays:
            true, false = pay_for_each_vote(table, others_of(equilibrium.plays, play))
            pay = play.accuracy * true + (1 - play.accuracy) * false
            clarity = 2 * jury.difficulty.mean - 1
            best = best_utility(play.group.effort_function, clarity, true, false)
            assert play.expected_payment == approx(pay)
            assert pay - play.effort == approx(best, abs=1e-7)


@pytest.mark.parametrize("jury", JURIES)
def test_adjustment_returns_to_stable_equilibria_only(jury):
    table = threshold_table(jury.jurors, 12)
    equilibria = mixed_equilibria(table, jury)
    assert {each.stable for each in equilibria} == {True, False}
    for equilibrium in equilibria:
        accuracies = equilibrium.plain_accuracies - 1e-3
        for _ in range(120):
            accuracies += 0.3 * (jury.respond(jury.incentives(table, accuracies))[1] - accuracies)
        returned = np.abs(accuracies - equilibrium.plain_accuracies).max() < 1e-4
        assert returned == equilibrium.stable


@pytest.mark.parametrize("jurors", [9, 101])
def test_groups_that_are_alike_find_the_symmetric_equilibria(jurors):
    table = threshold_table(jurors, 7)
    jury = Jury((Group("a", Exponential(), 4), Group("b", Exponential(), jurors - 4)))
    found, expected = mixed_equilibria(table, jury), symmetric_equilibria(table)
    assert [each.stable for each in found] == [False, True]
    assert [each.accuracy for each in found] == approx([each.accuracy for each in expected])


@pytest.mark.parametrize("award", [300, 1e4])
@pytest.mark.parametrize("jurors", [11, 51])
def test_the_tipping_point_of_a_steep_curve_is_found(jurors, award):
    jury = Jury((Group("a", Exponential(2), 4), Group("b", Hyperbolic(1.5), jurors - 4)))
    found = mixed_equilibria(threshold_table(jurors, award), jury)
    aligned = [each for each in found if each.is_aligned]
    assert [each.stable for each in aligned] == [False, True]
    assert 0.5 < aligned[0].accuracy < 0.51


def test_a_group_for_whom_effort_is_too_dear_tosses_coins():
    keen, idle = mixed_equilibria(threshold_table(7, 12), JURIES[1])[-1].plays
    assert keen.accuracy > 0.9
    assert (idle.effort, idle.accuracy) == (0, 0.5)


@pytest.mark.parametrize("jury", [Jury((Group("all", Exponential(), 5),)), JURIES[0]])
def test_effort_collapses_just_past_the_cost_margin(jury):
    table = threshold_table(5, 12)
    margin = cost_margin(table, jury, trace_branch(table, jury), mixed_equilibria(table, jury)[-1])
    assert mixed_equilibria(table, jury.costlier(0.995 * margin))
    assert not mixed_equilibria(table, jury.costlier(1.005 * margin))


def test_weights_against_enumeration():
    table, jury = Table([-3, 1, 0, 2, 7]), JURIES[0]
    incentives, pay = (each @ table.payments for each in jury.weights([0.9, 0.6]))
    true, false = pay_for_each_vote(table, [0.9, 0.6, 0.6, 0.6])
    assert (incentives[0], pay[0]) == approx((true - false, 0.9 * true + 0.1 * false))


def test_only_effort_functions_tell_groups_apart():
    classes = (
        JurorClass("informed", 0.5),
        JurorClass("misled", 0.3, informed=False),
        JurorClass("expert", 0.2, effort_function=Exponential(4)),
    )
    assert Jury.of(Population(classes), 10).seats == [8, 2]
