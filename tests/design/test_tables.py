import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from tests.design import oracle
from triobol.audit import audit
from triobol.design import ConflictError, Constraints, design
from triobol.errors import InputError
from triobol.game.difficulty import Difficulty
from triobol.game.effort import Concave, Exponential, Hyperbolic
from triobol.game.model import Model
from triobol.game.population import JurorClass, Population
from triobol.simulate.paper.published_table import published_table


@pytest.mark.parametrize(
    ("jurors", "target", "minority", "majority", "tipping_point", "last_verdict"),
    [
        (3, 0.9, -9.765562, 2.734438, 0.600, 0.5000),
        (15, 0.9, -7.392376, 2.609610, 0.537, 0.9225),
        (31, 0.8, -3.084866, 1.916553, 0.555, 0.9782),
        (100, 0.75, -2.306853, 1.693147, 0.537, 0.9999),
    ],
)
def test_reference_tables(jurors, target, minority, majority, tipping_point, last_verdict):
    table = design(jurors, target)
    assert table.payments == approx(np.where(oracle.one_step(jurors), majority, minority), abs=1e-6)
    assert len(set(table.payments)) == 2
    report = audit(table)
    assert [each.check for each in report.errors] == ["coin-toss"] * (last_verdict < 0.6)
    assert report.analysis.tipping_point == approx(tipping_point, abs=5e-4)
    assert report.analysis.dynamics.final == approx(last_verdict, abs=5e-5)


def test_same_cost_as_the_papers_table_for_a_third_of_the_deposit_and_verdicts_that_last():
    ours, theirs = design(100, 0.75), published_table()
    assert oracle.pay(ours.payments, 0.75) == approx(math.log(2), rel=1e-12)
    assert oracle.pay(theirs.payments, 0.75) == approx(math.log(2), rel=1e-4)
    assert ours.deposit <= 2.31
    assert theirs.deposit == approx(7.228675, abs=1e-5)
    assert oracle.last_verdict(ours.payments, 75) >= 0.999
    assert oracle.last_verdict(theirs.payments, 75) == approx(0.5012, abs=1e-4)


@pytest.mark.parametrize(
    ("jurors", "peak"), [(3, 0.750), (5, 0.730), (7, 0.715), (15, 0.679), (31, 0.645), (100, 0.598)]
)
def test_stable_targets_begin_at_the_peak_of_the_two_level_curve(jurors, peak):
    with pytest.raises(ConflictError, match="No stable table") as refusal:
        design(jurors, peak - 0.001)
    lowest = refusal.value.nearest["target"]
    assert lowest == approx(peak, abs=0.0011)
    assert oracle.falls_at(design(jurors, lowest).payments, lowest)


@settings(max_examples=100)
@given(
    st.one_of(st.integers(1, 40), st.integers(1, 1001)),
    st.floats(0.51, 0.999),
    st.sampled_from(["stable", "stable", "paper", "paper-relaxed"]),
)
@example(1, 0.9, "stable")
@example(1, 0.9, "paper")
@example(2, 0.999, "stable")
@example(1001, 0.51, "stable")
@example(1001, 0.999, "stable")
@example(1001, 0.51, "paper")
@example(1001, 0.999, "paper-relaxed")
def test_each_design_is_right_or_rightly_refused(jurors, target, method):
    try:
        payments = design(jurors, target, method=method).payments
    except ConflictError as refusal:
        if jurors == 1:
            assert "lone juror" in str(refusal)
            return
        assert method == "stable"
        assert "No stable table" in str(refusal)
        # The gains of any table that meets Lemma 4 are a sum of these steps' gains.
        for count in range(jurors // 2 + 1, jurors + 1):
            step = (np.arange(1, jurors + 1) >= count).astype(float)
            assert not oracle.falls_at(step, target - 1e-5)
            if oracle.curve(step, target) < 1e-12:
                break
        return
    assert oracle.curve(payments, target) == approx(1.4 if "relaxed" in method else 1, rel=1e-8)
    assert oracle.pay(payments, target) == approx(oracle.effort(target), abs=1e-7)
    assert np.diff(payments).min() >= 0
    if method == "stable":
        assert oracle.falls_at(payments, target)
        assert payments == approx(oracle.two_level(jurors, target), rel=1e-7, abs=1e-7)
    else:
        assert np.diff(payments) == approx(np.ptp(payments) / (jurors - 1), rel=1e-6)


def test_the_paper_method_shares_the_papers_weakness():
    assert oracle.last_verdict(design(100, 0.75, method="paper").payments, 75) < 0.51


def test_hyperbolic_effort_with_a_rate_and_a_ceiling():
    # f = 0.95 - 0.45 / (1 + 2e) is 0.8 at e = 1, where its slope is 0.1.
    payments = design(31, 0.8, model=Model(Hyperbolic(rate=2, ceiling=0.95))).payments
    assert 0.1 * oracle.curve(payments, 0.8) / 0.2 == approx(1)
    assert oracle.pay(payments, 0.8) == approx(1)


def test_any_concave_function():
    function = Concave(lambda effort: 0.5 + math.tanh(effort) / 2)
    payments = design(21, 0.9, model=Model(function)).payments
    assert (1 - 0.8**2) / 2 * oracle.curve(payments, 0.9) / 0.1 == approx(1, rel=1e-6)
    assert oracle.pay(payments, 0.9) == approx(math.atanh(0.8), rel=1e-6)


@pytest.mark.parametrize("rate", [1e-8, 1e8])
def test_the_scale_of_effort_only_scales_the_table(rate):
    payments = design(31, 0.8, model=Model(Exponential(rate))).payments
    assert payments * rate == approx(oracle.two_level(31, 0.8))


def test_cases_that_differ_against_numerical_integration():
    difficulty = Difficulty(mean=0.8, correlation=0.1)
    payments = design(15, 0.75, model=Model(difficulty=difficulty)).payments
    depth = 0.25 / 0.3
    cases = stats.beta(7.2, 1.8)

    def mean(function):
        weighted = lambda a: function(a, 0.5 + (a - 0.5) * depth) * cases.pdf(a)  # noqa: E731
        return integrate.quad(weighted, 0, 1)[0]

    gain = mean(lambda a, x: (a - 0.5) * oracle.curve(payments, x) / (1 - x))
    assert (1 - depth) * gain == approx(1, rel=1e-6)
    assert mean(lambda a, x: oracle.pay(payments, x)) == approx(-math.log(1 - depth), rel=1e-6)


def test_a_target_above_the_ceiling_is_refused():
    with pytest.raises(ConflictError, match=r"ceiling .* is 0\.8\.") as refusal:
        design(15, 0.85, model=Model(difficulty=Difficulty(0.8, 0.1)))
    assert refusal.value.nearest == {"target": 0.799}


@pytest.mark.parametrize("constraints", [Constraints(), Constraints(budget_balance=True)])
def test_classes_with_different_effort_functions_all_stay(constraints):
    classes = (JurorClass("quick", 0.4, True, Exponential(3)), JurorClass("slow", 0.6))
    report = audit(design(15, 0.85, model=Population(classes), constraints=constraints))
    settled = report.analysis.settled
    assert report.errors == ()
    assert settled.accuracy == approx(0.85)
    assert settled.plays[0].accuracy > 0.9 > settled.plays[1].accuracy
    assert min(play.utility for play in settled.plays) == approx(0, abs=1e-8)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"jurors": 0}, "1 to 1,001"),
        ({"jurors": 1002}, "1 to 1,001"),
        ({"target": 0.5}, "target"),
        ({"target": math.nan}, "target"),
        ({"method": "best"}, "method"),
        ({"method": "paper-relaxed", "margin": 0.9}, "margin"),
    ],
)
def test_bad_arguments(arguments, named):
    with pytest.raises(InputError, match=named):
        design(**{"jurors": 15, "target": 0.9, **arguments})
