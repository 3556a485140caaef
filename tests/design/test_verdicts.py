from dataclasses import replace

import pytest
from pytest import approx
from scipy import stats

from tests.design import oracle
from triobol.design import ConflictError, Constraints, design_for_verdicts
from triobol.game.difficulty import Difficulty
from triobol.game.model import Model
from triobol.game.population import Feedback, Population
from triobol.simulate import simulate

PAPER = Population.of(0.75)
VARIED = replace(
    Population.of(0.8, Model(difficulty=Difficulty(0.9, 0.25))), feedback=Feedback.AVERAGE
)


def cost(table):
    return table.jurors * oracle.pay(table.payments, table.details["target"])


def test_the_reference_search_with_finer_targets():
    table = design_for_verdicts(0.99, PAPER)
    target = table.details["target"]
    assert table.jurors == 41
    assert 0.76 < target <= 0.77
    assert cost(table) <= 31.84
    assert table.details["goal"]["achieved"] == approx(oracle.last_verdict(table.payments, 31))
    assert oracle.last_verdict(table.payments, 31) >= 0.99
    assert oracle.last_verdict(oracle.two_level(41, target - 0.001), 31) < 0.99


def test_no_jury_size_does_better():
    table = design_for_verdicts(0.9, Population.of(1.0), rounds=5)
    assert oracle.last_verdict(table.payments, table.jurors, 5) >= 0.9
    for jurors in range(2, 60):
        affordable = [x / 1000 for x in range(501, 1000)]
        target = max(x for x in affordable if jurors * oracle.effort(x) < cost(table) - 1e-6)
        rival = oracle.two_level(jurors, target)
        assert not oracle.falls_at(rival, target) or oracle.last_verdict(rival, jurors, 5) < 0.9


def test_the_goal_holds_under_constraints_and_at_the_dearest_effort():
    wanted = Constraints(non_negative=True, cost_range=(1, 1.5))
    table = design_for_verdicts(0.9, PAPER, jurors=15, constraints=wanted)
    assert table.payments.min() == 0
    assert oracle.last_verdict(table.payments / 1.5, 11) >= 0.9


def test_too_small_a_jury_is_told_what_it_can_reach():
    with pytest.raises(ConflictError, match="jury of 15") as refusal:
        design_for_verdicts(0.99, PAPER, jurors=15)
    nearest = refusal.value.nearest["verdict_accuracy"]
    assert nearest == approx(oracle.last_verdict(oracle.two_level(15, 0.999), 11), abs=0.001)
    assert design_for_verdicts(nearest, PAPER, jurors=15).details["goal"]["achieved"] >= nearest


def test_too_low_a_fee_is_told_the_lowest():
    def search(fee):
        return design_for_verdicts(0.8, PAPER, rounds=10, constraints=Constraints(max_fee=fee))

    with pytest.raises(ConflictError, match="fee of at most 5") as refusal:
        search(5)
    lowest = refusal.value.nearest["max_fee"]
    assert 0.999 * lowest <= search(lowest).fee <= lowest


def test_a_constraint_that_no_target_meets_is_eased():
    with pytest.raises(ConflictError) as refusal:
        design_for_verdicts(
            0.9, PAPER, jurors=15, constraints=Constraints(max_tipping_point=0.5001)
        )
    eased = Constraints(**refusal.value.nearest)
    table = design_for_verdicts(0.9, PAPER, jurors=15, constraints=eased)
    assert oracle.curve(table.payments, eased.max_tipping_point) >= 1


def test_half_informed_is_refused_though_three_seats_would_round_to_a_majority():
    with pytest.raises(ConflictError, match="favour the truth"):
        design_for_verdicts(0.55, Population.of(0.5), rounds=1)


def test_a_goal_above_the_ceiling_is_refused_with_one_that_can_be_met():
    ceiling = stats.beta(2.7, 0.3).sf(0.5)
    with pytest.raises(ConflictError, match=f"above the ceiling.*{ceiling:.4f}") as refusal:
        design_for_verdicts(0.99, VARIED, jurors=21, rounds=10)
    nearest = refusal.value.nearest["verdict_accuracy"]
    assert nearest < ceiling
    assert design_for_verdicts(nearest, VARIED, jurors=21, rounds=10).jurors == 21


def test_a_sampled_goal_holds_in_another_sample():
    table = design_for_verdicts(0.8, VARIED, rounds=3)
    assert simulate(table, VARIED, rounds=3, runs=20_000, seed=99).final >= 0.8
