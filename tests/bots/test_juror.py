"""A bot's reasoning, with no chain."""

import math

import numpy as np
import pytest

from triobol.bots.cases import Case, Senses
from triobol.bots.juror import Ballots, Decision, Disposition, Hindsight, Juror
from triobol.game.difficulty import Difficulty
from triobol.game.effort import Exponential
from triobol.game.population import Bribe, Feedback, JurorClass, Population
from triobol.game.response import Evidence, appraise_bribe
from triobol.game.table import Table

# Joining m of the four others gains d(m) = -16, -8, 0, 8, 16, and the best effort is ln(|d| / 2).
TABLE = Table([0, 4, 8, 12, 16])
FOR_ONE = Hindsight(Evidence.of([1, 0], [0, 1], 1.0))


def juror(feedback=Feedback.LAST, **traits):
    disposition = Disposition(Exponential(), 0.7, feedback, **traits)
    return Juror("me", disposition, np.random.default_rng(1))


def ballots(mine, *others):
    return Ballots(TABLE, 2, {"me": mine, **{f"seat {n}": vote for n, vote in enumerate(others)}})


def sees_two(effort):
    return 2


def test_round_zero_follows_the_signal_at_the_initial_effort():
    assert juror().decide(sees_two) == Decision(2, 0.7)


@pytest.mark.parametrize("mine", [1, 2, None])
@pytest.mark.parametrize(
    ("others", "vote", "effort"),
    [
        ((1, 1, 1, 1), 2, math.log(8)),
        ((1, 1, 1, 2), 2, math.log(4)),
        ((1, 1, 2, 2), 2, 0),
        ((1, 2, 2, 2), 1, math.log(4)),
    ],
)
def test_she_responds_to_the_others_votes_and_not_her_own(mine, others, vote, effort):
    bot = juror()
    bot.learn(ballots(mine, *others), FOR_ONE)
    assert bot.decide(sees_two) == Decision(vote, pytest.approx(effort))


def test_without_a_seat_she_takes_the_last():
    bot = juror()
    bot.learn(Ballots(TABLE, 2, dict(zip("abcde", (2, 1, 1, 1, 1), strict=True))), FOR_ONE)
    assert bot.decide(sees_two).effort == pytest.approx(math.log(4))


def test_a_murky_case_makes_work_look_less_useful():
    bot = juror()
    bot.learn(ballots(1, 1, 1, 1, 1), Hindsight(Evidence.of([1, 0], [0, 1], 0.625)))
    assert bot.decide(sees_two).effort == pytest.approx(math.log(2))


@pytest.mark.parametrize(
    ("feedback", "gains"),
    [(Feedback.LAST, {8}), (Feedback.AVERAGE, {12}), (Feedback.RANDOM, {8, 16})],
)
def test_feedback_chooses_among_past_rounds(feedback, gains):
    bot = juror(feedback)
    bot.learn(ballots(1, 1, 1, 1, 1), FOR_ONE)
    bot.learn(ballots(1, 1, 1, 1, 2), FOR_ONE)
    assert {round(2 * math.exp(bot.decide(sees_two).effort)) for _ in range(30)} == gains


@pytest.mark.parametrize(("amount", "vote"), [(3.2, 2), (3.3, 1)])
def test_a_bribe_is_taken_above_twice_the_gain_from_work(amount, vote):
    # At d = 8 work gains 8 (7/8 - 1/2) - ln 4 = 1.614 over a coin.
    bot = juror(offer=appraise_bribe(Bribe(amount, 1), Evidence.of([0.5] * 2, [0.5] * 2, 1)))
    bot.learn(ballots(1, 1, 1, 1, 2), FOR_ONE)
    assert bot.decide(sees_two).vote == vote


def test_absent_and_blind_jurors_do_no_work():
    assert juror(absence=1.0).decide(sees_two) == Decision(None, 0)
    assert juror(always_votes=1).decide(sees_two) == Decision(1, 0, unread=True)


@pytest.mark.parametrize(
    ("informed", "case_accuracy", "chance", "opinion"),
    [(True, 1, 7 / 8, 2), (False, 1, 1 / 8, 1), (True, 0.25, 5 / 16, 1), (False, 0.25, 11 / 16, 2)],
)
def test_signals_depend_on_the_type_and_the_case(
    informed, case_accuracy, chance, opinion, monkeypatch
):
    senses = Senses(JurorClass("any", 1, informed), np.random.default_rng(2))
    monkeypatch.setattr(Difficulty, "draw", lambda *_: np.array([case_accuracy]))
    case = Case(Population.of(), np.random.default_rng(0), truth=2)
    examine = senses.examine(case)
    true_signals = [examine(math.log(4)) == 2 for _ in range(2000)]
    assert np.mean(true_signals) == pytest.approx(chance, abs=0.035)
    # Hindsight shows the label that the case leaned to, and how clearly, but not why.
    hindsight = senses.hindsight(case, kinds=1)
    assert (hindsight.kind, hindsight.evidence.blank.tolist()) == (0, [0.5, 0.5])
    assert hindsight.evidence.pull[opinion - 1] == abs(2 * case_accuracy - 1)
