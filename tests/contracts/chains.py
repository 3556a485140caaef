"""The two chains that contracts are tested on, behind one interface: eth-tester and anvil.

Both run Prague. Blocks come when asked for, a second apart, and senders never lack ether.
"""

import json
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

from eth.exceptions import Revert
from eth.vm.forks import PragueVM
from eth_tester import EthereumTester, PyEVMBackend

from tests.contracts.evm import ANYONE, GAS_LIMIT, KEYS, REPLACED, REVERTED, Chain, Outcome, raw
from tests.support.anvil import running_anvil

CHAIN_ID = 131277322940537  # eth-tester's own.
GENESIS_TIME = 4_000_000_000  # Ahead of the wall clock, which eth-tester would otherwise follow.
BLOCK_GAS_LIMIT = 10**10
RICH = 2**120


class EthTesterChain(Chain):
    """Transactions go to the tester's py-evm chain, since a receipt omits what a call returned."""

    GAS_PRICE = 10**9

    def __init__(self):
        super().__init__(GENESIS_TIME)
        genesis = {"timestamp": GENESIS_TIME, "gas_limit": BLOCK_GAS_LIMIT}
        backend = PyEVMBackend(
            PyEVMBackend.generate_genesis_params(genesis),
            PyEVMBackend.generate_genesis_state({"balance": RICH * RICH}, num_accounts=1),
            vm_configuration=((0, PragueVM),),
        )
        self.tester = EthereumTester(backend)
        self._evm, (self._bank,) = backend.chain, backend.account_keys
        self.mine()  # Reverting to the genesis block would replace the backend's chain.

    def balance(self, account):
        return self.tester.backend.get_balance(raw(account))

    def block_hash(self, number):
        return raw(self.tester.get_block_by_number(number)["hash"])

    def call_all(self, calls):
        self._evm.set_header_timestamp(self.now)
        vm, caller, outcomes = self._evm.get_vm(), raw(ANYONE), []
        for to, data in calls:
            code = vm.state.get_code(raw(to))
            ran = vm.execute_bytecode(caller, 0, GAS_LIMIT, raw(to), caller, 0, data, code)
            outcomes.append(Outcome(ran.output, self._failure(ran)))
        return outcomes

    def _mine_block(self, transactions):
        self._evm.set_header_timestamp(self.now)
        for sender in dict.fromkeys(each.sender for each in transactions):
            if sender not in self._nonces:
                self._apply(self._bank, sender, b"", RICH, 21_000)
        outcomes = [self._apply(KEYS[sender], *rest) for sender, *rest in transactions]
        self._evm.mine_block()
        return outcomes

    def _apply(self, key, to, data, value, gas):
        sender = key.public_key.to_address()
        nonce = self._nonces.get(sender, 0)
        self._nonces[sender] = nonce + 1
        signed = self._evm.create_unsigned_transaction(
            nonce=nonce, gas_price=self.GAS_PRICE, gas=gas, to=raw(to), value=value, data=data
        ).as_signed_transaction(key)
        before = self._evm.header.gas_used
        _, receipt, ran = self._evm.apply_transaction(signed)
        return Outcome(
            ran.output,
            self._failure(ran),
            receipt.gas_used - before,
            gas - ran.get_gas_remaining(),
            [([topic.to_bytes(32) for topic in log.topics], log.data) for log in receipt.logs],
            "0x" + ran.msg.storage_address.hex(),
        )

    def _mine_empty(self, blocks):
        for block in range(blocks):
            self._evm.set_header_timestamp(self.now + block)
            self._evm.mine_block()

    def _snapshot(self):
        return self.tester.take_snapshot()

    def _revert(self, snapshot):
        self.tester.revert_to_snapshot(snapshot)

    @staticmethod
    def _failure(ran):
        if ran.is_error:
            return REVERTED if isinstance(ran.error, Revert) else repr(ran.error)
        return None


class AnvilChain(Chain):
    """Any address can send, unsigned. Nothing polls, and a block takes three requests."""

    def __init__(self, connection):
        super().__init__(GENESIS_TIME)
        self._connection = connection
        # Without the history contract of EIP-2935 a seed expires in 256 blocks, not 8,191.
        self.set_code("0x0000F90827F1C53a10cb7A02335B175320002935", b"")
        self._request("anvil_setBlockTimestampInterval", 1)
        self._request("anvil_setLoggingEnabled", False)
        self.mine()

    def balance(self, account):
        return int(self._request("eth_getBalance", account, "latest"), 16)

    def block_hash(self, number):
        return raw(self._request("eth_getBlockByNumber", hex(number), False)["hash"])

    def set_code(self, account, code):
        self._request("anvil_setCode", account, "0x" + code.hex())

    def traces(self, first_block):
        """The steps of each transaction from that block on. The chain must be traced."""
        for number in range(first_block, self.next_block):
            for each in self._request("eth_getBlockByNumber", hex(number), False)["transactions"]:
                trace = self._request("debug_traceTransaction", each, {"disableStack": True})
                yield trace["structLogs"]

    def call_all(self, calls):
        block = {"number": hex(self.next_block), "time": hex(self.now)}
        caller = {"from": ANYONE, "gas": hex(GAS_LIMIT)}
        replies = self._post(
            ("eth_call", caller | {"to": to, "data": "0x" + data.hex()}, "latest", None, block)
            for to, data in calls
        )
        return [
            Outcome(raw(reply["error"]["data"]), REVERTED)
            if "error" in reply
            else Outcome(raw(reply["result"]))
            for reply in replies
        ]

    def _mine_block(self, transactions):
        if new := [*{each.sender for each in transactions} - self._nonces.keys()]:
            counts = self._batch(("eth_getTransactionCount", sender, "latest") for sender in new)
            self._nonces |= zip(new, (int(count, 16) for count in counts), strict=True)
            self._batch(("anvil_setBalance", sender, hex(RICH)) for sender in new)
        # anvil takes a batch's requests in any order, so falling gas prices set the block's.
        sends = [
            ("eth_sendTransaction", self._fields(*each, price=len(transactions) - index))
            for index, each in enumerate(transactions)
        ]
        _, *hashes = self._batch([("evm_setNextBlockTimestamp", self.now), *sends])
        self._request("evm_mine")
        block = hex(self.next_block)
        receipts, traces = self._batch([("eth_getBlockReceipts", block), ("trace_block", block)])
        assert [receipt["transactionHash"] for receipt in receipts] == hashes
        outermost = [trace for trace in traces if not trace["traceAddress"]]
        return [
            self._outcome(*each) for each in zip(transactions, receipts, outermost, strict=True)
        ]

    def _fields(self, sender, to, data, value, gas, price):
        nonce = self._nonces[sender]
        self._nonces[sender] += 1
        fields = {"from": sender, "to": to if raw(to) else None, "data": "0x" + data.hex()}
        return fields | {
            "value": hex(value),
            "gas": hex(gas),
            "gasPrice": hex(price),
            "nonce": hex(nonce),
        }

    @staticmethod
    def _outcome(transaction, receipt, trace):
        result, gas = trace.get("result") or {}, int(receipt["gasUsed"], 16)
        intrinsic = transaction.gas - int(trace["action"]["gas"], 16)
        return Outcome(
            raw(result.get("output") or result.get("code", "0x")),  # A constructor's is `code`.
            REVERTED if trace.get("error") == "Reverted" else trace.get("error"),
            gas,
            intrinsic + int(result["gasUsed"], 16) if result else gas,
            [([*map(raw, log["topics"])], raw(log["data"])) for log in receipt["logs"]],
            receipt["contractAddress"],
        )

    def _mine_empty(self, blocks):
        self._request("evm_setNextBlockTimestamp", self.now)
        self._request("anvil_mine", hex(blocks))

    def _snapshot(self):
        return self._request("evm_snapshot")

    def _revert(self, snapshot):
        assert self._request("evm_revert", snapshot)

    def _request(self, *request):
        return self._batch([request])[0]

    def _batch(self, requests):
        replies = self._post(requests)
        assert not (errors := [reply["error"] for reply in replies if "error" in reply]), errors
        return [reply["result"] for reply in replies]

    def _post(self, requests):
        body = [
            {"jsonrpc": "2.0", "id": index, "method": method, "params": parameters}
            for index, (method, *parameters) in enumerate(requests)
        ]
        headers = {"Content-Type": "application/json"}
        self._connection.request("POST", "/", json.dumps(body).encode(), headers)
        return sorted(json.load(self._connection.getresponse()), key=lambda reply: reply["id"])


@contextmanager
def anvil_chain(is_traced=False):
    """Unless traced it keeps no old states and few transactions, so its memory stays small."""
    forgetful = ("--prune-history", "--transaction-block-keeper", 8)
    flags = (
        *("--hardfork", "prague", "--chain-id", CHAIN_ID, "--timestamp", GENESIS_TIME),
        *("--gas-limit", BLOCK_GAS_LIMIT, "--base-fee", 0, "--gas-price", 0),
        *("--auto-impersonate", "--no-mining", "--order", "fees"),
        *(("--steps-tracing",) if is_traced else forgetful),
        *(("--disable-code-size-limit",) if REPLACED else ()),
    )
    with (
        running_anvil(*flags) as anvil,
        closing(HTTPConnection(urlsplit(anvil.url).netloc, timeout=120)) as connection,
    ):
        yield AnvilChain(connection)
