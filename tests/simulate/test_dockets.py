"""Priors, more choices and a table for each label: against a trial, closed forms and plain code."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.simulate.plain_court import Person, PlainCourt
from triobol.errors import InputError
from triobol.game.difficulty import Difficulty
from triobol.game.population import Bribe, JurorClass, Population
from triobol.game.table import Table
from triobol.simulate import simulate


def two_levels(jurors, ahead, behind):
    return [behind] * (jurors // 2) + [ahead] * (jurors - jurors // 2)


def for_each_label(*levels):
    return Table.by_choice([two_levels(31, *each) for each in levels])


def docket(informed=0.75, **fields):
    return replace(Population.of(informed), **fields)


@pytest.mark.parametrize(
    ("table", "common", "rare"),
    [
        (Table(two_levels(31, 1.916553, -3.084866)), 0.96, 0.04),
        (for_each_label((1.1979, -4.7916), (4.7916, -2.6588)), 0.96, 0.04),
        (for_each_label((0.8734, -6.0896), (6.0896, -2.3346)), 0.94, 0.97),
        (for_each_label((0.0408, -3.0851), (9.4184, -3.0851)), 0.94, 0.99),
    ],
    ids=["plain", "least largest entry", "for a range of priors", "steps by the prior"],
)
def test_an_independent_trial_of_1000_courts_at_a_prior_of_08(table, common, rare):
    found = simulate(table, docket(prior=0.8), runs=1000)
    assert found.final_by_truth == pytest.approx((common, rare), abs=0.03)
    assert found.final == pytest.approx(np.dot((0.8, 0.2), found.final_by_truth))


@pytest.mark.parametrize(
    ("jurors", "choices", "ahead", "behind", "right", "pay"),
    [(5, 3, 2.30319, -3.33442, 0.961280, 1.203973), (7, 4, 2.34311, -2.78891, 0.990549, 1.321756)],
)
def test_round_0_matches_a_count_of_every_tally(jurors, choices, ahead, behind, right, pay):
    # At this effort, which is also the expected pay, votes are right with chance 0.8.
    table, runs = Table(two_levels(jurors, ahead, behind)), 10_000
    found = simulate(table, docket(1, choices=choices), initial_effort=pay, rounds=1, runs=runs)
    assert found.vote_accuracy[0] == pytest.approx(0.8, abs=0.004)
    assert found.verdict_accuracy[0] == pytest.approx(right, abs=0.003)
    assert found.cost[0] / jurors == pytest.approx(pay, abs=0.025)


def test_wrong_votes_cluster_as_the_dirichlet_says():
    # Of three votes, one true vote is drawn by lot unless the two wrong ones agree.
    concentration, x = 0.5, 1 - 0.75 * math.exp(-0.5)
    agree = (concentration + 1) / (3 * concentration + 1)
    expected = stats.binom.pmf(range(4), 3, x) @ [0, (1 - agree) / 3, 1, 1]
    population = docket(1, choices=4, rival_concentration=concentration)
    found = simulate(Table([0, 1, 1]), population, initial_effort=0.5, rounds=1, runs=10_000)
    assert found.verdict_accuracy[0] == pytest.approx(expected, abs=0.008)


def test_the_misinformed_all_take_one_false_choice():
    found = simulate(Table([0, 0, 7]), docket(0, choices=5), initial_effort=50, rounds=1, runs=50)
    assert (found.verdict_accuracy[0], found.cost[0]) == (0, 21)


def test_labels_that_pay_alike_are_voted_alike():
    found = simulate(Table(two_levels(5, 2, -3)), docket(choices=3), rounds=10, runs=6000)
    assert found.unread[-1] > 0.5
    assert np.ptp(found.final_by_truth) < 0.03


MIXED = [
    *[Person()] * 3,
    Person(informed=False),
    Person(absence=0.4),
    Person(habit=1),
    Person(bribe=(3.0, 0)),
    Person(informed=False, bribe=(1.0, 1)),
]
SLOPED = [[-8, -5, 1, 3, 4], [-9, -4, 4, 7, 9], [-6, -6, 9, 12, 12]]


def classes_of(people):
    return [
        JurorClass(
            "one",
            1 / len(people),
            each.informed,
            absence=each.absence,
            always_votes=None if each.habit is None else each.habit + 1,
            bribe=Bribe(each.bribe[0], each.bribe[1] + 1) if each.bribe[0] else None,
        )
        for each in people
    ]


@pytest.mark.parametrize(
    ("tables", "prior", "people", "traits"),
    [
        (SLOPED[:2], (0.7, 0.3), MIXED, {"feedback": "random", "beta": (6, 1)}),
        (SLOPED, (0.5, 0.3, 0.2), MIXED, {"rivals": 0.4, "beta": (9, 1)}),
        (SLOPED[1:2], (1 / 3,) * 3, MIXED[:5], {"feedback": "average"}),
    ],
    ids=["two labels", "three tables", "three even labels"],
)
def test_the_engine_agrees_with_a_plain_court(tables, prior, people, traits):
    rounds, courts = 3, 400
    played = [
        PlainCourt(tables, prior, people, seed, **traits).play(rounds) for seed in range(courts)
    ]
    alpha, beta = traits.get("beta", (1, 0))
    population = Population(
        classes_of(people),
        Difficulty(alpha / (alpha + beta), 1 / (alpha + beta + 1)),
        traits.get("feedback", "last"),
        prior=prior,
        rival_concentration=traits.get("rivals"),
    )
    table = Table(tables[0]) if len(tables) == 1 else Table.by_choice(tables)
    found = simulate(table, population, rounds=rounds, pool=len(people), runs=8000)
    for measure in ("verdict_accuracy", "effort", "cost", "unread"):
        plain = np.array([[each[measure] for each in course] for course in played])
        gaps = np.abs(plain.mean(axis=0) - getattr(found, measure))
        assert np.all(gaps <= 3.5 * stats.sem(plain) + 1e-9), measure
    for truth, right in enumerate(found.final_by_truth):
        plain = [each[-1]["verdict_accuracy"] for each in played if each[-1]["truth"] == truth]
        assert abs(np.mean(plain) - right) <= 3.5 * stats.sem(plain)


def test_an_even_prior_keeps_the_papers_chain():
    table = Table(two_levels(7, 3, -3))
    even, usual = simulate(table, docket(prior=0.5)), simulate(table, docket())
    assert even.describe() == usual.describe()
    assert (even.engine, even.final_by_truth) == ("exact", (usual.final, usual.final))


def test_a_rare_label_is_measured_in_every_run():
    found = simulate(Table(two_levels(31, 3, -3)), docket(prior=0.9999), rounds=2, runs=50)
    rare = [each["verdict_accuracy_by_truth"][1] for each in found.describe()["rounds"]]
    assert rare[0] > 0.5 > rare[2]
    assert rare[1] is None


@pytest.mark.parametrize(
    ("table", "population", "obstacle"),
    [
        (Table([0, 1, 1]), docket(prior=0.6), "a lopsided docket"),
        (Table([0, 1, 1]), docket(choices=32), "more than two choices"),
        (Table.by_choice([[0, 1, 1], [0, 2, 2]]), docket(), "a table for each choice"),
    ],
)
def test_what_the_chain_cannot_express_is_sampled_and_named(table, population, obstacle):
    assert obstacle in simulate(table, population, rounds=1, runs=30).reason
    with pytest.raises(InputError, match=obstacle):
        simulate(table, population, engine="exact")


def test_tables_and_cases_must_have_the_same_choices():
    with pytest.raises(InputError, match="each of 3 choices, so it cannot pay for cases with 2"):
        simulate(Table.by_choice(SLOPED), docket())
