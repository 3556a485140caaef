"""Disputes of more than two choices, refusals, and a table for each choice."""

import random
from collections import Counter

import pytest
from scipy.stats import chisquare

from tests.contracts import rules
from tests.contracts.courtroom import (
    FIVE,
    PARTY,
    PENALTY,
    SALT,
    THREE,
    Courtroom,
    Phase,
    double,
    two_level,
)
from tests.contracts.evm import GAS_LIMIT, reverts
from tests.contracts.rules import ABSENT, REFUSED

READY = 1
LARGEST = 2**80 - 1
BY_CHOICE = [(-11, 5, 3), (-101, 53, 37), (-7, 90, 80)]


def paid(room):
    return [event[-1] for event in room.events("JurorPaid")]


@pytest.mark.anvil
@pytest.mark.parametrize(
    ("tables", "most", "allowed"),
    [(THREE, 2, {2}), (THREE, 4, {2, 3, 4}), (THREE, 32, {2, 3, 4, 5, 32}), (BY_CHOICE, 3, {3})],
)
def test_a_dispute_has_as_many_choices_as_the_court_hears(chain, tables, most, allowed):
    room = Courtroom(chain, tables, choices=most)
    for choices in (0, 1, 2, 3, 4, 5, 32, 33, 258):
        if choices in allowed:
            assert room.court.choicesOf(room.open(choices=choices)) == choices
        else:
            with reverts("UnsupportedChoices", choices):
                room.court.createDispute(choices, b"", value=999)
    assert chain.balance(room.court.address) == len(allowed) * room.court.arbitrationCost(b"")


def test_a_vote_beyond_the_disputes_choices_is_refused_and_spoils_nothing(chain):
    room = Courtroom(chain, THREE, choices=8)
    room.enlist(3)
    dispute = room.draw(room.open(choices=3))
    room.commit(dispute, [3, 3, REFUSED])
    room.advance(dispute)
    for vote in (4, REFUSED):
        with reverts("InvalidVote"):
            room.court.reveal(dispute, 2, vote, SALT)
    room.reveal(dispute, [3, 3, REFUSED])
    assert [event[-1] for event in room.events("VoteRevealed")] == [3, 3, 0]
    assert [seat.vote for seat in room.court.getSeats(dispute)] == [3, 3, 255]
    assert room.court.getTally(dispute) == [0, 0, 0, 0]
    room.advance(dispute)
    assert (room.court.getTally(dispute), room.court.currentRuling(dispute)) == ([1, 0, 0, 2], 3)
    assert paid(room) == [53, 53, -101]
    room.leave()


@pytest.mark.anvil
@pytest.mark.parametrize(
    ("votes", "expected", "rulings"),
    [
        ([3, 3, 1, 2, 4], [71, 71, -211, -211, -211], {3}),  # Two against one is 2/3 of a jury.
        ([32, 32, 16, 16, 15], [-4, -4, -4, -4, -211], {16, 32}),
        ([1, 1, REFUSED, REFUSED, REFUSED], [-97, -97, 20, 20, 20], {0}),
        ([1, 1, 2, REFUSED, REFUSED], [-4, -4, -211, -4, -4], {0, 1}),
    ],
)
def test_worked_examples_of_many_choices(chain, votes, expected, rulings):
    room = Courtroom(chain, FIVE, choices=32, refusal_pay=20)
    room.enlist(5)
    assert room.court.currentRuling(room.decide(votes)) in rulings
    assert paid(room) == expected


@pytest.mark.anvil
def test_each_choice_is_paid_by_its_table_and_a_refusal_by_the_lowest(chain):
    room = Courtroom(chain, BY_CHOICE, choices=3, refusal_pay=1000)
    court = room.court
    assert court.terms(0)[1:] == (3 * 90, 3, 101 + PENALTY)
    assert [tuple(court.paymentsFor(0, choice)) for choice in (1, 2, 3)] == BY_CHOICE
    with reverts("TablePerChoice"):
        court.payments(0)
    for choice in (0, 4):
        with reverts("UnknownChoice", choice):
            court.paymentsFor(0, choice)
    room.enlist(3)
    room.decide([3, 3, 1])
    room.decide([REFUSED, REFUSED, 3])
    room.decide([1, 1, REFUSED])
    assert paid(room) == [90, 90, -11, 5, 5, -7, 5, 5, -101]
    room.leave()


@pytest.mark.anvil
def test_an_appeal_starts_from_an_empty_tally(chain):
    room = Courtroom(chain, THREE, FIVE, choices=32)
    room.enlist(5)
    dispute = room.decide([32, 32, REFUSED])
    room.appeal(dispute)
    room.decide([17, 17, 17, 32, 32], dispute)
    tally = room.court.getTally(dispute)
    assert {vote: count for vote, count in enumerate(tally) if count} == {17: 3, 32: 2}
    assert room.court.currentRuling(dispute) == 17


@pytest.mark.anvil
def test_a_tie_of_three_is_a_fair_draw_among_the_tied(chain):
    source = chain.deploy(double("ChosenRandomness"))
    room = Courtroom(chain, [0] * 7, randomness=source, choices=8)
    room.enlist(7)
    dispute = room.open()
    source.set(READY, SALT)
    room.vote(room.draw(dispute), [REFUSED, REFUSED, 1, 5, 5, 8, 8])
    room.court.advance(dispute, 200)
    assert (room.phase(dispute), room.court.ticketOf(dispute)) == (Phase.CoinToss, 2)
    rulings = Counter()
    for seed in range(90):
        with chain.undone():
            toss = [
                source.set.transaction(READY, seed.to_bytes(32)),
                room.court.advance.transaction(dispute, 1),
            ]
            rulings[chain.events(chain.send_all(toss)[1])[0][-1]] += 1
    assert rulings.keys() == {0, 5, 8} and chisquare([*rulings.values()]).pvalue > 0.01


@pytest.mark.anvil
def test_the_most_tables_can_be_checked_in_one_transaction(chain):
    """The dearest case: the most hearings, and each entry a new highest as it is scanned."""
    hearings = [[range(LARGEST, LARGEST - seats, -1)] * 6 for seats in range(994, 1002)]
    court = Courtroom(chain, *hearings, choices=6).court
    assert court.deployment_gas < 16_700_000 < GAS_LIMIT


@pytest.mark.anvil
def test_the_largest_court_needs_no_oversized_transaction(chain):
    """1,001 seats, 32 choices, and a tally that reads a table for each."""
    generator = random.Random(0)
    tables = [two_level(1001, -LARGEST + c % 2, LARGEST - c % 2) for c in range(32)]
    room = Courtroom(chain, tables, choices=32, keeper_pay=LARGEST, penalty=LARGEST)
    room.enlist(1001, room.minimum)
    votes = [generator.choice((ABSENT,) * 99 + (REFUSED, *range(1, 33))) for _ in range(1001)]
    dispute = room.decide(votes)
    assert max(result.gas_before_refund for result in room.log) < 16_700_000
    pay = {vote: rules.pay(tables, votes, vote, LARGEST) for vote in set(votes)}
    assert paid(room) == [pay[vote] for vote in votes]
    assert room.court.currentRuling(dispute) in rules.possible_rulings(votes)
    assert room.balances([PARTY]) == [1001 * LARGEST]
