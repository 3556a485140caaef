from collections import Counter
from itertools import permutations

import pytest
from eth_hash.auto import keccak
from scipy.stats import binomtest, chisquare

from tests.contracts.courtroom import (
    COMMIT,
    EVERYTHING,
    FIVE,
    PARTY,
    REVEAL,
    THREE,
    WAIT,
    Courtroom,
    Phase,
    double,
)

PENDING, READY, EXPIRED = range(3)
WEEK = 7 * 24 * 3600
SIGNIFICANCE = 0.001


def room_with_chosen_seeds(chain, *tables, **options):
    source = chain.deploy(double("ChosenRandomness"))
    return Courtroom(chain, *tables, randomness=source, **options)


def outcomes(room, dispute, trials):
    """The same step, under one seed after another."""
    for trial in range(trials):
        with room.chain.undone():
            room.randomness.set(READY, keccak(b"%d" % trial))
            yield room.court.advance(dispute, 200)


def juries(room, trials):
    results = outcomes(room, room.open(), trials)
    return Counter(tuple(event[1] for event in each.named("JurorDrawn")) for each in results)


@pytest.mark.anvil
def test_seats_are_drawn_in_proportion_to_stake_among_those_not_yet_seated(chain):
    room = room_with_chosen_seeds(chain, [0, 0], penalty=1)
    # Stakes of a few wei, so that a boundary that is off by one shows. The 10 is heavy enough to
    # be taken out of the tree when it is picked twice, and the others are not.
    stakes = {room.enlist(1, stake)[0]: stake for stake in (1, 10, 2, 4, 3)}
    trials, total = 800, sum(stakes.values())
    seen = juries(room, trials)
    pairs = list(permutations(stakes, 2))
    expected = [trials * stakes[a] / total * stakes[b] / (total - stakes[a]) for a, b in pairs]
    assert sum(seen[pair] for pair in pairs) == trials
    assert chisquare([seen[pair] for pair in pairs], expected).pvalue > SIGNIFICANCE


@pytest.mark.anvil
def test_the_draw_follows_stakes_that_have_changed_across_a_deep_tree(chain):
    room = room_with_chosen_seeds(chain, [0], penalty=1)
    jurors = room.enlist(30, 5)
    stakes = {jurors[index]: 1 + index % 4 for index in (0, 1, 7, 8, 16, 25, 26, 29)}
    for juror in jurors:
        room.court.unstake(5 - stakes.get(juror, 0), sender=juror)
    trials = 500
    seen = juries(room, trials)
    expected = [trials * stake / sum(stakes.values()) for stake in stakes.values()]
    assert set(seen) == {(juror,) for juror in stakes}
    assert chisquare([seen[juror,] for juror in stakes], expected).pvalue > SIGNIFICANCE


@pytest.mark.anvil
def test_a_tie_is_a_fair_coin(chain):
    room = room_with_chosen_seeds(chain, [0, 0])
    room.enlist(2)
    dispute = room.open()
    room.randomness.set(READY, bytes(32))
    room.vote(room.draw(dispute), [1, 2])
    assert room.court.advance(dispute, 200).events[-1] == ("SeedRequested", dispute, 0, 2)
    assert room.phase(dispute) == Phase.CoinToss
    assert room.court.advance(dispute, 200).value == 0
    rulings = Counter(each.named("RoundDecided")[0][-1] for each in outcomes(room, dispute, 300))
    assert rulings.keys() == {1, 2}
    assert binomtest(rulings[1], 300).pvalue > SIGNIFICANCE

    room.randomness.set(EXPIRED, bytes(32))
    assert room.court.advance(dispute, 200).events == [("SeedRequested", dispute, 0, 3)]
    room.randomness.set(READY, bytes(32))
    room.advance(dispute)
    assert room.phase(dispute) == Phase.Closed


@pytest.mark.anvil
def test_one_seed_gives_two_disputes_two_juries(chain):
    room = room_with_chosen_seeds(chain, FIVE)
    room.enlist(9)
    drawn = set()
    for _ in range(2):
        dispute = room.open()
        room.randomness.set(READY, bytes(32))
        drawn.add(tuple(room.jury(room.draw(dispute))))
    assert len(drawn) == 2


@pytest.mark.anvil
def test_whales_hold_one_seat_each_and_cannot_slow_the_draw(chain):
    room = Courtroom(chain, [0] * 7, penalty=1)
    jurors = [room.enlist(1, 10 ** (4 * index))[0] for index in range(7)]
    for _ in range(2):
        dispute = room.open()
        room.chain.mine()
        assert room.court.advance(dispute, 200).value <= 3 * 7
        assert room.jury(dispute) == jurors[::-1]
        room.decide([1] * 7, dispute)


@pytest.mark.anvil
def test_a_draw_once_begun_outlasts_its_seed(room):
    dispute = room.open()
    room.chain.mine()
    with room.chain.undone():
        jury = room.jury(room.draw(dispute))
    room.court.advance(dispute, 1)
    assert (room.jury(dispute), room.court.getDispute(dispute).seatsDone) == (jury[:1], 1)
    room.chain.mine(300)
    assert room.jury(room.draw(dispute)) == jury


def test_a_new_dispute_asks_for_its_seed_and_waits_for_it(chain):
    room = Courtroom(chain, THREE, delay=3)
    room.enlist(3)
    ticket = room.chain.next_block + 3
    dispute = room.open(extra=4)
    assert room.log[-1].events == [
        ("DisputeCreation", dispute, PARTY),
        ("RoundOpened", dispute, 0, PARTY, 111 + 4),
        ("SeedRequested", dispute, 0, ticket),
    ]
    assert [room.court.advance(dispute, 200).value for _ in range(3)] == [0, 0, 0]
    assert room.court.advance(dispute, 0).value == 0
    now = room.chain.now
    completed = room.court.advance(dispute, 200).named("JuryCompleted")
    assert completed == [(dispute, 0, now + COMMIT, now + COMMIT + REVEAL)]


@pytest.mark.anvil
def test_juries_are_drawn_in_the_order_of_their_disputes_whichever_is_advanced(room):
    disputes = [room.open() for _ in range(4)]
    assert [room.phase(each) for each in disputes] == [Phase.Drawing] + [Phase.Queued] * 3
    room.draw(disputes[2])
    assert [event[0] for event in room.events("JuryCompleted")] == disputes[:3]
    assert room.phase(disputes[3]) == Phase.Queued
    room.draw(room.open())
    assert room.phase(disputes[3]) == Phase.Commit


@pytest.mark.anvil
@pytest.mark.parametrize("steps", [1, 200])
def test_stakes_that_moved_during_one_draw_count_in_the_next(room, steps):
    first, second = room.open(), room.open()
    for juror in room.keys:
        room.court.unstake(EVERYTHING, sender=juror)
    newcomers = room.enlist(3)
    assert not set(room.jury(room.draw(first, steps))) & set(newcomers)
    assert set(room.jury(room.draw(second, steps))) == set(newcomers)


@pytest.mark.anvil
def test_a_round_that_waits_for_jurors_holds_up_no_other(chain):
    room = Courtroom(chain, THREE, FIVE)
    room.enlist(4)
    appealed = room.decide([1, 1, 1])
    now = room.chain.now
    assert room.appeal(appealed).events[-1] == ("DrawPostponed", appealed, 1, 4, now + WAIT)
    room.decide([2, 2, 2])
    assert room.court.advance(appealed, 200).value == 0
    room.enlist(1)
    assert len(room.jury(room.draw(appealed))) == 5


def test_a_second_wait_keeps_the_first_deadline(chain):
    room = Courtroom(chain, THREE)
    dispute = room.open()
    deadline = room.court.getDispute(dispute).deadline
    jurors = room.enlist(3)
    room.court.advance(dispute, 1)
    assert room.phase(dispute) == Phase.Queued
    room.court.unstake(EVERYTHING, sender=jurors[0])
    assert room.court.advance(dispute, 9).events == [("DrawPostponed", dispute, 0, 2, deadline)]


def test_seeds_are_renewed_for_a_week_to_the_second(chain):
    room = Courtroom(chain, randomness=chain.deploy(double("ChosenRandomness")))
    room.enlist(3)
    dispute, start = room.open(), chain.now + 10
    for delay, event in (
        (0, "SeedRequested"),
        (WEEK - 1, "SeedRequested"),
        (WEEK, "RoundDismissed"),
    ):
        chain.warp(start + delay)
        calls = [room.randomness.set.transaction(EXPIRED, bytes(32))]
        calls.append(room.court.advance.transaction(dispute, 1))
        assert chain.events(chain.send_all(calls)[1])[0][0] == event
    room.leave()
