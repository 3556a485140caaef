"""Games of more than two choices, against a count of every tally."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from tests.game import tallies
from triobol.game.difficulty import Difficulty
from triobol.game.equilibria import symmetric_equilibria
from triobol.game.mixed_equilibria import mixed_equilibria
from triobol.game.mixed_jury import Jury
from triobol.game.model import Model
from triobol.game.population import Population
from triobol.game.rivals import split_wrong_votes
from triobol.game.table import Table
from triobol.game.unread import options

TWO_LEVEL_TABLES = [
    (5, 3, 2.30319, -3.33442, 0.961280, 1.203973),
    (7, 3, 2.24249, -2.99076, 0.984576, 1.203973),
    (7, 4, 2.34311, -2.78891, 0.990549, 1.321756),
    (15, 3, 2.20515, -2.80140, 0.999529, 1.203973),
    (15, 4, 2.32203, -2.67948, 0.999880, 1.321756),
]


def two_levels(jurors, ahead, behind):
    return Table([behind] * (jurors // 2) + [ahead] * (jurors - jurors // 2))


@pytest.mark.parametrize(("jurors", "choices", "ahead", "behind", "right", "pay"), TWO_LEVEL_TABLES)
def test_the_reference_tables_settle_at_their_target(jurors, choices, ahead, behind, right, pay):
    *_, settled = symmetric_equilibria(two_levels(jurors, ahead, behind), Model(choices=choices))
    assert settled.stable
    assert settled.accuracy == pytest.approx(0.8, abs=1e-6)
    assert settled.verdict_accuracy == pytest.approx(right, abs=1e-6)
    assert settled.expected_payment == pytest.approx(pay, abs=1e-5)


@pytest.mark.parametrize("concentration", [None, 0.56])
@pytest.mark.parametrize(("jurors", "choices"), [(1, 3), (2, 3), (6, 2), (6, 4), (9, 3), (5, 6)])
def test_any_table_and_prior_match_the_count(jurors, choices, concentration):
    random = np.random.default_rng([jurors, choices])
    rows, shares = random.normal(size=(choices, jurors)), random.dirichlet([3] * choices)
    table, model = Table.by_choice(rows), Model(prior=shares, rival_concentration=concentration)
    effort = model.effort_for(0.6)
    true, misled, unread = tallies.options(rows, shares, 0.6, concentration)
    assert effort == pytest.approx(np.log((1 - 1 / choices) / 0.4))
    assert model.marginal_gain(table, effort) == pytest.approx(0.4 * (true - misled))
    assert model.expected_payment(table, effort) == pytest.approx(0.6 * true + 0.4 * misled)
    assert model.unread_payments(table, effort) == pytest.approx(unread)
    right = tallies.verdict_accuracy(jurors, choices, 0.6, concentration)
    assert model.verdict_accuracy(jurors, effort) == pytest.approx(right)
    found = options(table, Jury.alike(model, jurors), [model.effort_function.accuracy(effort)])
    assert found.unread[0] == pytest.approx(unread)
    assert found.work[0] == pytest.approx(tallies.best_work(true, misled, choices)[0])


def test_cases_that_differ_are_averaged():
    rows, shares = np.random.default_rng(1).normal(size=(3, 5)), (0.5, 0.3, 0.2)
    model = Model(difficulty=Difficulty(0.7, 0.2), prior=shares, rival_concentration=0.56)
    cases = stats.beta(2.8, 1.2).ppf((np.arange(400) + 0.5) / 400)
    slopes = (cases - 1 / 3) * np.exp(-1)
    counted = []
    for slope, accuracy in zip(slopes, cases - slopes, strict=True):
        true, misled, _ = tallies.options(rows, shares, accuracy, 0.56)
        counted.append([slope * (true - misled), accuracy * true + (1 - accuracy) * misled])
    table = Table.by_choice(rows)
    found = [model.marginal_gain(table, 1.0), model.expected_payment(table, 1.0)]
    assert found == pytest.approx(np.mean(counted, axis=0), abs=1e-4)


@pytest.mark.parametrize(("rivals", "concentration"), [(2, None), (31, None), (2, 1e6), (7, 1e-3)])
def test_the_largest_jury_neither_overflows_nor_loses_a_tally(rivals, concentration):
    splits = split_wrong_votes(1001, rivals, concentration)
    for chances in (splits.one, splits.strongest, splits.strongest_of_rest):
        assert chances.sum(axis=1) == pytest.approx(1, abs=1e-10)
    one = stats.binom(1001, 1 / rivals)
    if concentration is not None:
        one = stats.betabinom(1001, concentration, (rivals - 1) * concentration)
    assert splits.one[-1] == pytest.approx(one.pmf(np.arange(1002)), abs=1e-8)
    # Only one rival can have more than half the votes.
    assert splits.strongest[-1, 501:].sum() == pytest.approx(rivals * one.sf(500), abs=1e-6)


def test_the_misinformed_guess_and_the_informed_answer_them():
    table, population = two_levels(4, 4.0, -4.0), Population.of(0.75, Model(choices=4))
    *_, settled = mixed_equilibria(table, Jury.with_misinformed(population, 4))
    informed, misinformed = settled.plays
    assert (misinformed.effort, misinformed.accuracy) == (0, 0.25)
    worker = [informed.accuracy, *[(1 - informed.accuracy) / 3] * 3]
    paid = np.zeros(4)
    for votes in product(range(4), repeat=3):
        counts = np.bincount(votes, minlength=4)
        for vote in range(4):
            pay = tallies.pay(table.payments, counts[vote] + 1, np.delete(counts, vote).max())
            paid[vote] += worker[votes[0]] * worker[votes[1]] / 4 * pay
    assert informed.accuracy == pytest.approx(tallies.best_work(paid[0], paid[1], 4)[1])


def test_with_two_choices_the_misinformed_are_as_good_as_anyone():
    assert Jury.with_misinformed(Population.of(0.6), 31) == Jury.of(Population.of(0.6), 31)


def test_the_ceiling_on_verdicts_falls_as_wrong_votes_gather():
    def ceiling(**docket):
        return Population.of(model=Model(difficulty=Difficulty(0.7, 0.2), **docket)).verdict_ceiling

    cases = stats.beta(2.8, 1.2)
    assert ceiling() == pytest.approx(cases.sf(1 / 2))
    assert ceiling(choices=3) == pytest.approx(cases.sf(1 / 3))
    # With two rivals and a concentration of 1, the stronger one's share is uniform from 1/2 to 1.
    shares = np.linspace(0.5, 1, 2001)
    expected = cases.sf(shares / (1 + shares)).mean()
    assert ceiling(choices=3, rival_concentration=1) == pytest.approx(expected, abs=0.002)
