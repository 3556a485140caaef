import pytest
from hypothesis import given
from hypothesis import strategies as st

from triobol.game.settlement import (
    fee_wei,
    round_to_wei,
    seat_payment,
    seat_payment_wei,
    worst_loss_wei,
)
from triobol.game.table import Table

SEVEN = (10, 20, 30, 41, 50, 60, 70)


@pytest.mark.parametrize(
    ("alike", "revealed", "paid"),
    [(3, 7, 30), (1, 1, 70), (3, 5, 50), (2, 5, 20), (2, 3, 50), (1, 6, 10), (2, 4, 35)],
)
def test_absentees_scale_the_count_away_from_the_middle(alike, revealed, paid):
    assert seat_payment_wei(SEVEN, alike, revealed) == paid
    assert seat_payment(Table(SEVEN), alike, revealed) == pytest.approx(paid, abs=0.5)


def test_a_tie_in_an_even_jury_reads_the_middle_entry():
    assert seat_payment_wei((1, 2, 3, 4), 1, 2) == 2


def test_a_tie_rounds_a_loss_down():
    assert seat_payment_wei((-4, 1, 9), 1, 2) == -2


@given(st.lists(st.integers(-50, 50), min_size=1, max_size=9))
def test_the_fee_is_the_dearest_of_all_tallies(payments):
    jurors, deposit = len(payments), worst_loss_wei(payments) + 1
    outlays = [
        sum(side * seat_payment_wei(payments, side, ones + twos) for side in (ones, twos) if side)
        - (jurors - ones - twos) * deposit
        for ones in range(jurors + 1)
        for twos in range(jurors + 1 - ones)
    ]
    assert fee_wei(payments) == max(0, *outlays)


def test_rounding_takes_a_payment_as_it_is_written():
    assert round_to_wei(Table([0.1, -2.306853]), 10**18) == (10**17, -2_306_853 * 10**12)
    assert round_to_wei(Table([0.24, 0.26, -0.26]), 10) == (2, 3, -3)
