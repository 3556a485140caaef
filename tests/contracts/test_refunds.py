"""Who gets the money that the jury does not: the refundee, a keeper or the beneficiary."""

import pytest

from tests.contracts.courtroom import (
    BENEFICIARY,
    FIVE,
    KEEPER,
    PARTY,
    THREE,
    Courtroom,
    Phase,
    double,
)
from tests.contracts.evm import NOBODY, address, raw, reverts
from tests.contracts.rules import ABSENT, REFUSED

FEE, DEPOSIT = 111, 108
HEIR = address("heir")
KLEROS_PARAMETERS = (0).to_bytes(32) + (3).to_bytes(32)


@pytest.mark.anvil
@pytest.mark.parametrize(
    "extra_data",
    [raw(HEIR), b"", b"\x85", KLEROS_PARAMETERS, KLEROS_PARAMETERS + bytes(32)],
    ids=len,
)
def test_the_refundee_is_named_or_sent_the_transaction_or_else_is_the_beneficiary(room, extra_data):
    court, client = room.court, room.chain.deploy(double("Puppet"))
    court.createDispute(2, extra_data, sender=PARTY, value=FEE)
    client.act(court.address, court.createDispute.calldata(2, extra_data), sender=PARTY, value=FEE)
    expected = [HEIR, HEIR] if len(extra_data) == 20 else [PARTY, BENEFICIARY]
    assert [court.getDispute(dispute).refundee for dispute in (0, 1)] == expected
    for dispute in (0, 1):
        room.decide([1, 1, 2], dispute)
    assert room.events("FeeRefunded") == [(0, expected[0], 0, 106), (1, expected[1], 0, 106)]
    room.leave(HEIR)


@pytest.mark.anvil
def test_malformed_extra_data_is_refused_at_the_quote_and_costs_nothing(two_rounds):
    room, court = two_rounds, two_rounds.court
    dispute = room.decide([1, 1, 1])
    held = room.chain.balance(court.address)
    refusals = [(b"\7" * size, "MalformedExtraData", size) for size in (2, 19, 21, 32, 63, 65, 84)]
    refusals += [(raw(unable), "InvalidReceiver", unable) for unable in (NOBODY, court.address)]
    for extra_data, *error in refusals:
        for attempt in (
            lambda data: court.arbitrationCost(data),
            lambda data: court.appealCost(dispute, data),
            lambda data: court.createDispute(2, data, sender=PARTY, value=999),
            lambda data: court.appeal(dispute, data, sender=PARTY, value=999),
        ):
            with reverts(*error):
                attempt(extra_data)
    assert (room.chain.balance(court.address), court.disputeCount()) == (held, 1)
    assert room.phase(dispute) == Phase.Appeal


def test_an_opener_gains_nothing_from_a_jury_that_loses(room):
    room.decide([1, ABSENT, ABSENT], room.open(extra=5))
    assert room.balances([PARTY, BENEFICIARY]) == [FEE + 5, 2 * DEPOSIT - 37]
    assert room.events("SurplusCredited") == [(0, BENEFICIARY, 0, 2 * DEPOSIT - 37)]
    room.leave()


def test_the_beneficiary_is_the_deployer_unless_another_is_named(chain):
    settings = Courtroom(chain).court.settings()
    court = chain.deploy("Court", settings, (2, NOBODY, 0, 0, []), sender=HEIR)
    assert court.options().beneficiary == HEIR


@pytest.mark.anvil
def test_each_seat_pays_whoever_drew_it_and_whoever_paid_it_once(chain):
    room = Courtroom(chain, THREE, keeper_pay=1000)
    court, (early, late) = room.court, map(address, ("early", "late"))
    room.enlist(3)
    assert court.arbitrationCost(b"") == FEE + 6000
    first, second = room.open(), room.open()
    chain.mine()
    # She asks for the second dispute, but her work is for the first, which pays for it.
    assert court.advance(second, 1, sender=early).named("KeeperPaid") == [(first, early, 0, 1000)]
    room.draw(first, steps=1)
    assert room.balances([early, KEEPER]) == [1000, 2000]
    room.vote(first, [1, 1, 1])
    assert court.advance(first, 1, sender=late).named("KeeperPaid") == []  # The tally.
    court.advance(first, 2, sender=late)
    for _ in range(2):
        court.advance(first, 200, sender=early)
    assert room.balances([early, late, KEEPER, PARTY]) == [2000, 2000, 2000, 0]
    room.decide([1, 1, 2], second)
    assert room.balances([KEEPER, PARTY]) == [8000, FEE - 5]
    room.leave(early, late)


def test_a_dismissed_hearing_pays_no_keeper(chain):
    room = Courtroom(chain, THREE, keeper_pay=1000)
    room.pass_deadline(room.open())
    room.advance(0)
    assert room.balances([PARTY, KEEPER]) == [FEE + 6000, 0]


@pytest.mark.parametrize("collects_refunds", [True, pytest.param(False, marks=pytest.mark.anvil)])
def test_a_crowdfunded_appeal_leaves_every_wei_with_its_owner(chain, collects_refunds):
    room = Courtroom(chain, THREE, FIVE, choices=3, keeper_pay=2)
    jurors = room.enlist(5, 10_000)
    client = chain.deploy(double("Crowdfunded"), room.court.address, collects_refunds)
    backers = [*map(address, ("ann", "bob", "bystander"))]

    def raise_fee(*shares):
        for backer, share in zip(backers, shares, strict=True):
            client.chipIn(sender=backer, value=share)

    raise_fee(100, 70, 1)  # 3 x 53 for the jury, and 6 x 2 for the keeper.
    first_jury = room.jury(room.draw(0))
    room.decide([1, 2, ABSENT], 0)  # Two ties at -24, and a deposit of 108.
    room.court.stake(sender=first_jury[2], value=1000)
    raise_fee(64, 400, 1)  # 5 x 89, and 10 x 2.
    second_jury = room.jury(room.draw(0))
    room.decide([3, 3, 3, 1, REFUSED], 0)  # Three get p(4), and two get p(1).
    room.court.deliverRuling(0)
    assert client.ruling() == 3

    owed = dict.fromkeys(jurors, 10_000)
    pay = [-24, -24, 1000 - 108, 71, 71, 71, -211, -211]
    for juror, amount in zip(first_jury + second_jury, pay, strict=True):
        owed[juror] += amount
    assert room.balances(jurors) == [*owed.values()]
    refunds, lost = 159 + 445, 156 + 209
    unowned = 0 if collects_refunds else refunds
    assert room.balances([KEEPER, BENEFICIARY, *backers]) == [32, lost + unowned, 0, 0, 0]

    wallets = [address(f"wallet of {backer}") for backer in backers]
    for backer, wallet in zip(backers, wallets, strict=True):
        client.claim(wallet, sender=backer)
    # Ann, Bob and the bystander put in 164, 470 and 2 of 636.
    assert [*map(chain.balance, wallets)] == ([155, 447, 2] if collects_refunds else [0, 0, 0])
    assert chain.balance(client.address) == 0
    room.leave()
