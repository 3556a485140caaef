"""eth-tester's py-evm backend, made to mine many transactions in a block, the same in every run.

The stock backend rebuilds the pending block and its tries after each transaction, and takes its
timestamps and `prevrandao` from the machine. Execution, gas and state stay py-evm's own.
"""

from typing import Any

from eth.abc import BlockAPI, ReceiptAPI, SignedTransactionAPI
from eth.constants import ZERO_ADDRESS
from eth_hash.auto import keccak
from eth_tester import PyEVMBackend  # type: ignore[import-untyped]
from eth_utils.exceptions import ValidationError

CHAIN_ID = 31337
BASE_FEE = 10**9  # Of the first block. From there it follows EIP-1559.
BLOCK_GAS_LIMIT = 60_000_000
BALANCE = 10**24  # Of each funded account, as in eth-tester.
GENESIS_TIMESTAMP = 1_800_000_000

BlockWithReceipts = tuple[BlockAPI, tuple[ReceiptAPI, ...]]


class BatchingBackend(PyEVMBackend):  # type: ignore[misc]
    """Transactions wait in `pool`, by sender and nonce, until a block is mined.

    Blocks come one second apart unless time is skipped, and `seed` sets their randomness.
    """

    def __init__(
        self, seed: int = 0, balance: int = BALANCE, start: int = GENESIS_TIMESTAMP
    ) -> None:
        self._seed, self._start = seed, start
        super().__init__(genesis_state=self.generate_genesis_state({"balance": balance}))

    def reset_to_genesis(self, genesis_params: Any = None, *others: Any, **named: Any) -> None:
        fixed = {
            "timestamp": self._start,
            "gas_limit": BLOCK_GAS_LIMIT,
            "mix_hash": self._prevrandao(0),
        }
        genesis_params = genesis_params or self.generate_genesis_params(fixed)
        super().reset_to_genesis(genesis_params, *others, **named)
        self.chain.chain_id = CHAIN_ID
        self.pool: dict[tuple[bytes, int], SignedTransactionAPI] = {}
        # Reading a block back from the database would recover every sender again.
        self.last_mined: BlockWithReceipts | None = None
        self._open_block()

    def mine_blocks(self, num_blocks: int = 1, coinbase: bytes = ZERO_ADDRESS) -> tuple[bytes, ...]:
        return tuple(self._mine(coinbase) for _ in range(num_blocks))

    def take_snapshot(self) -> Any:
        # The stock snapshot is a block's hash, and going back runs that block again.
        return dict(self._database), self.chain.header, dict(self.pool)

    def revert_to_snapshot(self, snapshot: Any) -> None:
        database, self.chain.header, pool = snapshot
        self._database.clear()
        self._database.update(database)
        self.pool = dict(pool)

    @property
    def _database(self) -> dict[bytes, bytes]:
        return self.chain.chaindb.db.wrapped_db.kv_store  # type: ignore[no-any-return]

    def _mine(self, coinbase: bytes) -> bytes:
        """Mine as many pooled transactions as fit, in order of arrival."""
        header = self.chain.header.copy(coinbase=coinbase)
        vm = self.chain.get_vm(header)
        block = vm.get_block()  # It holds whatever was sent through `EthereumTester` itself.
        transactions = list(block.transactions)
        receipts = list(block.get_receipts(self.chain.chaindb))
        for (sender, nonce), transaction in list(self.pool.items()):
            if nonce > vm.state.get_nonce(sender):
                continue
            if header.gas_used + transaction.gas > header.gas_limit:
                break
            del self.pool[sender, nonce]
            try:
                receipt, _ = vm.apply_transaction(header, transaction)
            except ValidationError:
                continue  # It no longer pays its way, and a node would drop it too.
            header = vm.add_receipt_to_header(header, receipt)
            transactions.append(transaction)
            receipts.append(receipt)
        block = vm.set_block_transactions_and_withdrawals(
            block, header, tuple(transactions), tuple(receipts)
        )
        # `chain.mine_all` would go on to validate and decode the block that it has just built.
        block = vm.finalize_block(block).block
        self.chain.chaindb.persist_block(block)
        self.last_mined = block, tuple(receipts)
        self._open_block()
        return bytes(block.hash)

    def _open_block(self) -> None:
        # Set now, since transactions read `prevrandao` from the header that they run under.
        parent = self.chain.get_canonical_head()
        self.chain.header = self.chain.create_header_from_parent(parent).copy(
            timestamp=parent.timestamp + 1, mix_hash=self._prevrandao(parent.block_number + 1)
        )

    def _prevrandao(self, number: int) -> bytes:
        return keccak(f"prevrandao {self._seed} {number}".encode())
