"""Seventeen faults reported against other courts. docs/theory/security.md gives each source."""

from itertools import permutations

import pytest

from tests.contracts.chains import CHAIN_ID
from tests.contracts.courtroom import (
    EVERYTHING,
    FIVE,
    PARTY,
    SALT,
    THREE,
    Courtroom,
    Mood,
    Phase,
    double,
)
from tests.contracts.evm import address, reverts
from tests.contracts.rules import ABSENT, REFUSED
from triobol.chain.keys import signer_from_hex
from triobol.court.commitments import Poll, cast_ballot, recover_ballot

FEE, DEPOSIT, STAKE = 111, 108, 1080


@pytest.mark.anvil
def test_01_a_copied_commitment_cannot_be_opened(chain, two_rounds):
    room = two_rounds
    elsewhere = Courtroom(chain, THREE, FIVE)
    dispute = room.decide([1, 1, 1])
    room.appeal(dispute)
    copier, other = room.jury(room.draw(dispute))[:2]
    honest = room.commitment(dispute, copier, 1, round=1)
    for commitment in (
        room.commitment(dispute, other, 1, round=1),
        room.commitment(dispute + 1, copier, 1, round=1),
        room.commitment(dispute, copier, 1, round=0),
        elsewhere.commitment(dispute, copier, 1, round=1),
        honest,
    ):
        with room.chain.undone():
            room.court.commit(dispute, 0, commitment, sender=copier)
            room.pass_deadline(dispute)
            assert room.court.revealBatch(dispute, [(0, 1, SALT)]).value == (commitment == honest)


@pytest.mark.parametrize("vote", [1, 2])
def test_02_a_juror_with_nothing_but_her_key_still_reveals(room, vote):
    dispute = room.draw()
    juror = room.jury(dispute)[0]
    key, poll = room.keys[juror].key.hex(), Poll(CHAIN_ID, room.court.address, dispute, 0)
    commitment = cast_ballot(signer_from_hex(key), poll, vote).commitment
    room.court.commit(dispute, 0, commitment, sender=juror)
    room.pass_deadline(dispute)
    ballot = recover_ballot(signer_from_hex(key), poll, room.court.getSeats(dispute)[0].commitment)
    room.court.reveal(dispute, 0, ballot.vote, ballot.salt)
    assert room.court.getSeats(dispute)[0].vote == vote


def test_03_one_juror_never_commits_and_one_never_reveals(room):
    dispute = room.draw()
    jury = room.jury(dispute)
    room.commit(dispute, [0, 1, 2])
    room.pass_deadline(dispute)
    with reverts("NotCommitted"):
        room.court.reveal(dispute, 0, 1, SALT)
    room.reveal(dispute, [0, 0, 2])
    room.pass_deadline(dispute)
    with reverts("RevealPeriodOver"):
        room.court.reveal(dispute, 1, 1, SALT)
    room.advance(dispute)
    assert room.balances(jury) == [STAKE - DEPOSIT, STAKE - DEPOSIT, STAKE + 37]
    assert room.court.currentRuling(dispute) == 2


def test_04_committing_three_times_does_not_end_the_period(room):
    dispute = room.draw()
    for vote in (1, 2, 1):
        room.commit(dispute, [vote, 0, 0])
        room.advance(dispute)
        assert room.phase(dispute) == Phase.Commit


def test_05_early_commits_do_not_shorten_the_time_to_reveal(room):
    dispute = room.draw()
    deadline = room.court.getDispute(dispute).revealDeadline
    room.commit(dispute, [1, 1, 1])
    assert room.court.advance(dispute, 200).events == [("CommitsClosed", dispute, 0)]
    state = room.court.getDispute(dispute)
    assert (state.phase, state.deadline, state.revealDeadline) == (Phase.Reveal, deadline, deadline)
    room.chain.warp(deadline - 2)
    assert room.court.advance(dispute, 200).value == 0
    room.reveal(dispute, [1, 1, 1])


@pytest.mark.parametrize("stakers", [0, 2])
def test_06_a_dispute_without_enough_stakers_is_refunded(chain, stakers):
    room = Courtroom(chain, THREE)
    room.enlist(stakers)
    dispute = room.open(extra=5)
    room.chain.warp(room.court.getDispute(dispute).deadline - 1)
    assert room.court.advance(dispute, 200).value == 0
    assert room.court.advance(dispute, 200).events == [
        ("RoundDismissed", dispute, 0),
        ("FeeRefunded", dispute, PARTY, 0, FEE + 5),
    ]
    assert (room.phase(dispute), room.court.currentRuling(dispute)) == (Phase.Closed, 0)
    room.leave()


@pytest.fixture
def seeded(chain):
    """A dispute whose seed is known, among stakes uneven enough to be picked twice."""
    room = Courtroom(chain, [-100] * 7)
    for index in range(10):
        room.enlist(1, room.minimum * 2**index)
    earlier = room.draw()
    room.vote(earlier, [1, 1, 1, 1, 2, 2, 0])
    dispute = room.open()
    room.chain.mine()
    with room.chain.undone():
        jury = room.jury(room.draw(dispute))
    assert len(set(jury)) == 7
    return room, dispute, jury


@pytest.mark.anvil
@pytest.mark.parametrize("steps", [1, 2, 7])
def test_07_the_batch_size_does_not_change_the_jury(seeded, steps):
    room, dispute, jury = seeded
    assert room.jury(room.draw(dispute, steps)) == jury


@pytest.mark.anvil
def test_08_an_expired_seed_is_replaced(room):
    dispute = room.open()
    for _ in range(3):
        room.chain.mine(300)
        ticket = room.chain.next_block + 1
        assert room.court.advance(dispute, 200).events == [("SeedRequested", dispute, 0, ticket)]
    room.decide([1, 1, 1], dispute)
    room.leave()


@pytest.mark.anvil
@pytest.mark.parametrize("head_start", [0, 3])
def test_09_nothing_done_after_the_seed_is_known_changes_the_jury(seeded, head_start):
    room, dispute, jury = seeded
    room.court.advance(dispute, head_start)
    room.enlist(2, 10**20)
    for juror in room.keys:
        if juror in jury:
            room.court.unstake(EVERYTHING, sender=juror)
            room.court.withdraw(juror, sender=juror)
        else:
            room.court.stake(sender=juror, value=10**20)
    room.advance(dispute - 1)
    later = room.open()
    room.advance(later, steps=2)
    assert room.jury(dispute) == jury
    room.decide([0] * 7, dispute)
    room.pass_deadline(later)
    room.advance(later)
    room.leave()


@pytest.mark.anvil
@pytest.mark.parametrize("cover", [1, 3])
def test_10_decoy_disputes_buy_a_jury_at_the_price_of_their_fees(chain, cover):
    """Nine honest jurors can each cover `cover` seats. The attacker has three addresses."""
    room = Courtroom(chain, THREE)
    honest = room.enlist(9, cover * DEPOSIT)
    # The attacker stays out of her own decoys, so each locks three honest deposits.
    opened = []
    while room.court.poolSize() >= 3:
        opened.append(room.draw())
    unlocked = room.court.poolSize()
    attackers, wins = room.enlist(3, DEPOSIT), []
    for _ in range(20):
        chain.mine()  # Another seed.
        with chain.undone():
            wins.append(len(set(room.jury(room.draw())) & set(attackers)))
    assert len(opened) <= 3 * cover
    assert min(wins) >= 3 - unlocked and max(wins) >= 2

    for decoy in opened:
        room.decide([1, 1, 1], decoy)
    assert room.balances([PARTY]) == [0]
    assert sum(room.balances(honest)) - 9 * cover * DEPOSIT == len(opened) * FEE


@pytest.mark.anvil
@pytest.mark.parametrize("mood", [Mood.Reverting, Mood.BurningGas, Mood.Hungry])
def test_11_a_juror_that_cannot_be_paid_holds_up_no_one(chain, mood):
    room = Courtroom(chain, THREE)
    court, puppet = room.court, room.chain.deploy(double("Puppet"))
    jurors = room.enlist(2)
    puppet.act(court.address, court.stake.calldata(), value=STAKE)
    puppet.setMood(mood, b"")
    room.decide([1, 1, 1])
    assert room.balances([*jurors, puppet.address]) == [STAKE + 37] * 3

    puppet.act(court.address, court.unstake.calldata(EVERYTHING))
    receiver = puppet.address
    if mood != Mood.Hungry:
        with reverts("TransferFailed", receiver, STAKE + 37):
            puppet.act(court.address, court.withdraw.calldata(receiver))
        receiver = address("elsewhere")
    before = room.chain.balance(receiver)
    puppet.act(court.address, court.withdraw.calldata(receiver))
    assert room.chain.balance(receiver) - before == STAKE + 37
    room.leave()


@pytest.mark.anvil
def test_12_indivisible_amounts_leave_no_dust(chain):
    room = Courtroom(chain, [-(10**18 + 7), 10**18 // 3, 10**18 // 7], penalty=1)
    for index in range(3):
        room.enlist(1, 11 * room.minimum + index)
    for ones in range(4):
        for twos in range(4 - ones):
            room.decide([1] * ones + [2] * twos + [0] * (3 - ones - twos), room.open(extra=ones))
            for juror in room.keys:
                room.court.stake(sender=juror, value=room.minimum + 1)
    room.leave()


@pytest.mark.anvil
def test_13_a_tie_is_never_taken_for_a_refusal(room):
    dispute = room.draw()
    for votes in (*permutations((1, 2, 0)), (0, 0, 0)):
        for order in (list, reversed):
            with room.chain.undone():
                room.commit(dispute, votes)
                room.pass_deadline(dispute)
                for seat, vote in order([*enumerate(votes)]):
                    if vote:
                        room.court.reveal(dispute, seat, vote, SALT)
                room.advance(dispute)
                assert room.phase(dispute) == Phase.Closed
                assert room.court.currentRuling(dispute) in ((1, 2) if any(votes) else (0,))


@pytest.mark.parametrize("who", ["a juror", "the party"])
def test_14_no_keeper_is_needed(room, who):
    court, arbitrable = room.court, room.chain.deploy(double("Puppet"))
    sender = PARTY if who == "the party" else next(iter(room.keys))
    arbitrable.act(court.address, court.createDispute.calldata(2, b""), sender=PARTY, value=FEE)
    room.chain.mine()
    court.advance(0, 200, sender=sender)
    room.vote(0, [2, 2, 1])
    court.advance(0, 200, sender=sender)
    court.deliverRuling(0, sender=sender)
    assert arbitrable.lastRuling() == 2
    room.leave()


@pytest.mark.parametrize("mood", [Mood.Reverting, Mood.BurningGas, Mood.Reentering])
def test_15_a_hostile_arbitrable_gets_one_ruling_at_most_and_traps_nothing(room, mood):
    court, arbitrable = room.court, room.chain.deploy(double("Puppet"))
    arbitrable.act(court.address, court.createDispute.calldata(2, b""), sender=PARTY, value=FEE)
    arbitrable.setMood(mood, court.deliverRuling.calldata(0))
    room.decide([1, 1, 2], 0)
    if mood != Mood.Reentering:
        with reverts("RulingRejected", arbitrable.address):
            court.deliverRuling(0)
        arbitrable.setMood(Mood.Obliging, b"")
    assert (room.phase(0), court.disputeStatus(0)) == (Phase.Delivery, 2)
    room.leave()
    assert court.deliverRuling(0).events == [("RulingDelivered", 0, 1)]
    assert court.deliverRuling(0).events == []
    assert arbitrable.rulings() == 1


@pytest.mark.anvil
@pytest.mark.parametrize("has_committed", [False, True])
def test_16_a_juror_who_missed_a_vote_is_not_drawn_again_until_she_returns(chain, has_committed):
    room = Courtroom(chain, THREE)
    (sleeper,), court = room.enlist(1, 10**9), room.court
    room.enlist(3)
    dispute = room.draw()
    assert room.jury(dispute)[0] == sleeper
    room.commit(dispute, [1 if has_committed else ABSENT, 1, 1])
    room.pass_deadline(dispute)
    room.reveal(dispute, [ABSENT, 1, 1])
    room.pass_deadline(dispute)
    room.advance(dispute)
    assert room.events("Unstaked") == [(sleeper, 10**9)]
    assert court.getAccount(sleeper) == (10**9 - DEPOSIT, 0, 0, 10**9 - DEPOSIT)
    assert (court.poolSize(), court.totalStake()) == (3, 3 * STAKE)
    assert sleeper not in room.jury(room.draw())
    court.stake(sender=sleeper, value=court.withdraw(sleeper, sender=sleeper).value)
    assert room.jury(room.draw())[0] == sleeper


def test_17_a_jury_that_is_handed_nonsense_can_refuse_it_and_loses_nothing(room):
    dispute = room.draw()
    jury = room.jury(dispute)
    room.decide([REFUSED, REFUSED, 2], dispute)
    assert room.events("RoundDecided") == [(dispute, 0, 0)]
    assert room.balances([*jury, PARTY]) == [STAKE, STAKE, STAKE - 101, FEE]
    assert room.court.poolSize() == 3
    room.leave()
