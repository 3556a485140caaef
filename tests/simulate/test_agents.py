"""The agent engine against the exact one, and each richer feature against a closed form."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from triobol.errors import InputError
from triobol.game.difficulty import Difficulty
from triobol.game.effort import Exponential, Hyperbolic
from triobol.game.model import Model
from triobol.game.population import Bribe, Feedback, JurorClass, Population
from triobol.game.rules import award_loss_table, threshold_table
from triobol.game.table import Table
from triobol.simulate import simulate
from triobol.simulate.estimates import Sample
from triobol.simulate.results import MEASURES

ROUND_0_ACCURACY = 1 - math.exp(-1) / 2


def alike(**traits):
    return Population((JurorClass("all", 1, **traits),))


def assert_agrees(found, measure, expected, rounds=slice(None)):
    """Within twice the 95% interval: about four standard errors."""
    interval, values = found.intervals[measure], getattr(found, measure)
    errors = np.abs(values[rounds] - expected)
    assert np.all(errors <= (interval.high - interval.low)[rounds] + 1e-9), (values, expected)


@pytest.mark.parametrize(
    ("table", "population"),
    [
        (threshold_table(15, 4), Population.of(0.7)),
        (award_loss_table(20, 18, 18), Population.of(0.4)),
        (Table([5, -3, 0, 9, -4]), Population.of(0.8)),
        (threshold_table(9, 20), Population.of(0.8, Model(Hyperbolic(2, 0.9), Difficulty(0.85)))),
    ],
)
def test_agents_agree_with_the_exact_chain(table, population):
    exact = simulate(table, population, rounds=12)
    sampled = simulate(table, population, rounds=12, engine="agent", runs=8000)
    assert (exact.engine, sampled.engine) == ("exact", "agent")
    for measure in MEASURES:
        assert_agrees(sampled, measure, getattr(exact, measure))


def test_intervals_cover_the_exact_values_95_times_in_100():
    table, population = threshold_table(7, 5), Population.of(0.7)
    exact = simulate(table, population, rounds=3)
    truths = {"final": exact.final, "mean": exact.mean, "cost": exact.cost, "effort": exact.effort}
    covered = dict.fromkeys(truths, 0)
    for seed in range(300):
        found = simulate(table, population, rounds=3, engine="agent", runs=200, seed=seed)
        for name, truth in truths.items():
            interval = found.intervals[name]
            covered[name] += np.ravel((interval.low <= truth) & (truth <= interval.high))[-1]
    assert all(273 <= count <= 297 for count in covered.values()), covered


def test_samples_merge_as_if_taken_together():
    values = np.random.default_rng(0).normal(1e6, 2, 50)
    merged = Sample.of(values[:7]) + Sample.of(np.append(values[7:], np.nan))
    interval = merged.interval_for("cost")
    expected = stats.t.interval(0.95, 49, values.mean(), stats.sem(values))
    assert (interval.low, interval.high) == pytest.approx(expected, abs=1e-6)


def test_runs_without_a_failure_do_not_claim_certainty():
    interval = Sample.of(np.ones(100)).interval_for("final")
    assert interval.high == 1
    assert interval.low < 0.025 ** (1 / 100)


def test_the_seed_alone_decides_the_sample():
    def cost(seed):
        found = simulate(threshold_table(5, 6), alike(absence=0.2), rounds=3, runs=50, seed=seed)
        return found.cost.tolist()

    assert cost(1) == cost(1) != cost(2)


def test_each_class_responds_with_its_own_effort_function():
    quick = JurorClass("quick", 0.25, effort_function=Exponential(rate=2))
    population = Population((quick, JurorClass("usual", 0.75)))
    found = simulate(threshold_table(100, 10), population, rounds=2, runs=500)
    assert found.effort[2] == pytest.approx(0.25 * math.log(10) / 2 + 0.75 * math.log(5))
    assert_agrees(found, "vote_accuracy", 0.25 * 0.95 + 0.75 * 0.9, 2)


@pytest.mark.parametrize("feedback", list(Feedback))
def test_feedback_rules_match_an_enumeration_of_two_rounds(feedback):
    patterns = list(product((0, 1), repeat=3))

    def gain(votes, juror):
        return 7 * (sum(votes) - votes[juror] - 1)

    def accuracy(gain):
        return 0.5 if abs(gain) <= 2 else 1 - 1 / gain if gain > 0 else -1 / gain

    def chance(votes, accuracies):
        return math.prod(x if vote else 1 - x for vote, x in zip(votes, accuracies, strict=True))

    expected = np.zeros(2)
    for first, second in product(patterns, patterns):
        weight = chance(first, [ROUND_0_ACCURACY, ROUND_0_ACCURACY, 1 - ROUND_0_ACCURACY])
        weight *= chance(second, [accuracy(gain(first, juror)) for juror in range(3)])
        for juror in range(3):
            seen = [gain(first, juror), gain(second, juror)]
            heeded = {"last": seen[1:], "random": seen, "average": [np.mean(seen)]}[feedback]
            responses = [(accuracy(each), math.log(max(abs(each) / 2, 1))) for each in heeded]
            expected += weight / 3 * np.mean(responses, axis=0)
    population = replace(Population.of(2 / 3), feedback=feedback)
    found = simulate(threshold_table(3, 7), population, rounds=2, engine="agent", runs=100_000)
    assert_agrees(found, "vote_accuracy", expected[0], 2)
    assert_agrees(found, "effort", expected[1], 2)


def test_a_jury_is_drawn_from_the_pool_without_replacement():
    found = simulate(
        threshold_table(5, 3), Population.of(0.7), initial_effort=50, rounds=1, pool=10, runs=20_000
    )
    assert_agrees(found, "verdict_accuracy", stats.hypergeom.sf(2, 10, 7, 5), 0)


def test_a_pool_of_like_jurors_learns_from_disputes_it_did_not_hear():
    table = award_loss_table(5, 10, 10)
    sitting = simulate(table, Population.of(1), rounds=1)
    found = simulate(table, Population.of(1), rounds=1, pool=40, runs=10_000)
    assert_agrees(found, "effort", sitting.effort)
    assert_agrees(found, "vote_accuracy", sitting.vote_accuracy)


def test_absent_jurors_do_no_work_and_forfeit_the_deposit():
    found = simulate(Table([-2, -2, -2]), alike(absence=0.4), rounds=1, runs=20_000)
    revealed = stats.binom.pmf(range(4), 3, 0.6)
    x = ROUND_0_ACCURACY
    assert_agrees(found, "verdict_accuracy", revealed @ [0, x, x, x**3 + 3 * x**2 * (1 - x)], 0)
    assert_agrees(found, "effort", [0.6, 0])
    assert found.cost == pytest.approx([-6, -6])


def test_a_jury_that_never_comes_is_never_right():
    described = simulate(threshold_table(3, 5), alike(absence=1), rounds=1, runs=30).describe()
    assert described["final"] == 0
    assert described["rounds"][1]["vote_accuracy"] is None


def test_blind_voters_are_right_together_or_wrong_together():
    population = Population((JurorClass("blind", 0.4, always_votes=2), JurorClass("honest", 0.6)))
    found = simulate(threshold_table(5, 3), population, rounds=1, runs=20_000)
    x = ROUND_0_ACCURACY
    assert_agrees(found, "verdict_accuracy", (1 - (1 - x) ** 3 + x**3) / 2, 0)
    assert found.effort[0] == pytest.approx(0.6)


@pytest.mark.parametrize(("excess", "effort", "final"), [(-0.01, math.log(5), 1), (0.01, 0, 0.5)])
def test_a_bribe_works_once_half_of_it_beats_the_gain_from_work(excess, effort, final):
    price = 2 * ((0.9 - 0.5) * 10 - math.log(5))
    found = simulate(threshold_table(51, 10), alike(bribe=Bribe(price + excess)), rounds=1)
    assert found.effort[1] == pytest.approx(effort)
    assert_agrees(found, "verdict_accuracy", final, 1)


def test_misleading_cases_set_a_ceiling_that_no_award_passes():
    difficulty = Difficulty(0.8, 0.25)
    cases = stats.beta(2.4, 0.6)
    population = Population.of(1, Model(difficulty=difficulty))
    found = simulate(threshold_table(101, 1e6), population, initial_effort=50, rounds=3, runs=4000)
    assert found.verdict_ceiling == pytest.approx(cases.sf(0.5))
    assert_agrees(found, "verdict_accuracy", stats.betabinom.sf(50, 101, 2.4, 0.6), 0)
    assert np.all(found.intervals["verdict_accuracy"].low <= cases.sf(0.5))


@pytest.mark.parametrize(
    ("population", "pool", "obstacle"),
    [
        (Population.of(), 8, "a pool larger than the jury"),
        (replace(Population.of(), feedback=Feedback.RANDOM), None, "random feedback"),
        (Population.of(1, Model(difficulty=Difficulty(0.9, 0.1))), None, "cases that differ"),
        (alike(absence=0.1), None, "absent jurors"),
        (alike(always_votes=1), None, "always vote one label"),
        (alike(bribe=Bribe(1)), None, "bribed jurors"),
    ],
)
def test_what_the_chain_cannot_express_is_sampled_and_named(population, pool, obstacle):
    request = {"table": threshold_table(3, 5), "population": population, "pool": pool}
    found = simulate(**request, rounds=1, runs=30)
    assert found.engine == "agent"
    assert obstacle in found.reason
    with pytest.raises(InputError, match=obstacle):
        simulate(**request, engine="exact")


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"rounds": 10_001}, "rounds must be from 1 to 10,000"),
        ({"pool": 2}, "pool for a jury of 3 must be from 3"),
        ({"runs": 29}, "runs must be from 30"),
        ({"initial_effort": math.nan}, "initial effort"),
        ({"engine": "fast"}, "engine must be one of"),
        ({"pool": 10_000, "runs": 10**6}, "the limit is 10,000,000,000"),
    ],
)
def test_requests_past_the_limits_are_refused(request_, message):
    with pytest.raises(InputError, match=message):
        simulate(threshold_table(3, 5), Population.of(), **request_)
