"""drand's signatures on chain: two of quicknet's own, and those of a beacon that the tests hold."""

from dataclasses import astuple
from hashlib import sha256

import pytest
from py_ecc.bls.hash_to_curve import map_to_curve_G1
from py_ecc.bls.point_compression import compress_G1, decompress_G1
from py_ecc.optimized_bls12_381 import FQ, add, curve_order, field_modulus, multiply

from tests.contracts.chains import GENESIS_TIME
from tests.contracts.courtroom import EVERYTHING, FIVE, PARTY, THREE, Courtroom, Phase
from tests.contracts.evm import reverts
from tests.support.drand import REAL_ROUNDS, OwnBeacon
from triobol.court.beacon import QUICKNET

pytestmark = pytest.mark.anvil
PENDING, READY, EXPIRED = range(3)
DAY, WEEK, DELAY = 24 * 3600, 7 * 24 * 3600, 60
FEE = 111
OWN = OwnBeacon(GENESIS_TIME)


@pytest.fixture
def source(chain):
    return chain.deploy("DrandRandomness", *astuple(OWN.beacon), DELAY)


def post(room, dispute):
    ticket = room.court.ticketOf(dispute)
    room.randomness.post(ticket, OWN.sign(ticket))


def let_expire(room, dispute):
    room.chain.warp(room.randomness.timeOf(room.court.ticketOf(dispute)) + WEEK)
    return room.court.advance(dispute, 200).events


def test_quicknets_real_rounds_verify_and_only_for_their_round(chain, source):
    quicknet = chain.deploy("DrandRandomness", *astuple(QUICKNET), DELAY)
    for round, signature in REAL_ROUNDS.items():
        assert quicknet.verify(round, signature)
        assert not quicknet.verify(round + 1, signature) and not source.verify(round, signature)
    assert [*map(quicknet.timeOf, REAL_ROUNDS)] == [1755176385, 1755519285]


def test_a_real_rounds_seed_is_the_randomness_that_drand_published(chain):
    round, signature = next(iter(REAL_ROUNDS.items()))
    genesis = chain.now - 3 * round  # As if it had just been signed.
    source = chain.deploy("DrandRandomness", QUICKNET.public_key, genesis, 3, DELAY)
    published = bytes.fromhex("f4ad45db792e14676c62891989b804504e09bf0029cd472143d958649ab3c88a")
    assert source.post(round, signature).events == [("SeedPosted", round, published)]
    assert source.seedOf(round) == (READY, published)
    assert source.post(round, signature).events == []


def test_a_ticket_is_the_first_round_after_the_delay(chain, source):
    for _ in range(4):
        ticket = source.request()
        assert source.timeOf(ticket - 1) < chain.now + DELAY <= source.timeOf(ticket)
        chain.mine()


def test_a_round_has_one_signature_and_a_bad_one_burns_little_gas(chain, source):
    signatures = {round: OWN.sign(round) for round in range(1, 13)}
    assert {signature[0] >> 5 for signature in signatures.values()} == {0b100, 0b101}
    assert all(source.verify(*pair) for pair in signatures.items())
    # This round's x is small enough for x + p to fit the encoding too.
    round, good = next(
        (round, signature)
        for round, signature in signatures.items()
        if int.from_bytes(signature) % 2**381 + field_modulus < 2**381
    )
    number = int.from_bytes(good)
    outside = multiply(map_to_curve_G1(FQ(5)), curve_order)  # On the curve, but not in G1.
    forged = [number ^ 1 << bit for bit in (383, 382, 381, 0, 1, 2, 3)]
    forged += [
        number + field_modulus,
        compress_G1(add(decompress_G1(number), outside)),
        0b11 << 382,
    ]
    for signature in (*(each.to_bytes(48) for each in forged), b"", good[:47], good + b"\0"):
        (outcome,) = chain.send_all([source.post.transaction(round, signature)])
        with reverts("InvalidBeaconSignature", round):
            chain.checked(outcome)
        assert outcome.gas < 650_000 and source.seedOf(round)[0] == PENDING
    assert source.post(round, good).gas < 230_000
    assert source.seedOf(round) == (READY, sha256(good).digest())


def test_a_round_can_be_posted_for_a_week_and_then_lasts_for_ever(chain, source):
    chain.warp(source.timeOf(9) + WEEK - 1)
    assert source.seedOf(9)[0] == PENDING
    with chain.undone():
        source.post(9, OWN.sign(9))
        chain.warp(chain.now + 100 * WEEK)
        assert source.seedOf(9)[0] == READY
    chain.mine()
    assert source.seedOf(9)[0] == EXPIRED
    with reverts("RoundExpired", 9):
        source.post(9, OWN.sign(9))


def test_a_source_needs_a_real_key_a_period_and_a_delay(chain):
    key, genesis, period = astuple(OWN.beacon)
    for beacon in (
        *(
            (bad, genesis, period)
            for bad in (bytes(256), key[:-1], key[:-1] + bytes([~key[-1] % 256]))
        ),
        *((key, genesis, 0), (key, genesis, DAY + 1)),
    ):
        with reverts("InvalidBeacon"):
            chain.deploy("DrandRandomness", *beacon, DELAY)
    for delay in (0, DAY + 1):
        with reverts("InvalidDelay", delay, DAY):
            chain.deploy("DrandRandomness", key, genesis, period, delay)


def test_the_jury_and_the_coin_do_not_depend_on_the_blocks_that_carry_them(chain, source):
    room = Courtroom(chain, THREE, randomness=source)
    room.enlist(9)
    dispute, queued = room.open(), room.open()
    assert room.court.ticketOf(queued) == room.court.ticketOf(dispute) > 0
    juries = set()
    for wait in (0, 1, 300):
        with chain.undone():
            chain.mine(wait + 1)
            assert room.court.advance(dispute, 200).value == 0
            post(room, dispute)
            juries.add(tuple(room.jury(room.draw(dispute))))
    assert len(juries) == 1

    post(room, dispute)
    room.vote(room.draw(dispute), [1, 2, 0])
    assert room.court.ticketOf(dispute) == 0
    room.court.advance(dispute, 200)
    post(room, dispute)
    rulings = set()
    for wait in range(1, 7):
        with chain.undone():
            chain.mine(wait)
            rulings.add(room.court.advance(dispute, 1).named("RoundDecided")[0][-1])
    assert rulings in ({1}, {2})


def test_a_second_expiry_dismisses_the_hearing_and_frees_the_pool(chain, source):
    room = Courtroom(chain, THREE, randomness=source)
    (juror, *_), court = room.enlist(4), room.court
    dispute, queued = room.open(extra=5), room.open()
    court.unstake(EVERYTHING, sender=juror)
    assert [event[0] for event in let_expire(room, dispute)] == ["SeedRequested"]
    assert court.getAccount(juror).withdrawable == 0
    assert let_expire(room, dispute) == [
        ("RoundDismissed", dispute, 0),
        ("FeeRefunded", dispute, PARTY, 0, FEE + 5),
    ]
    assert (room.phase(dispute), court.getSeats(dispute)) == (Phase.Closed, [])
    assert court.getAccount(juror).withdrawable == 1080
    court.advance(queued, 200)
    post(room, queued)
    assert juror not in room.jury(room.draw(queued))
    room.decide([1, 1, 1], queued)
    room.leave()


def test_every_seed_gets_a_second_try_and_a_coin_that_never_falls_leaves_the_ruling(chain, source):
    room = Courtroom(chain, THREE, FIVE, randomness=source)
    room.enlist(5)
    dispute = room.open()
    for votes in ([2, 2, 1], [1, 1, 2, 2, 0]):
        assert [event[0] for event in let_expire(room, dispute)] == ["SeedRequested"]
        post(room, dispute)
        room.vote(room.draw(dispute), votes)
        room.court.advance(dispute, 200)
        if room.phase(dispute) == Phase.Appeal:
            room.appeal(dispute)
    assert [event[0] for event in let_expire(room, dispute)] == ["SeedRequested"]
    assert let_expire(room, dispute) == [("RoundDismissed", dispute, 1)]
    assert (room.phase(dispute), room.court.currentRuling(dispute)) == (Phase.Closed, 2)
    room.leave()
