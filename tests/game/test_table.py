import math

import pytest

from triobol.errors import InputError
from triobol.game.rules import award_loss_table, kleros_table, threshold_table
from triobol.game.table import Table, payment_runs


def test_figures_of_a_small_table():
    table = Table([-4, 3, 1])
    assert table.differences.tolist() == [-5, 0, 5]
    assert table.outlays.tolist() == [3, 2, 2, 3]
    assert (table.deposit, table.fee, table.spread) == (4, 3, 7)
    assert table.is_simple
    assert not table.is_monotone


def test_one_huge_payment_hides_no_dip():
    assert not Table([0, 2, 1, 1, 1, 1e15]).is_monotone


@pytest.mark.parametrize("payments", [[], [0] * 1002, [1, math.nan], [math.inf], [[1]], ["x"]])
def test_a_malformed_table_is_refused(payments):
    with pytest.raises(InputError):
        Table(payments)


def test_threshold_pays_a_tie():
    assert threshold_table(4, 3).payments.tolist() == [0, 3, 3, 3]


def test_award_and_loss_balance_except_at_a_tie_or_unanimity():
    assert award_loss_table(4, 6, 6).outlays.tolist() == [6, 0, 12, 0, 6]


@pytest.mark.parametrize("jurors", [3, 4, 15])
def test_kleros_pays_out_exactly_its_fees(jurors):
    assert kleros_table(jurors, 2, 5).outlays == pytest.approx(2 * jurors)


@pytest.mark.parametrize("jurors", [7, 15, 31])
def test_kleros_breaks_the_condition_of_lemma_4(jurors):
    assert not kleros_table(jurors, 2, 5).is_simple


def test_only_neighbours_with_equal_payments_share_a_run():
    runs = payment_runs(Table([-1, -1, 0.0, -0.0, 2, -1]).payments)
    assert [(run.span, run.payment) for run in runs] == [
        ("1 to 2", -1),
        ("3 to 4", 0),
        ("5", 2),
        ("6", -1),
    ]
