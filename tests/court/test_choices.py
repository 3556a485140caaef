"""Many choices, refusal, keepers' pay, refunds and absentees, through the commands."""

import pytest

from tests.support.courts import (
    DEPLOYER,
    ETHER,
    FIRST_TABLE,
    JURORS,
    KEEPER,
    PAYER,
    SECOND_TABLE,
    UNIT,
)
from tests.support.dockets import JURY, Docket
from tests.support.proxy import error, faulty_proxy
from triobol.court.commitments import cast_ballot
from triobol.court.options import Options
from triobol.court.relay import sign_commit

KEEPER_PAY = 1000
FIRST, SECOND, THIRD = JURY


@pytest.fixture
def docket(anvil, cli):
    options = Options(max_choices=32, refusal_pay=UNIT, keeper_pay=KEEPER_PAY)
    return Docket(anvil, (FIRST_TABLE, SECOND_TABLE), options=options, cli=cli).stake()


def hear(docket, number, votes):
    """A juror whose vote is None stays away."""
    present = {juror: vote for juror, vote in zip(JURY, votes, strict=True) if vote is not None}
    for juror, vote in present.items():
        docket.do(juror, "juror", "commit", number, vote)
    docket.do(KEEPER, "keeper", "--skip-time" if None in votes else "--once", number)
    revealed = [docket.do(juror, "juror", "reveal", number)["revealed"] for juror in present]
    docket.do(KEEPER, "keeper", "--once", number)
    return [each["vote"] for [each] in revealed]


def seats(docket, number):
    found = docket.do(None, "dispute", "show", number)["rounds"][-1]["seats"]
    by_juror = {seat["juror"]: (seat["vote"], int(seat["payment_wei"]) // UNIT) for seat in found}
    return [by_juror[docket.anvil.signers[juror].address] for juror in JURY]


def test_the_last_of_32_choices_wins_and_the_keeper_and_the_refundee_collect(docket):
    refundee = docket.anvil.signers[4].address
    filed = docket.do(PAYER, "dispute", "create", "--choices", 32, "--refundee", refundee)
    assert (filed["choices"], int(filed["fee_wei"])) == (32, 18 * UNIT + 6 * KEEPER_PAY)
    assert docket.do(KEEPER, "keeper", "--once")["earned_wei"] == str(3 * KEEPER_PAY)
    assert hear(docket, 0, [32, 7, 32]) == [32, 7, 32]
    assert seats(docket, 0) == [(32, 6), (7, -8), (32, 6)]
    shown = docket.do(None, "dispute", "show", 0)
    assert (shown["ruling"], shown["rounds"][0]["keeper_pay_wei"]) == (32, str(6 * KEEPER_PAY))
    assert docket.do(KEEPER, "juror", "withdraw")["withdrawn_wei"] == str(6 * KEEPER_PAY)
    assert docket.do(4, "juror", "withdraw")["withdrawn_wei"] == str(14 * UNIT)


def test_a_refusal_is_0_an_absence_is_null_and_the_absentee_is_told_how_to_return(
    docket, cli, monkeypatch
):
    [number] = docket.open(choices=3)
    assert "from 1 to 3, or 0 to refuse" in docket.run(FIRST, "juror", "commit", number, 4).err
    assert hear(docket, number, [0, "Refuse", None]) == [0, 0]
    assert seats(docket, number) == [(0, 1), (0, 1), (None, -9)]
    shown = docket.run(None, "dispute", "show", number).out
    assert "ruling 0" in shown and "refused" in shown and "net loss of 0.07 ether went to" in shown
    assert docket.do(DEPLOYER, "juror", "withdraw")["withdrawn_wei"] == str(
        7 * UNIT + 3 * KEEPER_PAY
    )
    assert "refusal to rule earned 0.01 ether" in docket.run(FIRST, "juror", "reveal", number).out
    assert docket.do(FIRST, "juror", "reveal")["missed"] == []

    assert docket.do(THIRD, "juror", "status")["left_pool"] == {"dispute": number, "round": 0}
    assert "left the pool" in docket.run(THIRD, "juror", "status").out
    monkeypatch.setenv("TRIOBOL_CACHE", "")
    gone = error("pruned history unavailable", 4444)
    with faulty_proxy(docket.anvil.url) as proxy:
        proxy.intercept = lambda call: call["method"] == "eth_getLogs" and gone
        for who, is_warned in ((THIRD, True), (JURORS[4], False)):  # The latter has never staked.
            blind = cli(*docket.words(who, "juror", "status", url=proxy.url))
            assert (blind.status, "whether a missed vote" in blind.err) == (0, is_warned)
    assert docket.do(THIRD, "juror", "withdraw")["withdrawn_wei"] == str(10 * ETHER - 9 * UNIT)
    assert docket.do(THIRD, "juror", "stake")["in_pool"]
    docket.do(THIRD, "juror", "unstake")
    assert docket.do(THIRD, "juror", "status")["left_pool"] is None


def test_a_revealed_refusal_waits_for_its_pay_like_any_vote(docket):
    [number] = docket.open()
    for juror in JURY:
        docket.commit(juror, [number], 0)
    docket.advance([number])
    docket.reveal(FIRST, [number], 0)
    [seat] = docket.do(FIRST, "juror", "status")["seats"]
    assert (seat["vote"], seat["duty"]) == (0, "await-payment")
    assert docket.do(FIRST, "juror", "reveal", number)["transactions"] == []
    assert docket.do(SECOND, "juror", "status")["seats"][0]["vote"] is None


def test_a_relay_carries_a_refusal_and_the_last_choice(docket):
    [number] = docket.open(choices=32)
    court, relay = docket.court, docket.anvil.signers[KEEPER]
    signers = {docket.anvil.signers[juror].address: docket.anvil.signers[juror] for juror in JURY}
    votes = dict(zip(signers, (0, 32, 32), strict=True))
    seated = [(seat.index, signers[seat.juror]) for seat in court.seats(number)]
    ballots = {n: cast_ballot(each, court.poll(number), votes[each.address]) for n, each in seated}
    signed = [sign_commit(each, n, ballots[n]) for n, each in seated]
    docket.sender.send(court.commit_batch(relay, number, signed))
    docket.advance([number])
    docket.sender.send(court.reveal_batch(relay, number, ballots.items()))
    docket.advance([number])
    assert seats(docket, number) == [(0, -8), (32, 6), (32, 6)]
    assert court.account(relay.address).balance == 0


def test_an_appellant_is_warned_while_the_pool_cannot_seat_the_next_jury(docket):
    for number in docket.open(2):
        hear(docket, number, [1, 1, 2])
    offer = docket.do(None, "dispute", "show", 0)["appeal"]
    assert (offer["through"], offer["accounts"]) == ("court", [docket.anvil.signers[PAYER].address])
    warning = "The next jury has 5 seats, and only 3 in the pool"
    assert warning in docket.run(None, "dispute", "show", 0).out
    warned = docket.run(PAYER, "dispute", "appeal", 0)
    assert warned.status == 0 and warned.err.index(warning) < warned.err.index("Transaction")
    docket.stake(JURORS[3:])
    assert "Warning" not in docket.run(PAYER, "dispute", "appeal", 1).err


def test_a_court_with_a_table_for_each_choice_hears_exactly_that_many(anvil, cli):
    tables = [[payment * choice * UNIT for payment in FIRST_TABLE] for choice in (1, 2, 3)]
    docket = Docket(anvil, choice_tables_wei=[tables], cli=cli).stake()
    refused = docket.run(PAYER, "dispute", "create", "--choices", 2)
    assert refused.status == 2 and "exactly 3 choices, not 2" in refused.err
    assert docket.do(PAYER, "dispute", "create")["choices"] == 3
    docket.do(KEEPER, "keeper", "--once")
    hear(docket, 0, [3, 2, 3])
    assert seats(docket, 0) == [(3, 18), (2, -16), (3, 18)]
    assert docket.court.tables() == tuple(map(tuple, tables))
