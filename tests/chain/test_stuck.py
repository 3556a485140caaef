"""A stuck transaction of ours gets a higher fee, and anyone else's is left alone."""

from contextlib import suppress

import pytest

from tests.chain.test_sending import OTHER_PAYEE, PAYEE, once, payment
from tests.support.courts import DEPLOYER, HOUR, KEEPER, PAYER
from tests.support.proxy import SENDS, error, faulty_proxy
from triobol.chain.node import connect
from triobol.chain.transactions.fees import Fees
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.tracking import Policy
from triobol.court.events import VoteRevealed
from triobol.errors import ChainError

GWEI = 10**9
POOL_METHODS = ("eth_getTransactionBySenderAndNonce", "txpool_contentFrom")


def spike(anvil, base_fee=50 * GWEI):
    """Mine a block whose base fee is too high for what is pending, which stays in the pool."""
    waiting = [anvil.rpc("eth_getRawTransactionByHash", each["hash"]) for each in pooled(anvil)]
    anvil.rpc("anvil_setNextBlockBaseFeePerGas", hex(base_fee))
    anvil.rpc("evm_mine")
    # Anvil drops what geth would keep.
    anvil.rpc("anvil_setNextBlockBaseFeePerGas", "0x1")
    for raw in waiting:
        anvil.rpc("eth_sendRawTransaction", raw)
    anvil.rpc("anvil_setNextBlockBaseFeePerGas", hex(base_fee))


def mining(anvil):
    """A proxy hook that mines a block after each transaction."""
    return lambda call: call["method"] in SENDS and anvil.rpc("evm_mine")


def hiding(*methods):
    def hook(call):
        if call["method"] in methods or call["params"] == ["pending", True]:
            return error("the method does not exist/is not available", -32601)
        return None

    return hook


def pooled(anvil):
    accounts = anvil.rpc("txpool_content")["pending"].values()
    return [transaction for account in accounts for transaction in account.values()]


def strand(bench, who, *words):
    """Leave the command's transaction in the pool, under the base fee."""
    bench.anvil.rpc("evm_setAutomine", False)
    assert "may still be mined" in bench.refusal(3, who, *words, "--timeout", 0.01)
    spike(bench.anvil, 2 * int(pooled(bench.anvil)[0]["maxFeePerGas"], 16))


def finish(bench, who, *words):
    with faulty_proxy(bench.anvil.url, after=mining(bench.anvil)) as proxy:
        bench.url = proxy.url
        document = bench.do(who, *words, "--timeout", 5)
    bench.url = bench.anvil.url
    bench.anvil.rpc("evm_setAutomine", True)
    return document


def test_each_command_gets_its_stuck_transaction_through_after_a_restart(bench):
    def restart(who, *words):
        strand(bench, who, *words)
        return finish(bench, who, *words)

    bench.tables.pop()
    assert restart(DEPLOYER, *bench.deploy_words())["complete"]
    bench.stake()
    assert restart(PAYER, "dispute", "create")["dispute"] == 0
    assert [move["phase"] for move in restart(KEEPER, "keeper", "--once")["transactions"]] == [
        "commit"
    ]
    jury = bench.jury()
    bench.commit(jury, [1, 1, 2])
    bench.keep()
    revealed = [{"dispute": 0, "round": 0, "vote": 1}]
    assert restart(jury[0], "juror", "reveal")["revealed"] == revealed
    strand(bench, jury[1], "juror", "reveal")
    assert finish(bench, jury[1], "juror", "watch", "--until-revealed")["revealed"] == revealed
    assert [bench.sent_by(who) for who in (DEPLOYER, PAYER, KEEPER, *jury[:2])] == [3, 1, 2, 3, 3]


def test_a_stuck_change_of_vote_does_not_hold_up_the_reveal(court):
    juror, *_ = court.open_dispute()
    court.commit([juror], [1])
    strand(court, juror, "juror", "commit", 0, 2)
    court.anvil.rpc("evm_increaseTime", HOUR + 60)
    finish(court, juror, "juror", "reveal")
    assert [event.vote for event in court.client().events(VoteRevealed)] == [1]


@pytest.mark.parametrize(
    ("hidden", "is_restarted"),
    [(POOL_METHODS, False), (POOL_METHODS[:1], True)],
    ids=["by its hash", "in the account's pool"],
)
def test_a_transaction_that_timed_out_is_found_and_hurried(anvil, hidden, is_restarted):
    anvil.rpc("evm_setAutomine", False)
    signer = anvil.signers[0]

    def decide(head):
        return {} if anvil.node().balance(PAYEE) else {"pay": payment(signer)}

    def like_geth(call):
        if call["method"] == "txpool_contentFrom":
            return {"result": {"pending": dict(enumerate(pooled(anvil))), "queued": {}}}
        return None

    with faulty_proxy(anvil.url, intercept=lambda c: hiding(*hidden)(c) or like_geth(c)) as proxy:
        sender = Sender(connect(proxy.url), Policy(timeout=0.05))
        with pytest.raises(ChainError, match="may still be mined"):
            sender.send_needed(signer.address, decide)
        spike(anvil)
        proxy.after = mining(anvil)
        if is_restarted:
            sender = Sender(connect(proxy.url), Policy(timeout=5))
        assert sender.send_needed(signer.address, decide)["pay"].gas_price > 40 * GWEI
    assert len(anvil.transactions()) == 1 and not pooled(anvil)


def test_restarts_do_not_raise_a_tip_without_end(anvil):
    anvil.rpc("evm_setAutomine", False)
    node = anvil.node()
    market = Sender(node).fees().tip
    for _ in range(14):
        with suppress(ChainError):
            Sender(node, Policy(timeout=0.001)).send_unless_pending(payment(anvil.signers[0]))
    [pending] = pooled(anvil)
    assert 6 * market <= int(pending["maxPriorityFeePerGas"], 16) <= 7.5 * market


@pytest.mark.parametrize("hidden", [(), POOL_METHODS])
def test_a_wallets_replacement_of_our_transaction_is_left_alone(anvil, hidden):
    anvil.rpc("evm_setAutomine", False)
    signer = anvil.signers[0]
    rival = {"from": signer.address, "to": OTHER_PAYEE, "nonce": "0x0"}
    rival |= Fees(4 * GWEI, 2 * GWEI).as_json()
    cancel = once(lambda: anvil.rpc("eth_sendTransaction", rival))
    with faulty_proxy(anvil.url, intercept=hiding(*hidden), after=cancel) as proxy:
        sender = Sender(connect(proxy.url), Policy(timeout=0.3, bump_after=0.01))
        for message in ("may still be mined", "replace it from your wallet"):
            with pytest.raises(ChainError, match=message):
                sender.send_needed(signer.address, lambda head: {0: payment(signer)})
    [pending] = pooled(anvil)
    assert (pending["to"], int(pending["maxFeePerGas"], 16)) == (OTHER_PAYEE, 4 * GWEI)


def test_an_offer_above_the_limit_is_lowered_to_it(anvil):
    anvil.rpc("evm_setAutomine", False)

    def after(call):
        if call["method"] in SENDS and anvil.node().head().number:
            anvil.rpc("evm_mine")
        elif call["method"] in SENDS:
            spike(anvil, 10 * GWEI)

    with faulty_proxy(anvil.url, after=after) as proxy:
        policy = Policy(timeout=5, bump_after=0.05, max_fee=15 * GWEI)
        Sender(connect(proxy.url), policy).send(payment(anvil.signers[0]))
    assert [int(each["maxFeePerGas"], 16) for each in anvil.transactions()] == [15 * GWEI]


def test_a_replacement_offers_a_tenth_more_and_leaves_no_useless_gap_under_the_limit():
    offer, market = Fees(1000, 100), Fees(500, 50)
    limits = [offer.outbid(market, cap) for cap in (1099, 1100, 1300, 2000)]
    assert limits == [None, Fees(1100, 126), Fees(1300, 126), Fees(1251, 126)]


def test_a_wait_for_blocks_or_time_is_announced_once(anvil, fake_clock):
    told = []

    def mine_after_a_look(call):
        if told and call["method"] == "eth_getBlockByNumber":
            anvil.rpc("evm_increaseTime", 10)
            anvil.rpc("evm_mine")

    with faulty_proxy(anvil.url, time_travel=False, after=mine_after_a_look) as proxy:
        node = connect(proxy.url)
        node.notify = told.append
        head = node.wait_for_block(3, "a seed")
        node.wait_for_time(head.timestamp + 50)
    assert [message.split(".")[0] for message in told] == [
        "Waiting for new blocks, for a seed",
        "Waiting for a block past a deadline",
    ]
