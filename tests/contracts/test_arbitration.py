"""The court as an ERC-792 arbitrator."""

import pytest
from eth_utils.abi import abi_to_signature

from tests.contracts.courtroom import (
    APPEAL,
    BENEFICIARY,
    EVERYTHING,
    NO_APPEAL_COST,
    PARTY,
    Phase,
    double,
)
from tests.contracts.evm import ANYONE, address, raw, reverts
from triobol.court.builds import load_artifact

WAITING, APPEALABLE, SOLVED = range(3)
FEE, APPEAL_FEE = 111, 295


def standing(court, dispute):
    views = (court.disputeStatus, court.currentRuling, court.appealPeriod)
    return *(view(dispute) for view in views), court.appealCost(dispute, b"")


def test_the_abi_is_that_of_the_standard():
    abi = load_artifact("Court").abi
    named = {abi_to_signature(entry): entry for entry in abi if "name" in entry}
    assert named.keys() >= {
        *("createDispute(uint256,bytes)", "arbitrationCost(bytes)", "appeal(uint256,bytes)"),
        *("appealCost(uint256,bytes)", "appealPeriod(uint256)", "disputeStatus(uint256)"),
        "currentRuling(uint256)",
    }
    for event in ("DisputeCreation", "AppealPossible", "AppealDecision"):
        assert all(field["indexed"] for field in named[f"{event}(uint256,address)"]["inputs"])


def test_the_fee_is_due_to_the_wei_and_an_overpayment_comes_back(room):
    with reverts("FeeTooLow", FEE - 1, FEE):
        room.court.createDispute(2, b"", value=FEE - 1)
    with reverts("AmountTooLarge", 2**94 + 1, 2**94):
        room.court.createDispute(2, b"", value=2**94 + 1)
    room.decide([1, 1, 1], room.open(extra=2**94 - FEE))
    assert room.court.getAccount(PARTY).withdrawable == 2**94 - FEE
    room.leave()


def test_a_contract_that_can_neither_collect_nor_yet_be_called_strands_nothing(room):
    payer = room.chain.deploy(
        double("EarlyArbitrable"), room.court.address, sender=PARTY, value=500
    )
    room.decide([2, 2, 2], 0)
    assert room.balances([payer.address, PARTY, BENEFICIARY]) == [0, 0, 500 - FEE]
    assert room.court.deliverRuling(0).events == [("RulingDelivered", 0, 2)]
    assert payer.lastRuling() == 2
    room.leave()


@pytest.mark.anvil
@pytest.mark.parametrize("is_sponsored", [False, True])
def test_an_account_with_code_by_eip_7702_is_not_waited_for(room, is_sponsored):
    court, wallet, opener = room.court, room.chain.deploy(double("Puppet")), address("delegator")
    room.chain.set_code(opener, b"\xef\x01\x00" + raw(wallet.address))
    if is_sponsored:
        opening = wallet.act.calldata(court.address, court.createDispute.calldata(2, raw(opener)))
        room.chain.send(ANYONE, opener, opening, FEE)
    else:
        room.open(opener)
    assert room.phase(room.decide([1, 1, 2], 0)) == Phase.Closed
    assert room.balances([opener]) == [FEE - 5]


def test_one_table_means_no_appeal(room):
    dispute = room.draw()
    assert standing(room.court, dispute) == (WAITING, 0, (0, 0), NO_APPEAL_COST)
    with reverts("WrongPhase", Phase.Commit, Phase.Delivery):
        room.court.deliverRuling(dispute)
    room.decide([2, 1, 2], dispute)
    assert standing(room.court, dispute) == (SOLVED, 2, (0, 0), NO_APPEAL_COST)
    assert room.events("AppealPossible") == room.court.deliverRuling(dispute).events == []
    with reverts("WrongPhase", Phase.Closed, Phase.Appeal):
        room.court.appeal(dispute, b"", sender=PARTY, value=10**6)


@pytest.mark.anvil
def test_an_appeal_overturns_the_ruling_but_not_the_pay(two_rounds):
    room, court = two_rounds, two_rounds.court
    dispute = room.decide([1, 1, 2])
    start = room.chain.now - 1
    assert room.events("AppealPossible") == [(dispute, PARTY)]
    assert standing(court, dispute) == (APPEALABLE, 1, (start, start + APPEAL), APPEAL_FEE)
    with reverts("NotArbitrable", ANYONE, PARTY):
        court.appeal(dispute, b"", value=APPEAL_FEE)
    with reverts("FeeTooLow", APPEAL_FEE - 1, APPEAL_FEE):
        court.appeal(dispute, b"", sender=PARTY, value=APPEAL_FEE - 1)
    with reverts("WrongPhase", Phase.Appeal, Phase.Delivery):
        court.deliverRuling(dispute)

    appellant = address("appellant")
    appeal = court.appeal(dispute, raw(appellant), sender=PARTY, value=APPEAL_FEE)
    assert appeal.events[0] == ("AppealDecision", dispute, PARTY)
    assert standing(court, dispute) == (WAITING, 1, (0, 0), NO_APPEAL_COST)
    room.decide([2, 2, 2, 2, 1], dispute)
    assert standing(court, dispute) == (SOLVED, 2, (0, 0), NO_APPEAL_COST)
    assert [event[-1] for event in room.events("JurorPaid")] == [53, 53, -101, 71, 71, 71, 71, -211]
    assert room.balances([PARTY, appellant]) == [FEE - 5, APPEAL_FEE - 73]
    room.leave(appellant)


def test_the_appeal_period_ends_on_the_second_without_a_transaction(two_rounds):
    room = two_rounds
    dispute = room.decide([1, 1, 2])
    room.chain.warp(room.court.appealPeriod(dispute)[1] - 1)
    with room.chain.undone():
        room.appeal(dispute)
    room.chain.mine()
    assert standing(room.court, dispute) == (SOLVED, 1, (0, 0), NO_APPEAL_COST)
    with reverts("WrongPhase", Phase.Closed, Phase.Appeal):
        room.court.appeal(dispute, b"", sender=PARTY, value=APPEAL_FEE)


@pytest.mark.anvil
def test_an_appeal_without_a_jury_is_refunded_and_the_ruling_stands(two_rounds):
    room = two_rounds
    dispute = room.decide([2, 2, 2])
    room.court.unstake(EVERYTHING, sender=next(iter(room.keys)))
    room.appeal(dispute)
    room.pass_deadline(dispute)
    room.advance(dispute)
    assert standing(room.court, dispute) == (SOLVED, 2, (0, 0), NO_APPEAL_COST)
    assert room.balances([PARTY]) == [APPEAL_FEE]
    room.leave()


@pytest.mark.anvil
def test_open_disputes_are_listed_in_pages(room):
    disputes = [room.draw() for _ in range(4)]
    room.decide([1, 1, 1], disputes[1])
    assert room.court.disputeCount() == 4
    assert room.court.openDisputes(0, EVERYTHING) == [0, 2, 3]
    assert room.court.openDisputes(1, 2) == [2]
    assert room.court.openDisputes(4, 1) == room.court.openDisputes(EVERYTHING, 9) == []


def test_an_unknown_dispute_is_never_answered_for(room):
    court = room.court
    for ask in (
        *(court.getDispute, court.getSeats, court.disputeStatus, court.currentRuling),
        *(court.appealPeriod, court.deliverRuling, court.choicesOf, court.getTally, court.ticketOf),
        lambda dispute: court.advance(dispute, 1),
        lambda dispute: court.appealCost(dispute, b""),
    ):
        with reverts("UnknownDispute", 0):
            ask(0)
