import json

import pytest

from tests.contracts.courtroom import Mood, double
from tests.contracts.evm import ANYONE, NOBODY, address, reverts
from tests.contracts.rules import REFUSED

PAYER, PAYEE = address("payer"), address("payee")
HELD, DISPUTED, SETTLED = range(3)
PRICE, FEE, APPEAL_FEE = 10**18, 111, 295
DEAL = 1


@pytest.fixture
def escrow(two_rounds):
    escrow = two_rounds.chain.deploy("Escrow", two_rounds.court.address)
    escrow.open(PAYEE, "another deal", value=5)
    opened = escrow.open(PAYEE, "ipfs://terms", sender=PAYER, value=PRICE)
    assert opened.named("MetaEvidence") == [(DEAL, "ipfs://terms")]
    return escrow


def owed(escrow):
    return escrow.balanceOf(PAYER), escrow.balanceOf(PAYEE)


@pytest.mark.parametrize(("party", "expected"), [(PAYER, (0, PRICE)), (PAYEE, (PRICE, 0))])
def test_either_party_can_concede_once(escrow, party, expected):
    escrow.concede(DEAL, sender=party)
    assert owed(escrow) == expected
    with reverts("WrongStatus", SETTLED, HELD):
        escrow.concede(DEAL, sender=party)


@pytest.mark.anvil
@pytest.mark.parametrize(("ruling", "expected"), [(1, (PRICE, 0)), (2, (0, PRICE))])
def test_the_final_ruling_settles_the_deal(two_rounds, escrow, ruling, expected):
    room, court = two_rounds, two_rounds.court
    raised = escrow.raiseDispute(DEAL, sender=PAYER, value=FEE + 1)
    assert raised.named("Dispute") == [(court.address, 0, DEAL, DEAL)]
    evidence = escrow.submitEvidence(DEAL, "ipfs://photo", sender=PAYEE)
    assert evidence.events == [("Evidence", court.address, DEAL, PAYEE, "ipfs://photo")]
    with reverts("WrongStatus", DISPUTED, HELD):
        escrow.concede(DEAL, sender=PAYER)
    room.decide([3 - ruling] * 3, 0)
    escrow.appeal(DEAL, sender=PAYEE, value=APPEAL_FEE + 2)
    room.decide([ruling] * 5, 0)
    assert court.deliverRuling(0).named("Ruling") == [(court.address, 0, ruling)]
    assert (owed(escrow), room.balances([PAYER, PAYEE])) == (expected, [1, 2])
    assert tuple(escrow.withdraw(sender=party).value for party in (PAYER, PAYEE)) == expected
    assert (owed(escrow), room.chain.balance(escrow.address)) == ((0, 0), 5)
    room.leave(PAYER, PAYEE)


@pytest.mark.anvil
def test_after_no_decision_the_deal_can_be_disputed_again(two_rounds, escrow):
    room = two_rounds
    for dispute, vote in enumerate((REFUSED, 2)):
        assert owed(escrow) == (0, 0)
        escrow.raiseDispute(DEAL, sender=PAYER, value=FEE)
        room.pass_deadline(room.decide([vote] * 3, dispute))
        room.court.deliverRuling(dispute)
    assert owed(escrow) == (0, PRICE)


def test_a_whole_meta_evidence_file_fits_in_a_data_uri(escrow):
    uri = "data:application/json," + json.dumps({"description": "Terms. " * 3000})
    opened = escrow.open(PAYEE, uri, sender=PAYER)
    assert opened.named("MetaEvidence") == [(2, uri)] and opened.gas < 1_000_000


def test_strangers_have_no_say(escrow):
    for act in (escrow.concede, escrow.raiseDispute, escrow.appeal):
        with reverts("NotAParty", ANYONE):
            act(DEAL)
        with reverts("UnknownDeal", 2):
            act(2)
    with reverts("NotArbitrator", PAYER):
        escrow.rule(0, 1, sender=PAYER)
    for payee in (PAYER, NOBODY):
        with reverts("InvalidPayee", payee):
            escrow.open(payee, "", sender=PAYER)


@pytest.mark.anvil
def test_a_ruling_must_fit_an_open_dispute(two_rounds, escrow):
    court = two_rounds.court.address
    with reverts("UnknownDispute", 0):
        escrow.rule(0, 1, sender=court)
    escrow.raiseDispute(0, value=FEE)
    with reverts("UnknownDispute", 7):
        escrow.rule(7, 1, sender=court)
    with reverts("InvalidRuling", 3):
        escrow.rule(0, 3, sender=court)


def test_a_party_that_cannot_take_ether_keeps_its_credit(two_rounds, escrow):
    payee = two_rounds.chain.deploy(double("Puppet"))
    deal = escrow.open(payee.address, "", sender=PAYER, value=9).value
    escrow.concede(deal, sender=PAYER)
    payee.setMood(Mood.Reverting, b"")
    with reverts("TransferFailed", payee.address, 9):
        payee.act(escrow.address, escrow.withdraw.calldata())
    payee.setMood(Mood.Reentering, escrow.withdraw.calldata())
    payee.act(escrow.address, escrow.withdraw.calldata())
    assert two_rounds.chain.balance(payee.address) == 9
