"""Bots on chain against the paper's closed form, and against both simulation engines."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from triobol.bots.cases import Case
from triobol.bots.panel import Panel
from triobol.bots.plan import Plan
from triobol.game.difficulty import Difficulty
from triobol.game.effort import Exponential, Hyperbolic
from triobol.game.population import Bribe, Feedback, JurorClass, Population
from triobol.game.table import Table
from triobol.simulate import simulate

# In standard errors. Chance alone passes it about once in a thousand comparisons.
LIMIT = 3.5

MIXED = Population(
    (
        JurorClass("experts", 0.35, effort_function=Exponential(rate=2)),
        JurorClass("regulars", 0.25, effort_function=Hyperbolic(rate=3), absence=0.3),
        JurorClass("misled", 0.15, informed=False),
        JurorClass("blind", 0.1, always_votes=2),
        JurorClass("bribed", 0.15, bribe=Bribe(6, label=1)),
    ),
    Difficulty(mean=0.9, correlation=0.15),
)


def true_vote_chance(gain):
    """Corollary 8, for f(e) = 1 - exp(-e)/2."""
    return 0.5 if abs(gain) <= 2 else 1 - 1 / gain if gain > 0 else -1 / gain


def deviations(votes, law):
    """How many standard errors the true votes are from what a law expects."""
    chances = np.array([law(gain) for gain, _ in votes])
    excess = sum(is_true for _, is_true in votes) - chances.sum()
    return abs(excess) / math.sqrt((chances * (1 - chances)).sum())


def test_bots_vote_with_the_chances_of_corollary_8(play_on_anvil):
    # So shallow a table that play wanders between truth, indifference and the mirror image.
    jurors, slope = 15, 0.6
    table = Table(slope * np.arange(jurors))
    groups = defaultdict(list)
    for seed, informed in enumerate([1.0, 0.0]):
        game = play_on_anvil(
            Plan.of(table, Population.of(informed), rounds=70, seed=seed, relay=True)
        )
        for before, played in pairwise(game.rounds):
            were_true = {seat.juror for seat in before.seats if seat.vote == before.truth}
            for seat in played.seats:
                gain = slope * (2 * len(were_true - {seat.juror}) - (jurors - 1))
                assert seat.effort == pytest.approx(math.log(max(abs(gain) / 2, 1)))
                regime = 0 if abs(gain) <= 2 else np.sign(gain)
                groups[informed, regime].append((gain, seat.vote == played.truth))

    assert len(groups) == 6
    for votes in groups.values():
        assert len(votes) > 100
        assert deviations(votes, true_vote_chance) < LIMIT
    # The sample is large enough to refute a neighbouring law.
    working = [vote for informed in (0, 1) for vote in groups[informed, 1]]
    assert deviations(working, lambda gain: true_vote_chance(2 * gain)) > LIMIT


def measure(play, plan, games):
    """For each game and round, the measures that a simulation also reports."""
    results = [play(replace(plan, seed=seed)) for seed in range(games)]
    measures = {
        "verdict_accuracy": lambda played: played.is_right,
        "vote_accuracy": lambda played: played.vote_accuracy,
        "effort": lambda played: played.effort,
        "cost": lambda played: played.cost_wei / plan.unit_wei,
    }
    return {
        name: np.array([[of(played) for played in game.rounds] for game in results], dtype=float)
        for name, of in measures.items()
    }


def largest_gap(measured, plan, engine):
    """In standard errors over the games: for round 0, and for the mean of the later rounds."""
    settings = {"rounds": plan.rounds, "pool": plan.pool, "initial_effort": plan.initial_effort}
    model = simulate(plan.table, plan.population, engine=engine, runs=20_000, **settings)
    gaps = []
    for name, values in measured.items():
        errors = values - getattr(model, name)
        # Round 0's effort may have no variance, and nor may a few dozen single verdicts.
        parts = [errors[:, 1:]] + [errors[:, :1]] * (name in ("vote_accuracy", "cost"))
        for part in parts:
            by_game = part.mean(axis=1)
            gaps.append(abs(by_game.mean()) / by_game.std(ddof=1) * math.sqrt(len(by_game)))
    return max(gaps)


def test_bots_agree_with_both_engines_on_the_papers_jurors(play_on_anvil):
    table = Table([-3] * 4 + [2] * 5)
    plan = Plan.of(table, Population.of(7 / 9), initial_effort=2, rounds=2, relay=True)
    measured = measure(play_on_anvil, plan, games=16)
    assert largest_gap(measured, plan, "exact") < LIMIT
    assert largest_gap(measured, plan, "agent") < LIMIT
    weaker = replace(plan, table=Table(0.7 * table.payments))
    assert largest_gap(measured, weaker, "exact") > LIMIT


@pytest.mark.parametrize("feedback", [Feedback.AVERAGE, Feedback.RANDOM])
def test_bots_agree_with_the_agent_engine_on_a_mixed_pool(play_on_anvil, feedback):
    population = replace(MIXED, feedback=feedback)
    plan = Plan.of(Table([-6] * 4 + [4] * 5), population, rounds=3, pool=13, relay=True)
    measured = measure(play_on_anvil, plan, games=14)
    assert largest_gap(measured, plan, "agent") < LIMIT
    assert largest_gap(measured, replace(plan, population=Population.of()), "agent") > LIMIT


def offline_game(plan, seed):
    """The bots' own reasoning, with a tally in place of the chain: far more games in the time."""
    nature, generator = np.random.default_rng(seed).spawn(2)
    wallets = [SimpleNamespace(address=str(number)) for number in range(plan.pool)]
    panel = Panel(wallets, plan.table, plan.population, plan.initial_effort, generator)
    truths = [*range(1, plan.population.choices + 1), *[None] * plan.rounds]
    course = []
    for truth in truths:
        case = Case(plan.population, nature, truth)
        seated = [panel.bots[str(n)] for n in nature.permutation(plan.pool)[: plan.table.jurors]]
        decided = {bot.juror.address: bot.juror.decide(bot.senses.examine(case)) for bot in seated}
        panel.learn(case, {juror: each.vote for juror, each in decided.items()})
        revealed = [each.vote == case.truth for each in decided.values() if each.vote]
        seats = np.mean([(each.effort, each.unread) for each in decided.values()], axis=0)
        course.append([np.mean(revealed), *seats])
    return np.mean(course[-plan.rounds :], axis=0)


@pytest.mark.parametrize(
    ("rows", "docket"),
    [
        (2, {"prior": 0.7, "feedback": Feedback.RANDOM}),
        (3, {"prior": (0.5, 0.3, 0.2), "rival_concentration": 0.4}),
        (1, {"choices": 4, "feedback": Feedback.AVERAGE}),
    ],
    ids=str,
)
def test_bots_weigh_each_label_as_the_agent_engine_does(rows, docket):
    table = Table.from_entries([[-6] * 3 + [4 + 3 * row] * 4 for row in range(rows)])
    plan = Plan.of(table, replace(MIXED, **docket), rounds=3, pool=10)
    games = np.array([offline_game(plan, seed) for seed in range(300)])

    def gap(table):
        model = simulate(table, plan.population, rounds=plan.rounds, pool=plan.pool, runs=4000)
        expected = np.mean([model.vote_accuracy[1:], model.effort[1:], model.unread[1:]], axis=1)
        return np.max(np.abs(games.mean(axis=0) - expected) / stats.sem(games))

    assert gap(table) < LIMIT < gap(table.with_entries(0.7 * table.entries))


def test_bots_on_chain_agree_with_the_agent_engine_on_a_lopsided_docket(play_on_anvil):
    table = Table.by_choice([[-4] * 4 + [1] * 5, [-4] * 4 + [8] * 5])
    plan = Plan.of(table, replace(Population.of(7 / 9), prior=0.75), rounds=2, relay=True)
    measured = measure(play_on_anvil, plan, games=10)
    assert largest_gap(measured, plan, "agent") < LIMIT
    assert largest_gap(measured, replace(plan, table=Table(table.entries[1])), "agent") > LIMIT
