"""Our eth-tester chain answers as a node does, and computes what the stock one computes."""

import pytest
from eth_account import Account
from web3 import EthereumTesterProvider, Web3
from web3.exceptions import ContractCustomError, Web3RPCError

from triobol.chain.tester import BLOCK_GAS_LIMIT, CHAIN_ID, EthTesterProvider

# Stores its first word of calldata in slot 0, and logs it as a topic twice.
STORE = "5f35805f55805f5fa15f5fa100"
# Writes slot 0, then reverts with the four bytes 0xdeadbeef.
REFUSE = "60015f5563deadbeef5f526004601cfd"
# Logs prevrandao, the parent's hash and the time.
OBSERVE = "426001430340445f5fa300"
# Adds one to transient slot 0 and stores the sum in slot 0.
TRANSIENT = "5f5c600101805f5d5f5500"


def deploy(web3, runtime):
    size = len(runtime) // 2
    code = f"0x60{size:02x}8060095f395ff3{runtime}"
    sent = web3.eth.send_transaction({"from": web3.eth.accounts[0], "data": code})
    return web3.eth.get_transaction_receipt(sent).contractAddress


def send(web3, to, word=0):
    request = {"from": web3.eth.accounts[0], "to": to, "data": word.to_bytes(32), "gas": 200_000}
    return web3.eth.get_transaction_receipt(web3.eth.send_transaction(request))


def signed(key, nonce, to, word=0, **overrides):
    fields = {"chainId": CHAIN_ID, "nonce": nonce, "to": to, "data": word.to_bytes(32)}
    fees = {"gas": 100_000, "maxFeePerGas": 2 * 10**9, "maxPriorityFeePerGas": 0}
    return Account.sign_transaction(fields | fees | overrides, key).raw_transaction.to_0x_hex()


def stored(web3, address, block="latest"):
    return int.from_bytes(web3.eth.get_storage_at(address, 0, block))


@pytest.fixture
def web3():
    return Web3(EthTesterProvider())


def test_gas_logs_and_storage_match_stock_eth_tester(web3):
    def trace(chain):
        store, refuse, transient = (deploy(chain, code) for code in (STORE, REFUSE, TRANSIENT))
        steps = [(store, 5), (store, 5), (store, 6), (store, 0), (refuse, 0)]
        seen = []
        for to, word in [
            *steps,
            (transient, 0),
            (transient, 0),
            (chain.eth.accounts[1], 2**256 - 1),
        ]:
            receipt = send(chain, to, word)
            topics = [log.topics for log in receipt.logs]
            seen.append((to, receipt.status, receipt.gasUsed, topics, stored(chain, to)))
        return seen

    assert trace(web3) == trace(Web3(EthereumTesterProvider()))


def test_a_sender_pays_for_exactly_the_gas_on_the_receipt(web3):
    store, sender = deploy(web3, STORE), web3.eth.accounts[0]
    for word in (1, 0):  # The second earns a refund.
        before = web3.eth.get_balance(sender)
        receipt = send(web3, store, word)
        assert before - web3.eth.get_balance(sender) == receipt.gasUsed * receipt.effectiveGasPrice


def test_a_batch_shares_a_block_and_numbers_its_logs(web3):
    store = deploy(web3, STORE)
    keys = web3.provider.keys[1:4]
    batch = [("eth_sendRawTransaction", [signed(key, 0, store, 7)]) for key in keys]
    answers = web3.provider.make_batch_request(batch)
    receipts = [web3.eth.get_transaction_receipt(answer["result"]) for answer in answers]
    assert {receipt.blockNumber for receipt in receipts} == {2}
    assert [log.logIndex for receipt in receipts for log in receipt.logs] == list(range(6))


def test_logs_are_filtered_by_address_topic_and_block(web3):
    first, second = deploy(web3, STORE), deploy(web3, STORE)
    for to, word in [(first, 1), (second, 1), (first, 2), (first, 3)]:
        send(web3, to, word)

    def blocks(**query):
        return sorted({log.blockNumber for log in web3.eth.get_logs({"fromBlock": 0} | query)})

    one, three = (f"0x{word:064x}" for word in (1, 3))
    assert blocks(address=first) == [3, 5, 6]
    assert blocks(topics=[one]) == [3, 4]
    assert blocks(address=first, topics=[[one, three]]) == [3, 6]
    assert blocks(fromBlock=4, toBlock=5) == [4, 5]


def test_a_revert_carries_its_data(web3):
    request = {"to": deploy(web3, REFUSE)}
    for attempt in (web3.eth.call, web3.eth.estimate_gas):
        with pytest.raises(ContractCustomError, match="0xdeadbeef"):
            attempt(request)


def test_one_seed_gives_one_chain():
    def observe(seed):
        web3 = Web3(EthTesterProvider(seed))
        receipt = send(web3, deploy(web3, OBSERVE))
        block = web3.eth.get_block(receipt.blockNumber)
        topics = receipt.logs[0].topics
        assert topics == [block.mixHash, block.parentHash, block.timestamp.to_bytes(32)]
        return topics

    assert observe(1) == observe(1)
    assert observe(1)[0] != observe(2)[0]


def test_past_state_can_be_read_and_snapshots_restore_it(web3):
    store = deploy(web3, STORE)
    early = send(web3, store, 1).blockNumber
    snapshot = web3.provider.make_request("evm_snapshot", [])["result"]
    undone = send(web3, store, 2).transactionHash.to_0x_hex()
    assert (stored(web3, store, early), stored(web3, store)) == (1, 2)
    assert web3.provider.make_request("evm_revert", [snapshot])["result"]
    assert (web3.eth.block_number, stored(web3, store)) == (early, 1)
    assert send(web3, store, 3).blockNumber == early + 1
    assert web3.provider.make_request("eth_getTransactionReceipt", [undone])["result"] is None


def test_time_and_blocks_can_be_skipped(web3):
    start = web3.eth.get_block("latest").timestamp
    web3.provider.make_request("evm_setNextBlockTimestamp", [start + 1000])
    web3.provider.make_request("anvil_mine", [hex(300)])
    head = web3.eth.get_block("latest")
    assert (head.number, head.timestamp) == (300, start + 1299)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"nonce": 0}, "nonce too low"),
        ({"gas": BLOCK_GAS_LIMIT + 1}, "exceeds block gas limit"),
        ({"gas": 20_000}, "intrinsic gas too low"),
        ({"gas": 21_200}, "intrinsic gas too low"),  # Above 4 for each zero byte, but under 10.
        ({"value": 10**30}, "insufficient funds"),
        ({"chainId": 1}, "invalid chain id"),
        ({"maxFeePerGas": 1}, "less than block base fee"),
    ],
)
def test_refusals_are_worded_as_a_node_words_them(web3, overrides, message):
    store = deploy(web3, STORE)
    with pytest.raises(Web3RPCError, match=message):
        web3.eth.send_raw_transaction(
            signed(web3.provider.keys[0], to=store, **{"nonce": 1} | overrides)
        )


def test_a_transaction_waits_for_the_nonce_before_it(web3):
    store, key = deploy(web3, STORE), web3.provider.keys[1]
    web3.eth.send_raw_transaction(signed(key, 1, store, 8))
    assert stored(web3, store) == 0
    web3.eth.send_raw_transaction(signed(key, 0, store, 7))
    assert stored(web3, store) == 8


def test_what_does_not_fit_a_block_goes_into_the_next(web3):
    burner = deploy(web3, "fe")  # An invalid opcode uses all the gas that it is given.
    gas, keys = BLOCK_GAS_LIMIT // 2, web3.provider.keys[1:4]
    batch = [("eth_sendRawTransaction", [signed(key, 0, burner, gas=gas)]) for key in keys]
    answers = web3.provider.make_batch_request(batch)
    receipts = [web3.eth.get_transaction_receipt(answer["result"]) for answer in answers]
    assert [receipt.blockNumber for receipt in receipts] == [2, 2, 3]


def test_py_evm_accepts_our_blocks_when_it_validates_them_in_full(web3):
    store = deploy(web3, STORE)
    keys = web3.provider.keys[1:4]
    web3.provider.make_batch_request(
        [("eth_sendRawTransaction", [signed(key, 0, store, 7)]) for key in keys]
    )
    ours, other = web3.provider.tester.backend.chain, EthTesterProvider().tester.backend.chain
    for number in (1, 2):
        block = ours.get_canonical_block_by_number(number)
        other.header = other.header.copy(timestamp=block.header.timestamp)
        other.header = other.header.copy(mix_hash=block.header.mix_hash)
        assert other.mine_all(block.transactions)[0].imported_block.hash == block.hash


def test_an_estimate_is_enough_and_within_a_tenth_of_what_is_used(web3):
    store = deploy(web3, STORE)
    for to, data in [(store, b"\1" * 32), (store, b"\2" * 3000), (web3.eth.accounts[1], b"\1\0")]:
        request = {"from": web3.eth.accounts[0], "to": to, "data": data}
        gas = web3.eth.estimate_gas(request)
        receipt = web3.eth.get_transaction_receipt(
            web3.eth.send_transaction(request | {"gas": gas})
        )
        assert receipt.status == 1 and gas < 1.1 * receipt.gasUsed


def test_the_tester_itself_sees_and_extends_the_same_chain(web3):
    tester, (payer, payee) = web3.provider.tester, web3.eth.accounts[:2]
    mined = send(web3, deploy(web3, STORE), 1)
    assert tester.get_transaction_receipt(mined.transactionHash.to_0x_hex())["status"] == 1
    sent = tester.send_transaction({"from": payer, "to": payee, "value": 1, "gas": 21_000})
    assert web3.eth.get_transaction_receipt(sent).blockNumber == mined.blockNumber + 1
