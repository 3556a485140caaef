import re

import numpy as np
import pytest
from pytest import approx

from tests.design import oracle
from triobol.audit import audit
from triobol.audit.render.summary import conclusion
from triobol.files.tables import read_table
from triobol.game.difficulty import Difficulty
from triobol.game.effort import Exponential
from triobol.game.model import Model
from triobol.game.population import JurorClass, Population
from triobol.game.rules import kleros_table, threshold_table
from triobol.game.table import Table
from triobol.simulate.paper.published_table import published_table

SOUND = oracle.two_level(31, 0.8)


def checks(payments, **settings):
    table = payments if isinstance(payments, Table) else Table(payments)
    return {each.check.value: each for each in audit(table, **settings).findings}


def errors(payments, **settings):
    """Those about the equilibrium. Verdicts in repeated play have tests of their own."""
    found = checks(payments, **settings).items()
    return [name for name, each in found if each.severity == "error" and name != "coin-toss"]


def test_a_sound_table_has_one_warning():
    assert list(checks(SOUND, target=0.8)) == ["blind-consensus", "thin-profit", "hiding-pays"]


@pytest.mark.parametrize("bonus", [0, 0.05, 0.3, 10])
def test_serving_turns_into_a_loss_at_the_profit_margin(bonus):
    report = audit(Table(SOUND + bonus))
    margin = report.analysis.profit_margin
    assert ("thin-profit" in checks(SOUND + bonus)) == (margin < 1.2)
    # Effort that is c times as dear is the same game as pay that is c times as small.
    assert errors((SOUND + bonus) / (0.99 * margin)) == []
    expected = "no-effort" if bonus == 10 else "unprofitable"
    assert errors((SOUND + bonus) / (1.01 * margin)) == [expected]


def test_a_weak_start_is_blamed_on_the_initial_effort():
    slow = Population.of(model=Model(Exponential(rate=0.1)))
    assert "--initial-effort" in checks(10 * SOUND, population=slow)["verdicts-drift"].remedy
    assert "verdicts-drift" not in checks(10 * SOUND, population=slow, initial_effort=10)


def test_jurors_who_swing_between_the_sides_are_not_said_to_be_idle():
    assert "will not settle" in conclusion(audit(Table([5, 3, 1, -4, -9])))
    assert "coin tosses" in conclusion(audit(Table([2, 2, 2])))


@pytest.mark.parametrize("payments", [[1.0], [2, 2, 2], [5, 0, -5], SOUND / 2])
def test_no_effort(payments):
    assert errors(payments) == ["no-effort"]


def test_the_remedy_for_no_effort_works():
    remedy = checks(SOUND / 4)["no-effort"].remedy
    factor = float(remedy.split(" by ")[1].split(",")[0])
    assert "no-effort" not in checks(SOUND / 4 * factor)


@pytest.mark.parametrize("target", [0.79, 0.81])
def test_target_missed(target):
    assert errors(SOUND, target=target) == ["target-missed"]


def test_the_papers_published_table():
    report = audit(published_table(), target=0.75)
    assert [each.check for each in report.errors] == ["unstable-target", "coin-toss"]
    assert {"effort-dies-out", "thin-margin"} <= {each.check for each in report.findings}
    assert [(each.accuracy, each.stable) for each in report.equilibria] == [
        (approx(0.75, abs=1e-4), False),
        (approx(0.7875, abs=1e-4), True),
    ]
    assert report.analysis.dynamics.final == approx(0.5012, abs=1e-4)


@pytest.mark.parametrize("percent", range(51, 100))
def test_the_authors_tables_are_unstable_up_to_77(shared_data, percent):
    found = errors(read_table(shared_data / f"paper/tables/0_{percent}.csv"), target=percent / 100)
    assert found == (["unstable-target"] if percent <= 77 else [])


@pytest.mark.parametrize(
    ("name", "unstable", "stable"),
    [("0_51", 0.51, 0.9953), ("0_60", 0.6, 0.9359), ("0_99", 0.5202, 0.99)],
)
def test_the_authors_equilibria(shared_data, name, unstable, stable):
    found = audit(read_table(shared_data / f"paper/tables/{name}.csv")).equilibria
    assert [each.accuracy for each in found] == approx([unstable, stable], abs=1e-4)
    assert [each.stable for each in found] == [False, True]


def test_the_papers_relaxed_tables(shared_data):
    source = shared_data.parent / "paper.tex"
    if not source.exists():
        pytest.skip("the paper's source, whose figures hold these tables, is absent")
    curves = re.findall(r"coordinates\s*{([^}]*)}", source.read_text())
    low, high = (
        audit(Table([float(y) for y in re.findall(r",\s*([^)]+)\)", curves[place])]))
        for place in (4, 7)
    )
    assert [each.accuracy for each in low.equilibria] == approx([0.5064, 0.9966], abs=1e-4)
    assert low.equilibria[-1].expected_payment == approx(146, abs=1)
    assert [each.accuracy for each in high.equilibria] == approx([0.5149, 0.9924], abs=1e-4)
    numbers = high.errors[0].numbers
    assert high.errors[0].check == "unprofitable"
    assert (numbers["expected_payment"], numbers["effort"]) == approx((1.5, 4.2), abs=0.05)


def test_unprofitable_gives_the_shortfall():
    assert checks(SOUND - 0.25)["unprofitable"].numbers["shortfall"] == approx(0.25)
    assert checks(SOUND + 0.1, gas_cost=0.3)["unprofitable"].numbers["shortfall"] == approx(0.2)
    assert errors(SOUND + 0.3, gas_cost=0.3) == []


def test_thin_margin_is_the_curves_peak():
    payments = oracle.two_level(31, 0.7)
    peak = oracle.curve(payments, np.linspace(0.5, 0.7, 2001)).max()
    assert checks(payments)["thin-margin"].numbers["cost_margin"] == approx(peak, rel=1e-5)


def test_three_jurors_forget():
    finding = checks(oracle.two_level(3, 0.9))["verdicts-drift"]
    assert finding.numbers["final_verdict_accuracy"] == approx(0.5, abs=1e-4)


def test_five_jurors_toss_coins_which_fails_an_audit_but_not_a_design():
    report = audit(Table(oracle.two_level(5, 0.82)), target=0.82)
    (finding,) = report.errors
    assert finding.check == "coin-toss"
    assert finding.numbers["final_verdict_accuracy"] == approx(0.5, abs=1e-3)
    lenient = report.lenient()
    assert not lenient.fails()
    assert (lenient.findings[0].check, lenient.findings[0].severity) == ("coin-toss", "warning")


def test_coin_toss_begins_at_60_percent():
    # With a threshold of 2.6, the last verdict is right 32.6% and 65.5% of the time.
    table = threshold_table(100, 2.6)
    assert "coin-toss" in checks(table, population=Population.of(0.3))
    assert "coin-toss" not in checks(table, population=Population.of(0.6))


@pytest.mark.parametrize("jurors", [7, 15, 31])
def test_kleros_breaks_lemma_4(jurors):
    assert "not-simple" in checks(kleros_table(jurors, 3, 6))
    assert "not-simple" not in checks(threshold_table(jurors, 9))


def test_blind_consensus_must_beat_honest_work():
    numbers = checks(SOUND + 1)["blind-consensus"].numbers
    assert (numbers["unanimous_payment"], numbers["honest_utility"]) == approx((SOUND[-1] + 1, 1))
    assert "blind-consensus" not in checks([SOUND[0] - 2, *SOUND[1:-1] + 0.01, 0])


def test_a_coarse_unit_spoils_a_sound_table():
    assert errors(SOUND, target=0.8, unit_wei=10**9) == []
    report = audit(Table(oracle.two_level(31, 0.82)), target=0.82, unit_wei=1)
    assert set(report.payments_wei) == {-4, 2}
    assert "target-missed" in [each.check for each in report.errors]


def test_the_ceiling_is_stated_and_a_target_above_it_missed():
    population = Population.of(model=Model(difficulty=Difficulty(0.75, 0.2)))
    found = checks(SOUND * 5, population=population, target=0.8, rounds=3)
    # Beta(3, 1) is below 1/2 with chance 1/8.
    assert found["accuracy-ceiling"].numbers["verdict_ceiling"] == approx(7 / 8)
    assert "No effort takes these jurors past 0.7500" in found["target-missed"].message


def test_jurors_outside_the_model_are_declared():
    population = Population((JurorClass("a", 0.8), JurorClass("b", 0.2, always_votes=1)))
    assert checks(SOUND, population=population, rounds=3)["outside-model"].numbers["share"] == 0.2
