import math

import numpy as np
import pytest

from triobol.game.effort import Exponential
from triobol.game.population import Bribe
from triobol.game.response import Evidence, appraise, appraise_bribe, best_response, respond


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
    assert not response.unread


def test_the_incentive_is_the_papers_difference_times_the_cases_clarity():
    pay = np.array([2.0, -3.0])
    assert appraise(pay, Evidence.of([1, 0], [0, 1], 1.0)).tolist() == [5, 2.5, -2.5]
    assert appraise(pay, Evidence.of([1, 0], [0, 1], 0.75))[0] == 2.5
    assert appraise(pay, Evidence.of([0, 1], [1, 0], 1.0))[0] == -5


def test_a_bribe_is_taken_once_it_beats_honest_work():
    # For a prize of 8, work earns 8 * (7/8 - 1/2) - ln 4 over a coin, and half the bribe besides.
    price, even = 2 * (3 - math.log(4)), Evidence.of([0.5, 0.5], [0.5, 0.5], 1.0)
    honest, sold = (
        respond(Exponential(), np.array([8.0]), appraise_bribe(Bribe(amount, 2), even))
        for amount in (price - 1e-9, price + 1e-9)
    )
    assert not honest.unread
    assert (sold.unread, sold.effort, sold.best_labels.tolist()) == (True, 0, [False, True])


@pytest.mark.parametrize(("prior", "skips"), [(0.616, False), (0.617, True)])
def test_the_common_label_beats_work_past_the_highest_safe_prior(prior, skips):
    # An incentive of 5 sustains an accuracy of 0.8, where the edge is 0.8 - ln(2.5) / 5 = 0.6167.
    prospects = sum(
        share * appraise(5 * truth, Evidence.of(truth, 1 - truth, 1.0))
        for share, truth in zip((prior, 1 - prior), np.eye(2), strict=True)
    )
    assert respond(Exponential(), prospects).unread == skips


def test_a_tie_goes_to_work_whatever_the_rounding():
    assert not best_response(Exponential(), 0.0, np.array([1e-16, -1e-16, 0])).unread


@pytest.mark.parametrize("choices", [2, 3, 5])
def test_no_effort_or_way_of_voting_beats_the_best_response(choices):
    generator = np.random.default_rng(choices)
    efforts = np.linspace(0, 7, 2001)[:, np.newaxis]
    kinds = set()
    for _ in range(40):
        # A docket of twelve cases, each with its own pay, favoured label, rivals and accuracy.
        shares, pays = generator.dirichlet([3] * 12), generator.normal(0, 6, (12, choices))
        favoured = np.eye(choices)[generator.integers(choices, size=12)]
        pays += favoured * generator.normal(0, 20 * choices)
        rivals = (1 - favoured) * generator.random((12, choices))
        rivals /= rivals.sum(axis=1, keepdims=True)
        cases = list(
            zip(shares, pays, favoured, rivals, generator.uniform(0.6, 1, 12), strict=True)
        )

        utilities = [shares @ pays]
        for follows in (True, False):
            utility = -efforts[:, 0]
            for share, pay, first, others, accuracy in cases:
                right = 1 / choices + (accuracy - 1 / choices) * (1 - np.exp(-efforts))
                signals = right * first + (1 - right) * others
                utility = utility + share * (
                    (signals if follows else (1 - signals) / (choices - 1)) @ pay
                )
            utilities.append(utility)

        seen = [(share, pay, Evidence.of(*case)) for share, pay, *case in cases]
        response = respond(Exponential(), sum(share * appraise(*rest) for share, *rest in seen))
        accuracy = Exponential().accuracy(response.effort)
        earned = -response.effort + sum(
            share * response.vote_chances(evidence.signal_chances(accuracy)) @ pay
            for share, pay, evidence in seen
        )
        assert earned == pytest.approx(np.concatenate(utilities).max(), abs=1e-4)
        kinds.add("unread" if response.unread else bool(response.follows_signal))
    assert kinds == {"unread", True, False}
