"""Every promise of a design for a docket, checked by a count of tallies and no product code."""

import math

import numpy as np
from pytest import approx
from scipy.optimize import brentq

from tests.game import tallies


def effort(accuracy, choices):
    return math.log((1 - 1 / choices) / (1 - accuracy))


def curve(rows, shares, accuracy, concentration=None):
    """(1 - x) Q, which is the cost of effort at an equilibrium."""
    true, misled, _ = tallies.options(rows, shares, accuracy, concentration)
    return (1 - accuracy) * (true - misled)


def settle(rows, shares, start, concentration=None, cost=1):
    """The stable equilibrium that play from this accuracy drifts to."""

    def excess(accuracy):
        return curve(rows, shares, accuracy, concentration) - cost

    end = 1 if excess(start) > 0 else 1 / len(shares)
    path = start + (end - start) * np.geomspace(1e-5, 1, 12)
    across = next(x for x in path if (excess(x) > 0) != (end == 1))
    return brentq(excess, start, across)


def nets(rows, shares, accuracy, concentration=None, cost=1):
    """What work nets while the others are right this often, and the best label unread."""
    true, misled, unread = tallies.options(rows, shares, accuracy, concentration)
    spent = cost * effort(accuracy, len(shares))
    return accuracy * true + (1 - accuracy) * misled - spent, unread.max()


def outlays(rows):
    """What the jury is paid in each tally."""
    return [
        sum(
            own * tallies.pay(rows[vote], own, max(tally[:vote] + tally[vote + 1 :]))
            for vote, own in enumerate(tally)
            if own
        )
        for tally in tallies.every_tally(len(rows[0]), len(rows))
    ]


def assert_holds(table, target, shares, wanted, concentration=None):
    choices, jurors, dearest = len(shares), table.jurors, wanted.cost_range[1]
    rows = np.broadcast_to(table.entries, (choices, jurors))
    rounding = 1e-6 * np.ptp(rows)
    assert curve(rows, shares, target, concentration) == approx(dearest, rel=1e-6)
    assert curve(rows, shares, target + 1e-5, concentration) < dearest
    work, unread = nets(rows, shares, target, concentration, dearest)
    surplus = dearest * ((target - 1 / choices) / (1 - target) - effort(target, choices))
    assert work - unread >= surplus / 2 - rounding
    rest = np.divide(shares[1:], sum(shares[1:]))
    firsts = np.linspace(*wanted.prior_range, 4) if wanted.prior_range else shares[:1]
    for first in firsts:
        for cost in set(wanted.cost_range):
            docket = (first, *(1 - first) * rest)
            accuracy = settle(rows, docket, target + 1e-6, concentration, cost)
            work, unread = nets(rows, docket, accuracy, concentration, cost)
            assert work > unread
            assert work >= wanted.gas_cost - rounding
            best = tallies.best_of_all(rows, docket, accuracy, concentration, cost)
            assert best <= work + rounding
            assert not wanted.no_blind_gain or rows[:, -1].max() <= work + rounding
    if wanted.max_tipping_point is not None and wanted.max_tipping_point < target:
        for accuracy in np.linspace(wanted.max_tipping_point, target, 5, endpoint=False):
            assert curve(rows, shares, accuracy, concentration) >= dearest * (1 - 1e-6)
    assert rows[:, jurors // 2 :].min() >= 0
    assert not wanted.non_negative or rows.min() >= 0
    assert wanted.max_deposit is None or -rows.min() <= wanted.max_deposit
    paid = outlays(rows)
    assert max(paid) <= table.fee_for(choices) + rounding
    assert wanted.max_fee is None or table.fee_for(choices) <= wanted.max_fee
    assert not wanted.budget_balance or np.ptp(paid) <= jurors * rounding
