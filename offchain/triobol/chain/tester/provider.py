"""An `EthereumTester` that answers JSON-RPC as a node does, with anvil's methods for time."""

import threading
from collections.abc import Callable, Sequence
from typing import Any, cast

from eth_account import Account
from eth_account.messages import encode_defunct
from eth_keys.exceptions import BadSignature
from eth_tester import EthereumTester  # type: ignore[import-untyped]
from eth_tester.exceptions import SnapshotNotFound  # type: ignore[import-untyped]
from eth_utils.exceptions import ValidationError
from rlp.exceptions import RLPException  # type: ignore[import-untyped]
from web3.providers import JSONBaseProvider
from web3.types import RPCEndpoint, RPCResponse

from triobol.chain.rpc.records import Json, checksummed, from_hex, to_hex
from triobol.chain.tester import wire
from triobol.chain.tester.backend import BALANCE, GENESIS_TIMESTAMP, BatchingBackend
from triobol.chain.tester.calls import Call
from triobol.chain.tester.history import BlockName, History
from triobol.chain.tester.refusals import RefusalError, require_admissible
from triobol.chain.tester.wire import from_quantity

Quantity = str | int

SENDING = {"eth_sendRawTransaction", "eth_sendTransaction"}
QUANTITIES = ("nonce", "gas", "value", "gasPrice", "maxFeePerGas", "maxPriorityFeePerGas")


class EthTesterProvider(JSONBaseProvider):
    """A fresh chain whose runs repeat, or else the `tester` that is given.

    A transaction is mined at once. On a fresh chain, transactions that follow one another in a
    batch share blocks. `accounts` are unlocked and start with `balance` wei each, and `keys`
    holds their private keys. `start` is the time of its first block.
    """

    is_in_process = True

    def __init__(
        self,
        seed: int = 0,
        *,
        balance: int = BALANCE,
        start: int = GENESIS_TIMESTAMP,
        tester: Any = None,
    ) -> None:
        super().__init__()
        self.tester = tester or EthereumTester(BatchingBackend(seed, balance, start))
        self._backend = self.tester.backend
        self._history = history = History(self._backend)
        self._lock = threading.Lock()
        self._methods: dict[str, Callable[..., Any]] = {
            "web3_clientVersion": lambda: "eth-tester",
            "net_version": lambda: str(self._backend.chain.chain_id),
            "eth_chainId": lambda: hex(self._backend.chain.chain_id),
            "eth_syncing": lambda: False,
            "eth_accounts": lambda: self.accounts,
            "eth_blockNumber": lambda: hex(history.header().block_number),
            "eth_gasPrice": lambda: hex(self._base_fee()),
            "eth_maxPriorityFeePerGas": lambda: "0x0",
            "eth_feeHistory": self._fee_history,
            "eth_getBalance": self._balance,
            "eth_getTransactionCount": self._nonce,
            "eth_getCode": self._code,
            "eth_getStorageAt": self._storage,
            "eth_getBlockByNumber": history.block,
            "eth_getBlockByHash": history.block,
            "eth_getTransactionByHash": self._transaction,
            "eth_getTransactionReceipt": history.receipt,
            "eth_getLogs": history.logs,
            "eth_call": self._call,
            "eth_estimateGas": self._estimate_gas,
            "eth_sign": self._sign,
            "eth_sendRawTransaction": self._send_raw,
            "eth_sendTransaction": self._send,
            "evm_mine": self._mine_at,
            "anvil_mine": self._mine_many,
            "evm_increaseTime": self._increase_time,
            "evm_setNextBlockTimestamp": self._set_next_timestamp,
            "evm_snapshot": lambda: hex(self.tester.take_snapshot()),
            "evm_revert": self._revert,
        }

    @property
    def accounts(self) -> list[str]:
        return [checksummed(address) for address in self._backend.get_accounts()]

    @property
    def keys(self) -> list[bytes]:
        return [key.to_bytes() for key in self._backend.account_keys]

    def make_request(self, method: RPCEndpoint | str, params: Any) -> RPCResponse:
        return self.make_batch_request([(method, params)])[0]

    def make_batch_request(
        self, requests: Sequence[tuple[RPCEndpoint | str, Any]]
    ) -> list[RPCResponse]:
        responses = []
        with self._lock:
            for method, params in requests:
                if method not in SENDING:
                    self._mine_pool()
                responses.append(self._answer(method, params or ()))
            self._mine_pool()
        return responses

    def _answer(self, method: str, params: Sequence[Any]) -> RPCResponse:
        response: Json = {"jsonrpc": "2.0", "id": next(self.request_counter)}
        try:
            if method not in self._methods:
                raise RefusalError(f"the method {method} does not exist", code=-32601)
            response["result"] = self._methods[method](*params)
        except RefusalError as refusal:
            response["error"] = {"code": refusal.code, "message": str(refusal)}
            if refusal.data is not None:
                response["error"]["data"] = to_hex(refusal.data)
        return cast(RPCResponse, response)

    # Reading

    def _base_fee(self) -> int:
        return self._history.header("pending").base_fee_per_gas or 0

    def _fee_history(self, count: Quantity, newest: BlockName, percentiles: Any = ()) -> Json:
        end = self._history.header("latest" if newest == "pending" else newest).block_number + 1
        headers = [self._history.header(n) for n in range(max(0, end - from_quantity(count)), end)]
        is_latest = end == self._history.header("pending").block_number
        following = self._history.header("pending" if is_latest else end)
        return {
            "oldestBlock": hex(end - len(headers)),
            "baseFeePerGas": [hex(each.base_fee_per_gas or 0) for each in (*headers, following)],
            "gasUsedRatio": [each.gas_used / each.gas_limit for each in headers],
            "reward": [["0x0"] * len(percentiles or ()) for _ in headers],
        }

    def _balance(self, address: str, block: BlockName = "latest") -> str:
        return hex(self._history.state(block).get_balance(_address(address)))

    def _nonce(self, address: str, block: BlockName = "latest") -> str:
        account = _address(address)
        nonce = self._history.state(block).get_nonce(account)
        while block == "pending" and (account, nonce) in self._pool:
            nonce += 1
        return hex(nonce)

    def _code(self, address: str, block: BlockName = "latest") -> str:
        return to_hex(self._history.state(block).get_code(_address(address)))

    def _storage(self, address: str, slot: Quantity, block: BlockName = "latest") -> str:
        value = self._history.state(block).get_storage(_address(address), from_quantity(slot))
        return to_hex(value.to_bytes(32))

    def _transaction(self, transaction_hash: str) -> Json | None:
        for pooled in self._pool.values():
            if pooled.hash == from_hex(transaction_hash):
                return wire.transaction_json(self._backend.chain.get_block(), pooled, None)
        return self._history.transaction(transaction_hash)

    def _call(self, request: Json, block: BlockName = "latest") -> str:
        return to_hex(Call(self._history.state(block), request).output())

    def _estimate_gas(self, request: Json, block: BlockName = "pending") -> str:
        return hex(Call(self._history.state(block), request).estimate_gas())

    # Sending

    @property
    def _pool(self) -> dict[tuple[bytes, int], Any]:
        return self._backend.pool if isinstance(self._backend, BatchingBackend) else {}

    def _key(self, address: str) -> bytes:
        keys = dict(zip(self.accounts, self.keys, strict=True))
        if checksummed(address) not in keys:
            raise RefusalError(f"unknown account {address}")
        return keys[checksummed(address)]

    def _sign(self, address: str, message: str) -> str:
        signed = Account.sign_message(encode_defunct(from_hex(message)), self._key(address))
        return to_hex(signed.signature)

    def _send(self, request: Json) -> str:
        sender = request.get("from") or self.accounts[0]
        key, request = self._key(sender), {**request, "from": sender}
        fields: Json = {
            name: from_quantity(request[name]) for name in QUANTITIES if name in request
        }
        fields |= {"chainId": self._backend.chain.chain_id}
        fields |= {"data": request.get("input") or request.get("data") or b""}
        fields |= {"to": checksummed(request["to"]) if request.get("to") else b""}
        fields.setdefault("nonce", int(self._nonce(sender, "pending"), 16))
        if "gas" not in fields:
            fields["gas"] = int(self._estimate_gas(request), 16)
        if "gasPrice" not in fields:
            tip = fields.setdefault("maxPriorityFeePerGas", 0)
            fields.setdefault("maxFeePerGas", 2 * self._base_fee() + tip)
        return self._send_raw(to_hex(Account.sign_transaction(fields, key).raw_transaction))

    def _send_raw(self, raw: str) -> str:
        chain = self._backend.chain
        try:
            transaction = chain.get_vm().get_transaction_builder().decode(from_hex(raw))
            place = transaction.sender, transaction.nonce
            state = self._history.state("pending")
            require_admissible(transaction, self._pool.get(place), chain.header, state)
            if isinstance(self._backend, BatchingBackend):
                self._pool[place] = transaction
            else:
                self.tester.send_raw_transaction(raw)
        except (BadSignature, RLPException, ValidationError, ValueError) as error:
            raise RefusalError(f"invalid transaction: {error}") from None
        return to_hex(transaction.hash)

    # Mining and time

    def _mine_pool(self) -> None:
        """Mine until only transactions that wait for an earlier nonce are left."""
        while any(
            nonce <= self._history.state("pending").get_nonce(_address(sender))
            for sender, nonce in self._pool
        ):
            self.tester.mine_block()

    def _mine_at(self, timestamp: Quantity | None = None) -> str:
        if timestamp is not None:
            self._set_next_timestamp(timestamp)
        self.tester.mine_block()
        return "0x0"

    def _mine_many(self, count: Quantity = 1, interval: Quantity = 1) -> None:
        for _ in range(from_quantity(count)):
            self._increase_time(max(0, from_quantity(interval) - 1))
            self.tester.mine_block()

    def _increase_time(self, seconds: Quantity) -> int:
        self._set_next_timestamp(self._backend.chain.header.timestamp + from_quantity(seconds))
        return from_quantity(seconds)

    def _set_next_timestamp(self, timestamp: Quantity) -> None:
        # `time_travel` would mine a block of its own, a second before the time asked for.
        wanted, latest = from_quantity(timestamp), self._history.header().timestamp
        if wanted <= latest:
            raise RefusalError(f"timestamp {wanted} is not after the last block's, {latest}")
        self._backend.chain.set_header_timestamp(wanted)

    def _revert(self, snapshot: Quantity) -> bool:
        try:
            self.tester.revert_to_snapshot(from_quantity(snapshot))
        except SnapshotNotFound:
            return False
        return True


def _address(address: str | bytes) -> Any:
    return from_hex(address) if isinstance(address, str) else address
