"""Each transaction takes effect exactly once, whatever the node does."""

import threading
import time

import pytest

from tests.support.anvil import running_anvil
from tests.support.proxy import API_KEY, EVERY_FAULT, SENDS, error, faulty_proxy
from triobol.chain.node import connect
from triobol.chain.reverts import RevertError
from triobol.chain.signing import KeySigner, UnlockedSigner
from triobol.chain.transactions.fees import Fees
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.tracking import NonceTakenError, Policy
from triobol.chain.transactions.transaction import Transaction
from triobol.errors import ChainError

PAYEE = "0x" + "77" * 20
OTHER_PAYEE = "0x" + "88" * 20
IMPATIENT = Policy(timeout=30, bump_after=0.1)
REVERTS = "0x60006000fd"
LOOPS = "0x5b600056"


def payment(signer, value=1, to=PAYEE, **fields):
    return Transaction(signer, to, value=value, action="pay", **fields)


def once(action):
    """A proxy hook that acts on the first transaction it sees."""
    done = []

    def hook(call):
        if call["method"] in SENDS and not done:
            done.append(call)
            return action()
        return None

    return hook


def test_a_batch_from_many_accounts_returns_receipts_in_order(anvil):
    payments = [payment(signer, 10**index) for index, signer in enumerate(anvil.signers[:3] * 2)]
    receipts = Sender(anvil.node()).send_all(payments)
    mined = [anvil.rpc("eth_getTransactionByHash", r.transaction_hash) for r in receipts]
    assert [int(transaction["value"], 16) for transaction in mined] == [10**i for i in range(6)]
    assert [int(transaction["nonce"], 16) for transaction in mined] == [0, 0, 0, 1, 1, 1]


@pytest.mark.parametrize("unlocked", [False, True])
def test_nothing_is_lost_or_repeated_behind_a_faulty_proxy(anvil, unlocked, fake_clock):
    with faulty_proxy(anvil.url, **EVERY_FAULT) as proxy:
        node = connect(proxy.url)
        signers = [UnlockedSigner(node, s.address) if unlocked else s for s in anvil.signers[:4]]
        sender = Sender(node, Policy(bump_after=0.5))
        for _ in range(3):
            sender.send_all([payment(signer) for signer in signers * 3])
        assert node.balance(PAYEE) == 36
    assert len(anvil.transactions()) == 36
    assert {"dropped reply", "rate limit", "lagging head", "batch limit"} <= set(proxy.injected)


def test_a_resend_refused_for_the_money_just_spent_is_not_a_failure(anvil):
    signer = KeySigner(b"\x01" * 32)
    Sender(anvil.node()).send(payment(anvil.signers[0], 10**18, signer.address))
    with faulty_proxy(anvil.url, drop_sends=True) as proxy:
        proxy.intercept = lambda call: (
            call["method"] in SENDS and proxy.injected and error("insufficient funds for transfer")
        )
        assert Sender(connect(proxy.url)).send(payment(signer, 9 * 10**17)).succeeded


def test_a_transaction_that_the_node_forgets_is_sent_again(anvil):
    with faulty_proxy(anvil.url, intercept=once(lambda: {"result": "0x" + "00" * 32})) as proxy:
        Sender(connect(proxy.url), IMPATIENT).send(payment(anvil.signers[0]))
    assert anvil.node().balance(PAYEE) == 1


def test_fees_rise_when_the_base_fee_outruns_the_offer():
    with running_anvil("--no-mining") as anvil:

        def spike(call):
            if call["method"] in SENDS:
                anvil.rpc("anvil_setNextBlockBaseFeePerGas", hex(50 * 10**9))
                anvil.rpc("evm_mine")

        with faulty_proxy(anvil.url, after=spike) as proxy:
            receipt = Sender(connect(proxy.url), IMPATIENT).send(payment(anvil.signers[0]))
        assert receipt.gas_price > 50 * 10**9
        assert len(anvil.transactions()) == 1


def test_fees_never_pass_the_limit_and_a_timeout_names_the_transaction():
    with running_anvil("--no-mining") as anvil:
        cap = 5 * 10**9
        sender = Sender(anvil.node(), Policy(timeout=1.5, bump_after=0.05, max_fee=cap))
        with pytest.raises(ChainError, match="may still be mined") as raised:
            sender.send(payment(anvil.signers[0]))
        anvil.rpc("evm_mine")
        [mined] = anvil.transactions()
        assert 3 * 10**9 < int(mined["maxFeePerGas"], 16) <= cap
        assert mined["hash"] in str(raised.value)
        assert str(raised.value).count("may still be mined") == 1
        with pytest.raises(ChainError, match="above your limit of 7 wei"):
            Sender(anvil.node(), Policy(max_fee=7)).send(payment(anvil.signers[0]))


def test_a_nonce_used_by_another_program_is_replaced(anvil):
    signer, sender = anvil.signers[0], Sender(anvil.node(), IMPATIENT)
    sender.send(payment(signer))
    Sender(anvil.node()).send(payment(signer, to=OTHER_PAYEE))
    sender.send(payment(signer))
    assert anvil.node().balances([PAYEE, OTHER_PAYEE]) == [2, 1]


def test_a_transaction_tied_to_its_nonce_is_never_renumbered(anvil):
    signer = anvil.signers[0]
    Sender(anvil.node()).send(payment(signer, to=OTHER_PAYEE))
    with pytest.raises(NonceTakenError):
        Sender(anvil.node(), IMPATIENT).send(payment(signer, nonce=0))
    assert anvil.node().balance(PAYEE) == 0


def test_a_rival_in_the_pool_is_not_evicted():
    with running_anvil("--no-mining") as anvil:
        signer = anvil.signers[0]
        rival = {"from": signer.address, "to": OTHER_PAYEE, "value": "0x1"}
        rival |= Fees(4 * 10**9, 2 * 10**9).as_json()
        miner = threading.Timer(1.5, anvil.rpc, ["evm_setAutomine", True])

        def race():
            anvil.rpc("eth_sendTransaction", rival)
            miner.start()

        with faulty_proxy(anvil.url, intercept=once(race)) as proxy:
            Sender(connect(proxy.url), IMPATIENT).send(payment(signer))
        assert anvil.node().balances([PAYEE, OTHER_PAYEE]) == [1, 1]


def test_a_reorganisation_before_the_last_confirmation_is_survived(anvil):
    reorganised = []

    def reorganise(call):
        if call["method"] == "evm_mine" and not reorganised:
            reorganised.append(anvil.reorganise(2))

    with faulty_proxy(anvil.url, after=reorganise) as proxy:
        policy = Policy(confirmations=3, bump_after=0.2)
        receipt = Sender(connect(proxy.url), policy).send(payment(anvil.signers[0]))
    node = anvil.node()
    assert receipt.block_number > 2 and node.block(receipt.block_number).hash == receipt.block_hash
    assert node.head().number >= receipt.block_number + 2
    assert node.balance(PAYEE) == 1


def test_a_transaction_undone_after_its_receipt_is_restored_before_the_next(anvil):
    sender = Sender(anvil.node(), IMPATIENT)
    sender.send(payment(anvil.signers[0], 1))
    anvil.reorganise(1)
    assert anvil.node().balance(PAYEE) == 0
    sender.send(payment(anvil.signers[0], 10))
    assert anvil.node().balance(PAYEE) == 11


def test_a_restart_waits_for_what_the_last_run_left_in_the_pool():
    with running_anvil("--no-mining") as anvil:
        address = anvil.signers[0].address
        anvil.rpc("eth_sendTransaction", {"from": address, "to": PAYEE, "value": "0x1"})
        with pytest.raises(ChainError, match=r"nonce 0\) is still not mined"):
            Sender(anvil.node(), Policy(timeout=0.1)).wait_until_idle(address)
        sender = Sender(anvil.node())
        sender.node.notify = lambda message: anvil.rpc("evm_mine")
        sender.wait_until_idle(address)
        assert sender.node.balance(PAYEE) == 1


@pytest.mark.parametrize("value", [0, 10**18])
def test_too_little_money_names_the_account_and_spares_the_rest_of_the_batch(anvil, value):
    pauper = KeySigner(b"\x01" * 32)
    sender = Sender(anvil.node())
    with pytest.raises(ChainError, match=f"Cannot pay: it needs .* {pauper.address} holds 0 ether"):
        sender.send(payment(pauper, value))
    with pytest.raises(ChainError, match="Fund the account"):
        sender.send_all([payment(pauper, value, gas=21_000), payment(anvil.signers[0])])
    assert sender.node.balance(PAYEE) == 1


def test_a_revert_is_caught_before_it_costs_anything_or_else_from_its_receipt(anvil):
    anvil.rpc("anvil_setCode", PAYEE, REVERTS)
    anvil.rpc("anvil_setCode", OTHER_PAYEE, LOOPS)
    sender, signer = Sender(anvil.node()), anvil.signers[0]
    with pytest.raises(RevertError, match="Cannot pay"):
        sender.send(payment(signer))
    assert anvil.transactions() == []
    with pytest.raises(RevertError, match="Cannot pay"):
        sender.send(payment(signer, gas=50_000))
    with pytest.raises(ChainError, match="ran out of its 50,000 gas"):
        sender.send(payment(signer, to=OTHER_PAYEE, gas=50_000))
    assert not sender.send_all([payment(signer, gas=50_000)], check=False)[0].succeeded


def test_a_node_that_dies_after_a_send_leaves_the_hash_and_no_credential(anvil):
    with faulty_proxy(anvil.url) as proxy:
        proxy.after = once(lambda: setattr(proxy, "drop_every", 1))
        started = time.monotonic()
        with pytest.raises(ChainError, match="may still be mined") as raised:
            Sender(connect(proxy.url, timeout=1.5)).send(payment(anvil.signers[0]))
    assert time.monotonic() - started < 30
    assert anvil.transactions()[0]["hash"] in str(raised.value)
    assert API_KEY not in str(raised.value)


def test_a_chain_without_a_base_fee_gets_legacy_transactions():
    with running_anvil("--hardfork", "berlin") as anvil:
        Sender(anvil.node()).send(payment(anvil.signers[0]))
        assert anvil.transactions()[0]["type"] == "0x0"


def test_what_a_full_block_leaves_in_anvils_pool_is_mined_without_delay():
    with running_anvil("--gas-limit", 5 * 21_000) as anvil:
        sender = Sender(anvil.node(), Policy(timeout=10))
        sender.send_all([payment(signer, gas=21_000) for signer in anvil.signers * 8])
        assert sender.node.balance(PAYEE) == 80


def test_an_anvil_that_is_ours_to_mine_gives_each_batch_one_block():
    with running_anvil("--no-mining") as anvil:
        sender = Sender(anvil.node(), Policy(timeout=10))
        sender.node.is_ours_to_mine = True
        receipts = sender.send_all([payment(signer) for signer in anvil.signers])
        assert {receipt.block_number for receipt in receipts} == {1} == {sender.node.head().number}
