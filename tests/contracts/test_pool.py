import pytest

from tests.contracts.courtroom import EVERYTHING, PARTY, THREE, Courtroom, Mood, Phase, double
from tests.contracts.evm import NOBODY, address, reverts

JUROR, WALLET = address("juror"), address("wallet")
DEPOSIT = 108
MAX_AMOUNT = 2**94


@pytest.fixture
def court(chain):
    return Courtroom(chain, THREE).court


def test_a_stake_must_reach_the_minimum(court):
    with reverts("StakeTooLow", DEPOSIT - 1, DEPOSIT):
        court.stake(sender=JUROR, value=DEPOSIT - 1)
    assert court.stake(sender=JUROR, value=DEPOSIT).events == [("Staked", JUROR, DEPOSIT)]
    court.stake(sender=JUROR, value=1)
    assert court.getAccount(JUROR) == (DEPOSIT + 1, DEPOSIT + 1, 0, 0)
    assert (court.poolSize(), court.totalStake()) == (1, DEPOSIT + 1)


def test_a_balance_has_a_ceiling(court):
    court.stake(sender=JUROR, value=MAX_AMOUNT)
    court.unstake(5, sender=JUROR)
    with reverts("AmountTooLarge", MAX_AMOUNT + 1, MAX_AMOUNT):
        court.stake(sender=JUROR, value=1)


def test_unstaking_frees_money_and_leaves_the_pool_below_the_minimum(court):
    court.stake(sender=JUROR, value=200)
    with reverts("InsufficientStake", 201, 200):
        court.unstake(201, sender=JUROR)
    assert court.unstake(92, sender=JUROR).events == [("Unstaked", JUROR, 92)]
    assert court.poolSize() == 1
    court.unstake(1, sender=JUROR)
    assert (court.poolSize(), court.totalStake()) == (0, 107)
    assert court.getAccount(JUROR) == (200, 107, 0, 93)
    assert court.withdraw(WALLET, sender=JUROR).events == [("Withdrawn", JUROR, WALLET, 93)]
    assert court.unstake(107, sender=JUROR).events == [("Unstaked", JUROR, 107)]
    assert court.withdraw(WALLET, sender=JUROR).value == 107
    assert court.withdraw(WALLET, sender=JUROR).value == 0
    assert court.chain.balance(WALLET) == 200


def test_a_stranger_has_nothing(court):
    court.stake(sender=JUROR, value=200)
    court.unstake(EVERYTHING, sender=PARTY)
    assert court.withdraw(WALLET, sender=PARTY).value == 0
    assert court.getAccount(PARTY) == (0, 0, 0, 0)


def test_ether_is_not_sent_where_it_would_be_lost(court):
    for receiver in (NOBODY, court.address):
        with reverts("InvalidReceiver", receiver):
            court.withdraw(receiver, sender=JUROR)
    with reverts("execution reverted"):
        court.chain.send(JUROR, court.address, b"", value=1)


def test_a_seat_holds_its_deposit_until_it_is_paid(room):
    dispute = room.draw()
    juror = room.jury(dispute)[0]
    room.court.unstake(EVERYTHING, sender=juror)
    assert room.court.withdraw(WALLET, sender=juror).value == 9 * DEPOSIT
    assert room.court.getAccount(juror) == (DEPOSIT, 0, DEPOSIT, 0)
    room.decide([0, 1, 1], dispute)
    assert room.court.getAccount(juror) == (0, 0, 0, 0)
    room.leave()


@pytest.mark.anvil
def test_a_draw_under_way_holds_the_whole_stake_that_it_counts(chain):
    """Otherwise a flash loan could stake, open a dispute, leave, and still win its seats."""
    room = Courtroom(chain, THREE)
    jurors = room.enlist(4)
    dispute = room.open()
    (latecomer,) = room.enlist(1)
    for juror in (*jurors, latecomer):
        room.court.unstake(EVERYTHING, sender=juror)
        room.court.withdraw(WALLET, sender=juror)
    assert room.balances([*jurors, latecomer]) == [10 * DEPOSIT] * 4 + [0]
    room.court.advance(dispute, 1)
    assert room.phase(dispute) == Phase.Drawing
    assert room.court.getAccount(room.jury(dispute)[0]) == (10 * DEPOSIT, 0, DEPOSIT, 9 * DEPOSIT)
    room.draw(dispute)
    (spared,) = set(jurors) - set(room.jury(dispute))
    assert room.court.getAccount(spared).withdrawable == 10 * DEPOSIT


@pytest.mark.anvil
def test_a_loss_during_a_draw_leaves_the_next_deposit_covered(chain):
    room = Courtroom(chain, THREE)
    jurors = room.enlist(3, 2 * DEPOSIT)
    first = room.draw()
    room.pass_deadline(first)
    second = room.open()
    room.court.advance(first, 200)
    for juror in jurors:
        room.court.unstake(EVERYTHING, sender=juror)
        assert room.court.withdraw(WALLET, sender=juror).value == 0
    room.decide([0, 0, 0], second)
    assert room.balances(jurors) == [0, 0, 0]
    room.leave()


def test_a_loss_comes_out_of_unstaked_money_first(room):
    dispute = room.draw()
    loser = room.jury(dispute)[0]
    room.court.unstake(60, sender=loser)
    room.decide([2, 1, 1], dispute)
    assert room.court.getAccount(loser) == (1080 - 101, 1080 - 101, 0, 0)
    assert room.court.totalStake() == 3 * 1080 - 101


@pytest.mark.anvil
def test_a_juror_leaves_the_pool_while_her_stake_is_locked(chain):
    room = Courtroom(chain, THREE)
    room.enlist(3, 2 * DEPOSIT)
    first = room.draw()
    assert room.court.poolSize() == 3
    second = room.draw()
    assert room.court.poolSize() == 0
    room.decide([1, 1, 2], first)
    assert room.court.poolSize() == 2
    room.decide([1, 1, 1], second)
    assert room.court.poolSize() == 3


def test_reentering_a_withdrawal_gains_nothing(room):
    court, puppet = room.court, room.chain.deploy(double("Puppet"))
    puppet.act(court.address, court.stake.calldata(), value=500)
    puppet.act(court.address, court.unstake.calldata(EVERYTHING))
    withdrawal = court.withdraw.calldata(puppet.address)
    puppet.setMood(Mood.Reentering, withdrawal)
    amounts = [event[-1] for event in puppet.act(court.address, withdrawal).named("Withdrawn")]
    assert amounts == [500, 0]
    room.leave()
