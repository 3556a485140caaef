import random

import pytest

from tests.contracts import rules
from tests.contracts.courtroom import BENEFICIARY, FIVE, KEEPER, PARTY, PENALTY, Courtroom, Phase
from triobol.game.settlement import dispute_fee_wei


@pytest.mark.anvil
@pytest.mark.parametrize(
    ("seats", "choices", "table_count"),
    [*((seats, 2, 1) for seats in (1, 2, 3, 4, 5, 7)), (4, 2, 2), (4, 3, 3), (5, 3, 1)],
)
def test_every_split_is_paid_to_the_wei_and_everyone_can_leave(chain, seats, choices, table_count):
    generator = random.Random(seats)
    # Distinct entries of both signs, so that a wrong table, index or rounding shows.
    tables = [
        [generator.randrange(10**17) * (-1) ** (k + seats) for k in range(1, seats + 1)]
        for _ in range(table_count)
    ]
    refusal_pay, keeper_pay = 3 * 10**16, 11
    room = Courtroom(chain, tables, choices=choices, refusal_pay=refusal_pay, keeper_pay=keeper_pay)
    room.enlist(seats)
    fee, stake = rules.fee(tables, choices, keeper_pay), 10 * room.minimum
    assert room.court.arbitrationCost(b"") == fee == dispute_fee_wei(tables, choices, keeper_pay)
    dispute = room.draw()
    jury = room.jury(dispute)
    for votes in rules.tallies(seats, choices):
        generator.shuffle(votes)
        expected = [rules.pay(tables, votes, vote, PENALTY, refusal_pay) for vote in votes]
        net, kept = sum(expected), 2 * seats * keeper_pay
        with room.chain.undone():
            room.log.clear()
            room.decide(votes, dispute)
            assert [event[1:] for event in room.events("JurorPaid")] == [
                (juror, 0, vote, pay)
                for juror, vote, pay in zip(jury, votes, expected, strict=True)
            ]
            assert room.balances([*jury, KEEPER, BENEFICIARY, PARTY]) == [
                *(stake + pay for pay in expected),
                *(kept, max(0, -net), fee - kept - max(0, net)),
            ]
            assert room.court.currentRuling(dispute) in rules.possible_rulings(votes)
            assert room.phase(dispute) == Phase.Closed
            room.leave()


@pytest.mark.anvil
@pytest.mark.parametrize(
    ("votes", "expected"),
    [
        ([1, 1, 1, 2, 2], [89, 89, 89, -97, -97]),
        ([1, 1, 2, 0, 0], [71, 71, -211, -218, -218]),  # 2/3 of 5 is 3.3: up to 4, and down to 1.
        ([1, 1, 1, 2, 0], [71, 71, 71, -211, -218]),
        ([1, 2, 0, 0, 0], [-4, -4, -218, -218, -218]),  # The mean of -97 and 89.
        ([2, 0, 0, 0, 0], [59, -218, -218, -218, -218]),
    ],
)
def test_worked_examples(chain, votes, expected):
    room = Courtroom(chain, FIVE)
    room.enlist(5)
    room.decide(votes)
    assert [event[-1] for event in room.events("JurorPaid")] == expected


def test_a_tie_is_rounded_down_also_below_zero(chain):
    room = Courtroom(chain, [-10, 3, 3])
    room.enlist(3)
    room.decide([1, 2, 0])
    assert [event[-1] for event in room.events("JurorPaid")] == [-4, -4, -17]


def test_winners_can_leave_before_the_losers_are_charged(chain):
    room = Courtroom(chain, [-100, 50, 0])
    room.enlist(3)
    dispute = room.draw()
    jury = room.jury(dispute)
    room.vote(dispute, [1, 1, 2])
    tally = room.court.advance(dispute, 3)
    assert (tally.value, tally.named("VotesTallied")) == (3, [(dispute, 0, 2, 1)])
    state = room.court.getDispute(dispute)
    assert (state.phase, state.seatsDone, state.funds) == (Phase.Payment, 2, -100)
    assert (state.votesForOne, state.votesForTwo, state.ruling) == (2, 1, 0)
    assert room.court.withdraw(jury[0], sender=jury[0]).value == 50
    assert room.court.advance(dispute, 9).value == 1
    assert room.court.getSeats(dispute) == []
    room.leave()


@pytest.mark.anvil
def test_a_bench_carries_nothing_over_to_its_next_jury(room):
    room.decide([1, 2, 2])
    first, second = room.draw(), room.draw()
    room.decide([1, 1, 1], first)
    room.decide([2, 2, 2], second)
    disputes = [room.draw() for _ in range(3)]
    for dispute, vote in zip(disputes, (1, 2, 0), strict=True):
        assert {seat[1:] for seat in room.court.getSeats(dispute)} == {(bytes(26), 0, 0)}
        room.commit(dispute, [vote] * 3)
    room.pass_deadline(disputes[-1])
    for dispute, vote in zip(disputes, (1, 2, 0), strict=True):
        room.reveal(dispute, [vote] * 3)
        room.advance(dispute)
        assert room.court.currentRuling(dispute) == vote
    room.leave()
