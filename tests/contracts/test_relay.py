import pytest
from eth_account.messages import encode_typed_data
from eth_hash.auto import keccak

from tests.contracts.courtroom import EVERYTHING, SALT, Courtroom, Mood, Phase, double
from tests.contracts.evm import ANYONE, address, reverts

CURVE_ORDER = 0xFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFEBAAEDCE6AF48A03BBFD25E8CD0364141


def skipped(result):
    return [event[1:] for event in result.named("EntrySkipped")]


def reason(signature):
    return keccak(signature.encode())[:4]


BAD_SIGNATURE, BAD_REVISION = reason("InvalidSignature()"), reason("InvalidRevision()")


@pytest.fixture
def dispute(room):
    return room.draw()


@pytest.fixture
def entry(room, dispute):
    def signed(seat, vote=1, revision=1, **changes):
        juror = room.jury(dispute)[seat]
        commitment = room.commitment(dispute, juror, vote)
        return (
            seat,
            commitment,
            revision,
            room.sign(dispute, juror, commitment, revision, **changes),
        )

    return signed


def test_a_relayer_carries_a_whole_vote(room, dispute, entry):
    result = room.court.commitBatch(dispute, [entry(0), entry(1, 2), entry(2, 2)])
    assert result.value == 3
    assert [event[1] for event in result.named("VoteCommitted")] == room.jury(dispute)
    room.advance(dispute)
    room.reveal(dispute, [1, 2, 2])
    room.advance(dispute)
    assert room.court.currentRuling(dispute) == 2
    with reverts("WrongPhase", Phase.Closed, Phase.Commit):
        room.court.commitBatch(dispute, [])


def test_bad_commitments_do_not_sink_a_batch(room, dispute, entry):
    good = entry(1)
    entries = [
        (3, *good[1:]),
        (*good[:3], b""),
        (*good[:3], bytes(65)),
        (*good[:3], good[3] + b"\0"),
        (0, *good[1:]),
        (1, SALT, *good[2:]),
        (*good[:2], 2, good[3]),
        entry(1, signer=room.jury(dispute)[0]),
        good,
    ]
    result = room.court.commitBatch(dispute, entries)
    assert result.value == 1
    assert skipped(result) == list(
        enumerate([reason("UnknownSeat(uint256)"), *[BAD_SIGNATURE] * 7])
    )
    assert [seat.revision for seat in room.court.getSeats(dispute)] == [0, 1, 0]


@pytest.mark.parametrize("change", [{"round": 1}, {"chainId": 1}, {"verifyingContract": ANYONE}])
def test_a_signature_is_bound_to_its_round_chain_and_court(room, dispute, entry, change):
    assert skipped(room.court.commitBatch(dispute, [entry(0, **change)])) == [(0, BAD_SIGNATURE)]


@pytest.mark.anvil
def test_a_signature_is_bound_to_its_dispute(room, dispute, entry):
    other = room.draw()
    seat = room.jury(other).index(room.jury(dispute)[0])
    assert skipped(room.court.commitBatch(other, [(seat, *entry(0)[1:])])) == [(0, BAD_SIGNATURE)]


def test_no_signature_restores_an_older_commitment(room, dispute, entry):
    old, new = entry(0, 1, revision=1), entry(0, 2, revision=254)
    r, s, v = old[3][:32], int.from_bytes(old[3][32:64]), old[3][64]
    twin = (*old[:3], r + (CURVE_ORDER - s).to_bytes(32) + bytes([55 - v]))
    entries = [entry(0, revision=0), old, old, new, old, twin, entry(0, revision=255)]
    result = room.court.commitBatch(dispute, entries)
    assert skipped(result) == [(index, BAD_REVISION) for index in (0, 2, 4, 5, 6)]
    assert room.court.getSeats(dispute)[0][1:3] == (new[1][:26], 254)


def test_a_juror_can_always_overrule_her_signatures(room, dispute, entry):
    room.court.commitBatch(dispute, [entry(0, 1, revision=254)])
    room.commit(dispute, [2, 2, 0])
    result = room.court.commitBatch(dispute, [entry(0, 1, revision=254), entry(1, 1)])
    assert skipped(result) == [(0, BAD_REVISION), (1, BAD_REVISION)]
    room.pass_deadline(dispute)
    room.reveal(dispute, [2, 2, 0])


def test_bad_reveals_do_not_sink_a_batch(room, dispute):
    room.commit(dispute, [1, 0, 2])
    room.pass_deadline(dispute)
    entries = [(9, 1, SALT), (0, 3, SALT), (1, 1, SALT), (0, 2, SALT), (2, 2, SALT)]
    result = room.court.revealBatch(dispute, entries)
    errors = ("UnknownSeat(uint256)", "InvalidVote()", "NotCommitted()", "CommitmentMismatch()")
    assert (result.value, skipped(result)) == (1, list(enumerate(map(reason, errors))))
    assert [seat.vote for seat in room.court.getSeats(dispute)] == [0, 0, 2]


class TestContractWallet:
    @pytest.fixture
    def earlier_accounts(self):
        return 0

    @pytest.fixture(autouse=True)
    def seat_a_wallet(self, chain, earlier_accounts):
        self.room = room = Courtroom(chain, [0, 0])
        stake, unstake = room.court.stake, room.court.unstake
        if earlier := [address(index) for index in range(earlier_accounts)]:
            stake.send_all([stake.transaction(sender=each, value=room.minimum) for each in earlier])
            unstake.send_all([unstake.transaction(EVERYTHING, sender=each) for each in earlier])
        self.court, self.wallet = room.court, room.chain.deploy(double("Puppet"))
        (juror,) = room.enlist(1)
        self.wallet.act(self.court.address, self.court.stake.calldata(), value=100)
        jury = room.jury(room.draw())
        typed = encode_typed_data(*room.typed_commit(0, self.wallet.address, SALT))
        self.digest = keccak(b"\x19\x01" + typed.header + typed.body)
        self.entries = [
            (jury.index(self.wallet.address), SALT, 1, bytes(65)),
            (jury.index(juror), SALT, 1, room.sign(0, juror, SALT)),
        ]

    @pytest.mark.parametrize("mood", [Mood.Obliging, Mood.Hungry])
    def test_it_approves_by_erc_1271(self, mood):
        self.wallet.setMood(mood, b"")
        assert skipped(self.court.commitBatch(0, self.entries[:1])) == [(0, BAD_SIGNATURE)]
        self.wallet.approve(self.digest)
        assert self.court.commitBatch(0, self.entries).value == 2

    @pytest.mark.parametrize("mood", [Mood.Reverting, Mood.BurningGas, Mood.Flooding])
    def test_a_hostile_one_costs_the_batch_at_most_its_allowance(self, mood):
        self.wallet.approve(self.digest)
        self.wallet.setMood(mood, b"")
        result = self.court.commitBatch(0, self.entries)
        assert (result.value, skipped(result)) == (1, [(0, BAD_SIGNATURE)])
        assert result.gas < 600_000

    # Account 256 leaves a zero in the byte of scratch memory that a 31-byte answer does not cover.
    @pytest.mark.anvil
    @pytest.mark.parametrize(
        ("ending", "earlier_accounts"),
        [("601f5ff3", 254), ("60205ffd", 0)],
        ids=["short", "revert"],
    )
    def test_the_right_bytes_in_the_wrong_form_are_no_approval(self, ending):
        self.room.chain.set_code(
            self.wallet.address, bytes.fromhex("631626ba7e60e01b5f52" + ending)
        )
        assert skipped(self.court.commitBatch(0, self.entries)) == [(0, BAD_SIGNATURE)]

    def test_too_little_gas_is_not_taken_for_a_bad_signature(self):
        self.wallet.approve(self.digest)
        self.wallet.setMood(Mood.Hungry, b"")
        with reverts("SignatureCheckOutOfGas"):
            self.court.commitBatch(0, self.entries, gas=300_000)
