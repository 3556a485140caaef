"""The JSON-RPC face of the in-process chain, with anvil's methods for mining and time."""

import threading
from collections.abc import Callable, Sequence
from typing import Any, cast

from eth_utils.address import to_checksum_address
from web3.providers import JSONBaseProvider
from web3.types import RPCEndpoint, RPCResponse

from triobol.chain.inprocess import wire
from triobol.chain.inprocess.ledger import (
    BASE_FEE,
    BLOCK_GAS_LIMIT,
    CHAIN_ID,
    TRANSACTION_GAS_LIMIT,
    Block,
    Ledger,
    genesis_accounts,
)
from triobol.chain.inprocess.transactions import RefusalError, Transaction, decode_signed, unsigned
from triobol.chain.inprocess.wire import Json, from_data, from_quantity, to_data

Quantity = str | int

_SENDING = {"eth_sendRawTransaction", "eth_sendTransaction"}


class InProcessProvider(JSONBaseProvider):
    """A new chain that answers as a node does: `Web3(InProcessProvider(seed=1))`.

    A transaction is mined at once. Transactions that follow one another in a batch request share
    blocks. `eth_sendTransaction` takes any sender, as `anvil --auto-impersonate` does.
    `accounts` are funded, and `keys` holds their private keys.
    """

    def __init__(self, seed: int = 0, *, retained_blocks: int | None = None) -> None:
        super().__init__()
        self.accounts = [to_checksum_address(address) for address, _, _ in genesis_accounts()]
        self.keys = [key for _, key, _ in genesis_accounts()]
        self._ledger = ledger = Ledger(seed, retained_blocks)
        self._automine = True
        self._lock = threading.Lock()
        self._methods: dict[str, Callable[..., Any]] = {
            "web3_clientVersion": lambda: "triobol/in-process",
            "net_version": lambda: str(CHAIN_ID),
            "eth_chainId": lambda: hex(CHAIN_ID),
            "eth_syncing": lambda: False,
            "eth_accounts": lambda: self.accounts,
            "eth_blockNumber": lambda: hex(ledger.head.number),
            "eth_gasPrice": lambda: hex(BASE_FEE),
            "eth_maxPriorityFeePerGas": lambda: "0x0",
            "eth_feeHistory": self._fee_history,
            "eth_getBalance": self._get_balance,
            "eth_getTransactionCount": self._get_nonce,
            "eth_getCode": self._get_code,
            "eth_getStorageAt": self._get_storage,
            "eth_getBlockByNumber": self._get_block,
            "eth_getBlockByHash": self._get_block,
            "eth_getTransactionByHash": self._get_transaction,
            "eth_getTransactionReceipt": self._get_receipt,
            "eth_getLogs": self._get_logs,
            "eth_call": self._call,
            "eth_estimateGas": self._estimate_gas,
            "eth_sendRawTransaction": self._send_raw,
            "eth_sendTransaction": self._send,
            "evm_mine": self._mine_at,
            "anvil_mine": self._mine_many,
            "evm_setAutomine": self._set_automine,
            "anvil_getAutomine": lambda: self._automine,
            "evm_increaseTime": self._increase_time,
            "evm_setNextBlockTimestamp": self._set_next_timestamp,
            "evm_snapshot": lambda: hex(ledger.snapshot()),
            "evm_revert": lambda identifier: ledger.revert(from_quantity(identifier)),
            "anvil_setBalance": self._set_balance,
            "anvil_setCode": self._set_code,
        }

    def make_request(self, method: RPCEndpoint | str, params: Any) -> RPCResponse:
        return self.make_batch_request([(method, params)])[0]

    def make_batch_request(
        self, requests: Sequence[tuple[RPCEndpoint | str, Any]]
    ) -> list[RPCResponse]:
        responses = []
        with self._lock:
            for method, params in requests:
                if method not in _SENDING:
                    self._mine_if_automatic()
                responses.append(self._answer(method, params or ()))
            self._mine_if_automatic()
        return responses

    def _mine_if_automatic(self) -> None:
        if self._automine:
            self._ledger.mine_pool()

    def _answer(self, method: str, params: Sequence[Any]) -> RPCResponse:
        response: Json = {"jsonrpc": "2.0", "id": next(self.request_counter)}
        try:
            if method not in self._methods:
                raise RefusalError(f"the method {method} does not exist", code=-32601)
            response["result"] = self._methods[method](*params)
        except RefusalError as refusal:
            response["error"] = {"code": refusal.code, "message": str(refusal)}
            if refusal.data is not None:
                response["error"]["data"] = to_data(refusal.data)
        return cast(RPCResponse, response)

    # Reading

    def _find_block(self, name: Quantity) -> Block | None:
        """The block with this tag, number or hash."""
        blocks = self._ledger.blocks
        if name in ("latest", "safe", "finalized"):
            return self._ledger.head
        if name == "pending":
            return self._ledger.next_block()
        if isinstance(name, str) and len(name) == 66:
            wanted = from_data(name)
            return next((block for block in reversed(blocks) if block.hash == wanted), None)
        number = 0 if name == "earliest" else from_quantity(name)
        return blocks[number] if 0 <= number < len(blocks) else None

    def _block(self, name: Quantity) -> Block:
        if block := self._find_block(name):
            return block
        raise RefusalError("header not found")

    def _get_block(self, name: Quantity, full: bool = False) -> Json | None:
        block = self._find_block(name)
        return wire.block_json(block, full) if block else None

    def _fee_history(self, count: Quantity, newest: Quantity, percentiles: Any = ()) -> Json:
        end = self._block(newest).number + 1
        blocks = self._ledger.blocks[max(0, end - from_quantity(count)) : end]
        return {
            "oldestBlock": hex(blocks[0].number),
            "baseFeePerGas": [hex(BASE_FEE)] * (len(blocks) + 1),
            "gasUsedRatio": [block.gas_used / BLOCK_GAS_LIMIT for block in blocks],
            "reward": [["0x0"] * len(percentiles or ()) for _ in blocks],
        }

    def _get_balance(self, address: str, block: Quantity = "latest") -> str:
        with self._ledger.world_after(self._block(block)) as world:
            return hex(world.get_balance(from_data(address)))

    def _get_nonce(self, address: str, block: Quantity = "latest") -> str:
        if block == "pending":
            return hex(self._ledger.next_nonce(from_data(address)))
        with self._ledger.world_after(self._block(block)) as world:
            return hex(world.get_nonce(from_data(address)))

    def _get_code(self, address: str, block: Quantity = "latest") -> str:
        with self._ledger.world_after(self._block(block)) as world:
            return to_data(world.get_code(from_data(address)))

    def _get_storage(self, address: str, slot: Quantity, block: Quantity = "latest") -> str:
        with self._ledger.world_after(self._block(block)) as world:
            return f"0x{world.get_storage(from_data(address), from_quantity(slot)):064x}"

    def _get_transaction(self, transaction_hash: str) -> Json | None:
        wanted = from_data(transaction_hash)
        if receipt := self._ledger.receipts.get(wanted):
            return wire.transaction_json(receipt.transaction, receipt)
        pooled = (each for each in self._ledger.pool.values() if each.hash == wanted)
        return next((wire.transaction_json(each, None) for each in pooled), None)

    def _get_receipt(self, transaction_hash: str) -> Json | None:
        receipt = self._ledger.receipts.get(from_data(transaction_hash))
        return wire.receipt_json(receipt) if receipt else None

    def _get_logs(self, query: Json) -> list[Json]:
        first, last = (
            self._block(query.get("blockHash") or query.get(end, "latest")).number
            for end in ("fromBlock", "toBlock")
        )
        self._ledger.require_history(first)
        addresses = _alternatives(query.get("address"))
        topics = [_alternatives(choice) for choice in query.get("topics") or ()]

        def matches(address: bytes, actual: tuple[int, ...], _: bytes) -> bool:
            return (
                (not addresses or int.from_bytes(address) in addresses)
                and len(actual) >= len(topics)
                and all(
                    not want or have in want for have, want in zip(actual, topics, strict=False)
                )
            )

        found = []
        for block in self._ledger.blocks[first : last + 1]:
            for receipt in block.receipts:
                hits = [index for index, log in enumerate(receipt.outcome.logs) if matches(*log)]
                if hits:
                    logs = wire.logs_json(receipt)
                    found += [logs[index] for index in hits]
        return found

    # Calling and sending

    def _unsigned(self, request: Json) -> Transaction:
        sender = from_data(request.get("from")) or bytes(20)
        price: Quantity = request.get("gasPrice", 0)
        return unsigned(
            sender=sender,
            nonce=from_quantity(request.get("nonce", self._ledger.next_nonce(sender))),
            to=from_data(request.get("to")),
            value=from_quantity(request.get("value", 0)),
            data=from_data(request.get("input") or request.get("data")),
            gas=from_quantity(request.get("gas", TRANSACTION_GAS_LIMIT)),
            fee=from_quantity(request.get("maxFeePerGas", price or BASE_FEE)),
            tip=from_quantity(request.get("maxPriorityFeePerGas", price)),
        )

    def _call(self, request: Json, block: Quantity = "latest") -> str:
        outcome = self._ledger.call(self._unsigned(request), self._block(block))
        outcome.raise_if_failed()
        return to_data(outcome.output)

    def _estimate_gas(self, request: Json, block: Quantity = "pending") -> str:
        return hex(self._ledger.estimate_gas(self._unsigned(request), self._block(block)))

    def _send_raw(self, raw: str) -> str:
        return self._submit(decode_signed(from_data(raw), CHAIN_ID))

    def _send(self, request: Json) -> str:
        if "gas" not in request:
            request = {**request, "gas": self._estimate_gas(request)}
        return self._submit(self._unsigned(request))

    def _submit(self, transaction: Transaction) -> str:
        self._ledger.submit(transaction)
        return to_data(transaction.hash)

    # What only a development node allows

    def _mine_at(self, timestamp: Quantity | None = None) -> str:
        if timestamp is not None:
            self._set_next_timestamp(timestamp)
        self._ledger.mine()
        return "0x0"

    def _mine_many(self, count: Quantity = 1, interval: Quantity = 1) -> None:
        for _ in range(from_quantity(count)):
            self._increase_time(max(0, from_quantity(interval) - 1))
            self._ledger.mine()

    def _set_automine(self, enabled: bool) -> None:
        self._automine = enabled

    def _increase_time(self, seconds: Quantity) -> int:
        self._ledger.next_timestamp += from_quantity(seconds)
        return from_quantity(seconds)

    def _set_next_timestamp(self, timestamp: Quantity) -> None:
        wanted, latest = from_quantity(timestamp), self._ledger.head.timestamp
        if wanted <= latest:
            raise RefusalError(f"timestamp {wanted} is not after the last block's, {latest}")
        self._ledger.next_timestamp = wanted

    def _set_balance(self, address: str, balance: Quantity) -> None:
        self._ledger.world.set_balance(from_data(address), from_quantity(balance))
        self._ledger.amend_head()

    def _set_code(self, address: str, code: str) -> None:
        self._ledger.world.set_code(from_data(address), from_data(code))
        self._ledger.amend_head()


def _alternatives(choice: Any) -> set[int]:
    """The values that one position of a log filter accepts. None at all means any."""
    choices = choice if isinstance(choice, list | tuple) else [choice]
    return set() if None in choices else {int.from_bytes(from_data(each)) for each in choices}
