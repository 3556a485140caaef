"""`open_court` and its roles: each gives what its command gives, on any chain."""

import json
from threading import Event

import pytest
from web3 import EthereumTesterProvider, Web3

from tests.support.courts import ETHER, FIRST_TABLE, HOUR, JURORS, KEEPER, PAYEE, PAYER, UNIT
from tests.support.dockets import Docket
from tests.support.proxy import faulty_proxy
from triobol import Duty, Phase, VoteError, open_court
from triobol.api.connection import connect, eth_tester_chain
from triobol.court.deployment.creation import deploy_game_court
from triobol.court.options import Options
from triobol.errors import InputError

ADDRESS = "0x" + "77" * 20
BASE_FEE = 10**8


def test_every_command_gives_what_its_call_gives(court):
    anvil, client = court.anvil, open_court(court.url, court.record)
    # The same block twice, with the same time, and so the same seed and the same jury.
    anvil.rpc("anvil_setBlockTimestampInterval", 1)

    def both(who, words, call):
        """Run the command, undo it, and make the call."""
        before = anvil.rpc("evm_snapshot")
        anvil.rpc("anvil_setNextBlockBaseFeePerGas", hex(BASE_FEE))
        printed = court.do(who, *words)
        anvil.rpc("evm_revert", before)
        anvil.rpc("anvil_setNextBlockBaseFeePerGas", hex(BASE_FEE))  # A revert does not restore it.
        result = call()
        assert json.loads(json.dumps(result.document())) == printed
        return result

    def juror(who):
        return client.juror(anvil.keys[who])

    payer, payee = (client.party(anvil.keys[who]) for who in (PAYER, PAYEE))
    keeper, rich = client.keeper(anvil.keys[KEEPER]), JURORS[0]

    both(rich, ["juror", "stake", "1ether"], lambda: juror(rich).stake("1ether"))
    staking = both(
        rich, ["juror", "stake", "--up-to", "3ether"], lambda: juror(rich).stake(up_to=3 * ETHER)
    )
    assert (staking.staked_wei, staking.funds.stake_wei) == (ETHER, 3 * ETHER)
    both(rich, ["juror", "unstake", "2ether"], lambda: juror(rich).unstake("2ether"))
    both(rich, ["juror", "withdraw", "--to", ADDRESS], lambda: juror(rich).withdraw(to=ADDRESS))

    opening = ["escrow", "open", payee.address, "2ether", "--agreement", "ipfs://terms"]
    both(PAYER, opening, lambda: payer.open_deal(payee.address, "2ether", agreement="ipfs://terms"))
    both(PAYER, ["dispute", "create", "--deal", 0], lambda: payer.create_dispute(deal=0))
    both(PAYEE, ["escrow", "evidence", 0, "ipfs://x"], lambda: payee.submit_evidence(0, "ipfs://x"))
    deal = both(None, ["escrow", "show", 0], lambda: client.deal(0))
    assert (deal.agreement, [each.uri for each in deal.evidence]) == ("ipfs://terms", ["ipfs://x"])
    both(KEEPER, ["keeper", "--once"], keeper.run_once)

    first, second, third = court.jury()
    status = both(first, ["juror", "status"], client.juror(court.address(first)).status)
    assert [seat.duty for seat in status.seats] == [Duty.COMMIT]
    both(first, ["juror", "commit", 0, 2], lambda: juror(first).commit(0, 2))
    juror(second).commit(0, 2)
    juror(third).commit(0, 1)
    keeper.run_once()
    both(first, ["juror", "reveal", 0], lambda: juror(first).reveal(0))
    both(second, ["juror", "reveal"], juror(second).reveal)
    watched = both(
        third,
        ["juror", "watch", "--until-revealed"],
        lambda: juror(third).watch(until_revealed=True),
    )
    assert [each.vote for each in watched.revealed] == [1]
    keeper.run_once()
    assert both(None, ["dispute", "show", 0], lambda: client.dispute(0)).ruling == 2
    assert both(PAYER, ["dispute", "appeal", 0], lambda: payer.appeal(0)).fee_wei == 35 * UNIT
    both(KEEPER, ["keeper", "--skip-time", 0], lambda: keeper.run_once(0, skip_time=True))
    both(
        PAYER,
        ["dispute", "create", "--refundee", ADDRESS],
        lambda: payer.create_dispute(refundee=ADDRESS),
    )
    assert len(both(None, ["dispute", "list"], client.disputes)) == 2
    both(None, ["dispute", "list", "--open"], lambda: client.disputes(open_only=True))

    payer.open_deal(payee.address, 5)
    both(PAYER, ["escrow", "concede", 1], lambda: payer.concede(1))
    assert both(PAYEE, ["escrow", "withdraw"], payee.withdraw_from_escrow).withdrawn_wei == 5
    both(rich, ["juror", "withdraw", "--all"], lambda: juror(rich).withdraw(everything=True))


def small_court(web3):
    chain = connect(web3)
    table = [payment * UNIT for payment in FIRST_TABLE]
    deployed = deploy_game_court(chain.sender, chain.signer(web3.eth.accounts[0]), [table])
    return open_court(web3, deployed.address)


def test_a_dispute_is_heard_through_a_plain_web3_on_eth_tester():
    web3 = Web3(EthereumTesterProvider())
    court, accounts = small_court(web3), web3.eth.accounts
    keys = web3.provider.ethereum_tester.backend.account_keys
    # One juror lets eth-tester sign for her, and two bring their keys.
    jurors = [court.juror(each) for each in (accounts[1], keys[2].to_hex(), keys[3].to_bytes())]
    keeper = court.keeper(accounts[0])
    for juror in jurors:
        assert juror.stake("1ether").funds.in_pool
    number = court.party(accounts[4]).create_dispute().dispute.id
    keeper.run_once()
    for juror, vote in zip(jurors, (1, 2, 2), strict=True):
        juror.commit(number, vote)
    keeper.run_once()
    for juror in jurors:
        juror.reveal()
    news = []
    assert keeper.run(number, announce=news.append).open == []

    assert news[-1] == "Dispute 0 is closed, with ruling 2."
    assert court.dispute(number).phase is Phase.CLOSED
    paid = [juror.withdraw(everything=True).withdrawn_wei - ETHER for juror in jurors]
    assert paid == [-8 * UNIT, 6 * UNIT, 6 * UNIT]
    assert {seat.juror: seat.payment_wei for seat in court.history().votes} == dict(
        zip(accounts[1:4], paid, strict=True)
    )


def test_a_loop_ends_when_it_is_told_to_and_a_hidden_or_missed_vote_is_an_error(court):
    first, *_ = court.open_dispute()
    client, stop = open_court(court.url, court.record), Event()
    juror, keeper = client.juror(court.anvil.keys[first]), client.keeper(court.anvil.keys[KEEPER])
    juror.commit(0, 1)
    stop.set()
    assert [dispute.phase for dispute in keeper.run(stop=stop).open] == [Phase.COMMIT]
    assert juror.watch(stop=stop).revealed == []
    with pytest.raises(VoteError, match="may still be hidden"):
        juror.watch(until_revealed=True, stop=stop)
    court.anvil.rpc("evm_increaseTime", 3 * HOUR)
    with pytest.raises(VoteError, match="first hearing: you did not reveal in time") as missed:
        juror.reveal()
    assert missed.value.details["missed"] == [{"dispute": 0, "round": 0}]


@pytest.fixture(scope="module")
def idle():
    web3 = eth_tester_chain()
    return web3, small_court(web3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda court, me: open_court(court.connection, "court.json"), "names no record file"),
        (lambda court, me: open_court(court.connection, 7), "This int is none of those"),
        (lambda court, me: open_court(court.connection, me), "holds no contract"),
        (lambda court, me: court.dispute(0), "it has none yet"),
        (lambda court, me: court.dispute(-1), "dispute must be from 0"),
        (lambda court, me: court.deal(0), "No escrow is known"),
        (lambda court, me: court.juror("alice"), "account must be"),
        (lambda court, me: court.juror(me).stake(0.5), "whole wei"),
        (lambda court, me: court.juror(me).stake(0), "amount must be from 1"),
        (lambda court, me: court.juror(me).stake(1, up_to=2), "not both"),
        (lambda court, me: court.juror(me).unstake(0), "amount must be from 1"),
        (lambda court, me: court.juror(me).commit(0, 33), "vote must be from 0 to 32"),
        (lambda court, me: court.juror(me).commit(0, True), "vote must be a whole number"),
        (lambda court, me: court.juror(me).withdraw(to=""), "to: '' is not an address"),
        (lambda court, me: court.juror(me).watch(interval=0), "interval must be above 0"),
        (lambda court, me: court.juror(me).watch(stop=True), "stop must be of type Event"),
        (lambda court, me: court.party(me).create_dispute(refundee="0x12"), "refundee: '0x12'"),
        (lambda court, me: court.party(me).submit_evidence(0, "a\nb"), "all printable"),
        (lambda court, me: court.party(me).create_dispute(choices=3), "exactly 2 choices, not 3"),
        (lambda court, me: court.party(me).open_deal(ADDRESS, 1, description="x"), "needs a title"),
        (lambda court, me: court.disputes(limit=-1), "limit must be from 0"),
        (lambda court, me: open_court(court.connection, me, ipfs_gateway=8080), "ipfs_gateway is"),
        (lambda court, me: court.keeper(me, drand_relays="drand"), "drand_relays is not an http"),
        (lambda court, me: court.keeper(me, delivery_gas=1), "delivery_gas must be from 21,000"),
        (lambda court, me: court.keeper(me).run_once([0]), "dispute must be a whole number"),
        (lambda court, me: court.keeper(me).run(announce="yes"), "announce must be a function"),
    ],
)
def test_a_bad_value_is_refused_before_anything_is_sent(idle, call, message):
    web3, court = idle
    before = web3.eth.block_number
    with pytest.raises(InputError, match=message):
        call(court, web3.eth.accounts[1])
    assert web3.eth.block_number == before


def test_a_page_of_disputes_takes_no_more_requests_in_a_court_ten_times_as_busy(anvil):
    docket, costs = Docket(anvil, options=Options(max_choices=3)), []
    with faulty_proxy(anvil.url) as proxy:
        for more in (6, 54):
            newest = docket.file(more, choices=3)[-1]
            client, before = open_court(proxy.url, docket.court.address), proxy.calls.total()
            page = client.disputes(open_only=True, limit=40, offset=2)
            costs.append(proxy.calls.total() - before)
            assert [each.id for each in page] == [*range(max(0, newest - 41), newest - 1)]
            assert page.matching == newest + 1
    assert costs[0] == costs[1]
    # More than one call's worth, against the contract's plain answers.
    assert [*client.disputes()] == [docket.court.dispute(number) for number in range(60)]
