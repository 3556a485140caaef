"""Transactions get through, or are refused at once, on clients and rollups unlike anvil."""

import time

import pytest

from tests.chain.test_sending import PAYEE, payment
from tests.support import clients
from tests.support.anvil import running_anvil
from tests.support.proxy import error, faulty_proxy
from triobol.chain.features import has_bls_precompiles, has_cancun
from triobol.chain.node import Node, connect
from triobol.chain.rpc.records import Receipt
from triobol.chain.signing import KeySigner
from triobol.chain.tester import EthTesterProvider
from triobol.chain.transactions.sending import InsufficientFundsError, Sender
from triobol.chain.transactions.sweeping import sweep
from triobol.chain.transactions.tracking import Policy
from triobol.errors import ChainError

GWEI, ETHER = 10**9, 10**18

pytestmark = pytest.mark.usefixtures("fake_clock")


@pytest.fixture
def proxy(anvil):
    with faulty_proxy(anvil.url) as started:
        yield started


def sender_to(proxy, **policy):
    return Sender(connect(proxy.url), Policy(**policy))


def test_a_minimum_tip_is_met_and_remembered_unless_it_passes_the_users_limit(anvil, proxy):
    proxy.intercept, signer = clients.least_tip(25 * GWEI), anvil.signers[0]
    sender = sender_to(proxy)
    sender.send(payment(signer))
    sender.send(payment(signer))
    assert [int(each["maxPriorityFeePerGas"], 16) for each in anvil.transactions()] == [
        25 * GWEI
    ] * 2
    assert proxy.calls["eth_sendRawTransaction"] == 3
    with pytest.raises(ChainError, match=r"Cannot pay: the node says .*minimum needed 25000000000"):
        sender_to(proxy, max_fee=20 * GWEI).send(payment(signer))


def test_a_minimum_tip_that_is_not_named_is_searched_for(anvil, proxy):
    proxy.intercept = clients.least_tip(7 * GWEI, "FeeTooLow")
    assert sender_to(proxy).send(payment(anvil.signers[0])).succeeded


@pytest.mark.parametrize(
    ("words", "seconds"),
    [
        ("transaction underpriced", 0),
        ("gas tip cap 1, minimum needed 2", 0),
        ("exceeds the configured cap", 0),
        ("nein", 4),
        ("txpool is full", 10),
        ("nonce too high", 10),
    ],
)
def test_a_refusal_that_nothing_meets_is_reported_at_once(anvil, proxy, fake_clock, words, seconds):
    proxy.intercept = clients.pool_rule(lambda sent: words)
    with pytest.raises(ChainError) as raised:
        sender_to(proxy).send_all([payment(anvil.signers[0])] * 2)
    assert str(raised.value) == f"Cannot pay: the node says {words!r}."
    assert fake_clock.now <= seconds and anvil.transactions() == []


def test_netherminds_words_for_too_little_money_are_understood(anvil, proxy):
    proxy.intercept = clients.pool_rule(lambda sent: "InsufficientFunds, Balance is zero")
    with pytest.raises(InsufficientFundsError, match="Fund the account"):
        sender_to(proxy).send(payment(anvil.signers[0]))


def test_spare_gas_and_then_headroom_give_way_to_the_cap_of_one_ether():
    with (
        running_anvil("--base-fee", 100 * GWEI) as anvil,
        faulty_proxy(anvil.url, intercept=clients.fee_cap) as proxy,
    ):
        signer, sender = anvil.signers[0], sender_to(proxy)
        sender.send(payment(signer, gas=2**24))
        # Zero bytes cost 10 gas each (EIP-7623), and a non-zero byte 40.
        sender.send(payment(signer, data=b"\1" * 125_000))
        spare, large = anvil.transactions()
        assert int(spare["maxFeePerGas"], 16) > 200 * GWEI and int(spare["gas"], 16) > 4_000_000
        assert int(large["maxFeePerGas"], 16) == ETHER // int(large["gas"], 16)
        anvil.rpc("anvil_setNextBlockBaseFeePerGas", hex(400 * GWEI))
        anvil.rpc("evm_mine")
        with pytest.raises(ChainError, match=r"the node says 'tx fee .* exceeds the configured"):
            sender.send(payment(signer, data=b"\1" * 125_000))


@pytest.mark.parametrize("words", [(), ("one is enough",)], ids=["geth's words", "other words"])
def test_a_delegated_account_sends_one_at_a_time(anvil, proxy, fake_clock, words):
    anvil.rpc("evm_setAutomine", False)
    fake_clock.drive(anvil)
    proxy.intercept = clients.one_in_flight(anvil, *words)
    receipts = sender_to(proxy).send_all([payment(anvil.signers[0], 10**n) for n in range(4)])
    assert [receipt.block_number for receipt in receipts] == [1, 2, 3, 4]
    assert anvil.node().balance(PAYEE) == 1111


def test_a_delegated_account_waits_for_its_other_transaction_and_is_no_contract(
    anvil, proxy, fake_clock
):
    signer = anvil.signers[0]
    anvil.rpc("evm_setAutomine", False)
    anvil.rpc("eth_sendTransaction", {"from": signer.address, "to": PAYEE, "value": "0x1"})
    fake_clock.drive(anvil, block_time=60)
    proxy.intercept = clients.one_in_flight(anvil)
    assert sender_to(proxy).send(payment(signer)).block_number == 2
    anvil.rpc("anvil_setCode", signer.address, "0xef0100" + PAYEE[2:])
    anvil.rpc("anvil_setCode", PAYEE, "0x00")
    assert [anvil.node().has_code(each) for each in (signer.address, PAYEE)] == [False, True]


@pytest.mark.parametrize("chain", ["op stack", "op stack without an oracle", "arbitrum"])
def test_accounts_are_swept_on_a_rollup(anvil, proxy, chain):
    fee, wallets = 10**14, [KeySigner(bytes([n]) * 32) for n in (1, 2)]
    for wallet in wallets:
        anvil.rpc("anvil_setBalance", wallet.address, hex(ETHER))
    if chain == "arbitrum":
        proxy.intercept = clients.arbitrum(anvil, 30_000)
    else:
        proxy.intercept = clients.op_stack(anvil, fee, with_oracle=chain == "op stack")
    sender = sender_to(proxy)
    sweep(sender, wallets, PAYEE, "sweep")
    assert sender.node.balance(PAYEE) > 2 * (ETHER - 10 * fee)
    assert (proxy.calls["eth_sendRawTransaction"] == 2) == ("without" not in chain)


def test_a_rollups_fee_for_data_counts_toward_a_transactions_cost(anvil, proxy):
    sender = sender_to(proxy)
    price = sender.fees().limit
    assert sender.most_cost(21_000) == 21_000 * price
    clients.op_stack(anvil, 777)
    assert sender_to(proxy).most_cost(21_000) == 21_000 * price + 777
    proxy.intercept = clients.arbitrum(anvil, 30_000)
    receipt = sender_to(proxy).send(payment(anvil.signers[0], gas=21_000))
    on_op_stack = anvil.rpc("eth_getTransactionReceipt", receipt.transaction_hash) | {
        "l1Fee": "0x9"
    }
    assert Receipt.parse(on_op_stack).cost == receipt.cost + 9


def test_a_node_that_mines_only_for_transactions_is_given_some(anvil, proxy):
    proxy.time_travel = False
    sender = sender_to(proxy, confirmations=3)
    assert sender.node.wait_for_block(2).number == 2
    mined_in = sender.send(payment(anvil.signers[0])).block_number
    assert sender.node.head().number == mined_in + 2
    anvil.rpc("evm_increaseTime", 100)
    deadline = int(time.time()) + 90
    sender.node.pass_deadlines([deadline])
    assert sender.node.wait_for_time(deadline).number == mined_in + 3


@pytest.mark.parametrize("wait", ["block", "time", "confirmations"])
def test_every_wait_for_a_chain_that_has_stopped_ends(anvil, proxy, fake_clock, wait):
    proxy.time_travel = False
    proxy.intercept = lambda call: call["method"] == "eth_accounts" and error("none", -32601)
    sender = sender_to(proxy, timeout=100, confirmations=2)
    with pytest.raises(ChainError, match=r"no block after \d for 100 s.* raise --timeout"):
        {
            "block": lambda: sender.node.wait_for_block(1),
            "time": lambda: sender.node.wait_for_time(int(time.time()) + 20),
            "confirmations": lambda: sender.send(payment(anvil.signers[0])),
        }[wait]()
    assert 100 <= fake_clock.now <= 121


@pytest.mark.parametrize(
    ("hardfork", "expected"),
    [
        ("shanghai", (False, False)),
        ("cancun", (True, False)),
        ("prague", (True, True)),
        (None, (True, True)),
    ],
)
def test_what_a_chain_can_run_is_found_out(hardfork, expected):
    with running_anvil("--hardfork", hardfork or "prague") as anvil:
        node = anvil.node() if hardfork else Node(EthTesterProvider())
        assert (has_cancun(node), has_bls_precompiles(node)) == expected
