from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from tests.design import oracle
from triobol.audit import audit
from triobol.design import ConflictError, Constraints, attempts, design
from triobol.errors import InputError


def table_for(jurors, target, method="stable", **constraints):
    return design(jurors, target, method=method, constraints=Constraints(**constraints)).payments


def refusal_of(jurors, target, **constraints):
    with pytest.raises(ConflictError) as refusal:
        table_for(jurors, target, **constraints)
    return refusal.value


def assert_meets(payments, target, wanted):
    """Every promise of a stable table, from the oracle alone."""
    jurors, (low, high) = len(payments), wanted.cost_range
    rounding = 1e-6 * np.ptp(payments)
    assert oracle.curve(payments, target) == approx(high, rel=1e-7)
    assert oracle.falls_at(payments, target)
    assert np.diff(payments - payments[::-1]).min() >= -rounding
    assert payments[jurors // 2 :].min() >= 0
    for cost in np.geomspace(low, high, 7):
        excess = lambda y, cost=cost: oracle.curve(payments, y) - cost * (1 - 1e-7)  # noqa: E731
        accuracy = brentq(excess, target, 1)
        effort = cost * oracle.effort(accuracy)
        utility = oracle.pay(payments, accuracy) - effort + rounding + 1e-3 * effort
        assert utility >= wanted.gas_cost
        assert not wanted.no_blind_gain or payments[-1] <= utility
    if wanted.budget_balance:
        assert np.ptp(oracle.outlays(payments)) <= jurors * rounding
    elif not wanted.no_blind_gain:
        assert np.diff(payments).min() >= 0
    assert not wanted.non_negative or payments.min() >= 0
    assert wanted.max_deposit is None or -payments.min() <= wanted.max_deposit
    assert wanted.max_fee is None or oracle.outlays(payments).max() <= wanted.max_fee
    if wanted.max_tipping_point is not None and wanted.max_tipping_point < target:
        accuracies = np.linspace(wanted.max_tipping_point, target, 50, endpoint=False)
        assert oracle.curve(payments, accuracies).min() >= high * (1 - 1e-7)


def assert_no_jackpot(payments, target, wanted):
    jurors, dearest = len(payments), wanted.cost_range[1]
    informed = round(0.75 * jurors + 0.01)
    wrong = 1 - oracle.last_verdict(payments / dearest, informed)
    plain = 1 - oracle.last_verdict(oracle.two_level(jurors, target), informed)
    assert wrong <= 1.1 * plain + (0.04 if wanted.budget_balance and jurors % 2 == 0 else 0.002)


@st.composite
def requests(draw):
    jurors = draw(st.integers(2, 45))
    options = {
        "non_negative": st.booleans(),
        "budget_balance": st.booleans(),
        "no_blind_gain": st.booleans(),
        "gas_cost": st.floats(0, 5),
        "cost_range": st.tuples(st.floats(0.2, 1), st.floats(1, 3)),
        "max_tipping_point": st.floats(0.51, 0.7),
        "max_deposit": st.floats(0, 6),
        "max_fee": st.floats(0, 10 * jurors),
    }
    constraints = Constraints(**draw(st.fixed_dictionaries({}, optional=options)))
    return jurors, draw(st.floats(0.6, 0.98)), constraints


@settings(max_examples=25)
@given(requests())
def test_any_combination_is_met_or_its_nearest_request_is(request):
    jurors, target, wanted = request
    try:
        payments = design(jurors, target, constraints=wanted).payments
    except ConflictError as refusal:
        assert "solver" not in str(refusal)
        changes = dict(refusal.nearest)
        jurors, target = changes.pop("jurors", jurors), changes.pop("target", target)
        for name, value in changes.items():
            wanted = replace(wanted, **{name: value or getattr(Constraints(), name)})
        payments = design(jurors, target, constraints=wanted).payments
    assert_meets(payments, target, wanted)
    assert_no_jackpot(payments, target, wanted)


@pytest.mark.parametrize(
    ("size", "constraints"),
    list(
        product(
            [(7, 0.8), (15, 0.9), (31, 0.8), (100, 0.75)],
            [{"non_negative": True}, {"max_deposit": 1}, {"budget_balance": True}],
        )
    ),
)
def test_the_constraints_that_invite_a_jackpot_get_none(size, constraints):
    payments = table_for(*size, **constraints)
    assert_meets(payments, size[1], Constraints(**constraints))
    assert_no_jackpot(payments, size[1], Constraints(**constraints))
    assert np.ptp(payments - payments[::-1]) <= 1.2 * 2 * np.ptp(oracle.two_level(*size))


@pytest.mark.parametrize("method", ["paper", "paper-relaxed"])
@pytest.mark.parametrize("jurors", [30, 31])
@pytest.mark.parametrize("name", ["non_negative", "budget_balance", "no_blind_gain"])
def test_constraints_leave_the_papers_incentives_alone(method, jurors, name):
    free, bound = table_for(jurors, 0.9, method), table_for(jurors, 0.9, method, **{name: True})
    assert bound - bound[::-1] == approx(free - free[::-1], abs=1e-6)


def test_the_papers_unstable_target_is_its_own_tipping_point():
    assert oracle.curve(table_for(15, 0.6, "paper", max_tipping_point=0.6), 0.6) == approx(1)


def test_without_negative_payments_a_seat_costs_at_least_x_times_the_incentive():
    assert oracle.pay(table_for(100, 0.75, non_negative=True), 0.75) == approx(0.75 * 4, rel=1e-6)
    # Three jurors' incentives do not depend on p(2), so it is cheapest at zero.
    assert table_for(3, 0.9, non_negative=True) == approx([0, 0, 12.5])


def test_gas_is_added_to_every_payment():
    assert table_for(31, 0.8, gas_cost=0.3) == approx(oracle.two_level(31, 0.8) + 0.3)


def test_a_cap_that_does_not_bind_changes_nothing():
    payments = table_for(31, 0.8, max_deposit=3.09, max_fee=59.5, max_tipping_point=0.556)
    assert payments == approx(oracle.two_level(31, 0.8))


def test_no_blind_gain_costs_deposit_and_clears_the_warning():
    table = design(31, 0.8, constraints=Constraints(no_blind_gain=True))
    assert table.deposit == approx(5.00, abs=0.005)
    assert oracle.pay(table.payments, 0.8) == approx(oracle.effort(0.8))
    assert "blind-consensus" not in [each.check for each in audit(table).findings]


def test_a_cost_range_is_designed_at_its_dear_end_and_audited_as_a_minimum():
    table = design(31, 0.8, constraints=Constraints(cost_range=(0.5, 2)))
    assert table.payments == approx(2 * oracle.two_level(31, 0.8))
    report = audit(table)
    assert report.errors == ()
    assert report.analysis.cost_margin > 2


@pytest.mark.parametrize(
    "constraints",
    [
        {"non_negative": True, "max_fee": 4200, "cost_range": (0.5, 1)},
        {"budget_balance": True, "max_deposit": 2},
        {"no_blind_gain": True, "gas_cost": 1, "max_tipping_point": 0.52},
    ],
)
@pytest.mark.parametrize("jurors", [1000, 1001])
def test_the_largest_juries(jurors, constraints):
    assert_meets(table_for(jurors, 0.75, **constraints), 0.75, Constraints(**constraints))


def test_a_refusal_names_only_the_constraints_in_conflict():
    refusal = refusal_of(100, 0.75, non_negative=True, max_fee=300, max_tipping_point=0.6)
    assert refusal.conflict == ("non_negative", "max_fee")
    # The least spread is 4, and a unanimous jury gets it.
    assert refusal.nearest == {"max_fee": 400.1}
    assert "--non-negative together with --max-fee 300" in str(refusal)


def test_separate_conflicts_are_all_eased():
    refusal = refusal_of(31, 0.8, max_tipping_point=0.52, max_fee=10)
    assert refusal.nearest == {
        "max_tipping_point": approx(0.555, abs=0.0011),
        "max_fee": approx(31 * 1.916553, abs=0.01),
    }


def test_a_fee_that_only_a_balanced_table_meets_says_so():
    assert "--budget-balance" in str(refusal_of(31, 0.8, max_fee=30))
    assert "--budget-balance" not in str(refusal_of(31, 0.8, max_fee=28))
    assert oracle.outlays(table_for(31, 0.8, max_fee=30, budget_balance=True)) == approx(
        31 * oracle.effort(0.8)
    )


def test_a_balanced_budget_always_pays_a_blind_jury():
    refusal = refusal_of(31, 0.8, budget_balance=True, no_blind_gain=True)
    assert refusal.nearest == {"no_blind_gain": None}


def test_a_small_even_jury_is_offered_one_more_seat_for_a_balanced_budget():
    assert refusal_of(4, 0.8, budget_balance=True).nearest == {"jurors": 5}


def test_a_wrong_answer_from_the_solver_is_not_passed_on(monkeypatch):
    solve = attempts.TableProgram.solve

    def slightly_off(program):
        table = solve(program)
        return type(table)(table.payments * 1.01)

    monkeypatch.setattr(attempts.TableProgram, "solve", slightly_off)
    assert "passes verification" in str(refusal_of(15, 0.9))


@pytest.mark.parametrize(
    "constraints",
    [
        {"max_deposit": -1},
        {"max_fee": float("nan")},
        {"gas_cost": float("inf")},
        {"max_tipping_point": 0},
        {"prior_range": (0.85, 0.75)},
        {"cost_range": (2, 0.5)},
    ],
)
def test_bad_constraints(constraints):
    with pytest.raises(InputError):
        Constraints(**constraints)


def test_a_tipping_point_lies_above_a_guess():
    with pytest.raises(InputError, match="max_tipping_point"):
        table_for(31, 0.8, max_tipping_point=0.5)
