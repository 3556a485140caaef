"""The chain itself: a pool of transactions, the blocks mined from it, and a clock."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from eth.constants import ZERO_ADDRESS
from eth.vm.execution_context import ExecutionContext
from eth_hash.auto import keccak
from eth_tester import PyEVMBackend  # type: ignore[import-untyped]

from triobol.chain.inprocess.state import Change, World, WorldState
from triobol.chain.inprocess.transactions import Outcome, RefusalError, Transaction, execute

CHAIN_ID = 31337
BASE_FEE = 10**9  # It never moves, so a run costs the same however full its blocks are.
BLOCK_GAS_LIMIT = 60_000_000
TRANSACTION_GAS_LIMIT = 2**24  # EIP-7825
GENESIS_TIMESTAMP = 1_800_000_000

_CALL_STIPEND = 2300
_ESTIMATE_TOLERANCE = 1.015  # geth's


@dataclass(slots=True)
class Block:
    number: int
    timestamp: int
    parent_hash: bytes
    prevrandao: bytes
    hash: bytes = b""
    gas_used: int = 0
    receipts: list["Receipt"] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Receipt:
    transaction: Transaction
    outcome: Outcome
    block: Block
    index: int
    first_log_index: int
    cumulative_gas: int


@dataclass(frozen=True)
class _Snapshot:
    head: int
    head_changes: int
    next_timestamp: int
    pool: dict[tuple[bytes, int], Transaction]


@cache
def genesis_accounts() -> tuple[tuple[bytes, bytes, int], ...]:
    """eth-tester's ten well-known accounts: address, private key and balance."""
    backend = PyEVMBackend()
    return tuple(
        (address, key.to_bytes(), backend.get_balance(address))
        for address, key in zip(backend.get_accounts(), backend.account_keys, strict=True)
    )


class Ledger:
    """Blocks come one second apart unless time is skipped, and `seed` sets their randomness.

    With `retained_blocks`, older blocks lose their receipts and state, as on a pruned node.
    """

    def __init__(self, seed: int, retained_blocks: int | None) -> None:
        self._seed = seed
        self._retained_blocks = retained_blocks
        self._pruned_below = 0
        self._can_fork = False
        self._snapshots: list[_Snapshot] = []
        self.world = World()
        self.pool: dict[tuple[bytes, int], Transaction] = {}
        self.receipts: dict[bytes, Receipt] = {}
        self.next_timestamp = GENESIS_TIMESTAMP
        self.blocks: list[Block] = []
        for address, _, balance in genesis_accounts():
            self.world.set_balance(address, balance)
        self.world.seal()
        self.mine()

    @property
    def head(self) -> Block:
        return self.blocks[-1]

    def next_block(self) -> Block:
        number = len(self.blocks)
        parent_hash = self.head.hash if self.blocks else bytes(32)
        prevrandao = keccak(f"prevrandao {self._seed} {number}".encode())
        return Block(number, self.next_timestamp, parent_hash, prevrandao)

    def require_history(self, number: int) -> None:
        if number < self._pruned_below:
            raise RefusalError(f"pruned history unavailable: block {number}", code=4444)

    def next_nonce(self, sender: bytes) -> int:
        nonce = self.world.get_nonce(sender)
        while (sender, nonce) in self.pool:
            nonce += 1
        return nonce

    def submit(self, transaction: Transaction) -> None:
        transaction.validate()
        sender, nonce = transaction.sender, transaction.nonce
        if nonce < (expected := self.world.get_nonce(sender)):
            raise RefusalError(f"nonce too low: next nonce {expected}, tx nonce {nonce}")
        if rival := self.pool.get((sender, nonce)):
            if rival.hash == transaction.hash:
                raise RefusalError("already known")
            if 10 * transaction.max_fee_per_gas < 11 * rival.max_fee_per_gas:
                raise RefusalError("replacement transaction underpriced")
        if transaction.gas > TRANSACTION_GAS_LIMIT:
            raise RefusalError(
                f"transaction gas limit too high (cap: {TRANSACTION_GAS_LIMIT}, "
                f"tx: {transaction.gas})"
            )
        if transaction.max_fee_per_gas < BASE_FEE:
            raise RefusalError("max fee per gas less than block base fee")
        self._require_funds(transaction)
        self.pool[sender, nonce] = transaction

    def _require_funds(self, transaction: Transaction) -> None:
        cost = transaction.value + transaction.gas * transaction.max_fee_per_gas
        if (balance := self.world.get_balance(transaction.sender)) < cost:
            raise RefusalError(
                f"insufficient funds for gas * price + value: balance {balance}, tx cost {cost}"
            )

    def mine_pool(self) -> None:
        """Mine until only transactions that wait for an earlier nonce are left."""
        while any(nonce == self.world.get_nonce(sender) for sender, nonce in self.pool):
            self.mine()

    def mine(self) -> None:
        """Mine one block, with as many pooled transactions as fit, in order of arrival."""
        block = self.next_block()
        state = self._state_in(block, BASE_FEE)
        log_count = 0
        for key, transaction in list(self.pool.items()):
            if transaction.nonce != self.world.get_nonce(transaction.sender):
                continue
            if block.gas_used + transaction.gas > BLOCK_GAS_LIMIT:
                break
            del self.pool[key]
            try:
                outcome = execute(state, transaction)
            except RefusalError:
                continue  # Its sender can no longer pay, and a node would drop it too.
            block.gas_used += outcome.gas_used
            index = len(block.receipts)
            receipt = Receipt(transaction, outcome, block, index, log_count, block.gas_used)
            block.receipts.append(receipt)
            self.receipts[transaction.hash] = receipt
            log_count += len(outcome.logs)
        block.changes = self.world.seal()
        # Contents count only where a fork could differ by them. Elsewhere `seed` alone draws the
        # juries, whatever the compiler made of the contracts.
        hashed = block.receipts if self._can_fork else []
        contents = b"".join(receipt.transaction.hash for receipt in hashed)
        timestamp = block.timestamp.to_bytes(32)
        block.hash = keccak(block.parent_hash + block.prevrandao + timestamp + contents)
        self.blocks.append(block)
        self.next_timestamp += 1
        self._prune()

    def amend_head(self) -> None:
        """Count direct writes to the world as part of the newest block."""
        self.head.changes += self.world.seal()

    def _prune(self) -> None:
        if self._retained_blocks is None or self._snapshots:
            return
        while self._pruned_below < len(self.blocks) - self._retained_blocks:
            self._forget(self.blocks[self._pruned_below])
            self._pruned_below += 1

    def _forget(self, block: Block) -> None:
        for receipt in block.receipts:
            del self.receipts[receipt.transaction.hash]
        block.receipts, block.changes = [], []

    def snapshot(self) -> int:
        self._can_fork = True
        self._snapshots.append(
            _Snapshot(self.head.number, len(self.head.changes), self.next_timestamp, {**self.pool})
        )
        return len(self._snapshots) - 1

    def revert(self, identifier: int) -> bool:
        """Go back to a snapshot. As on anvil, that uses it up, along with all later ones."""
        if not 0 <= identifier < len(self._snapshots):
            return False
        snapshot = self._snapshots[identifier]
        del self._snapshots[identifier:]
        while self.head.number > snapshot.head:
            self.world.undo(self.head.changes)
            self._forget(self.blocks.pop())
        self.world.undo(self.head.changes[snapshot.head_changes :])
        del self.head.changes[snapshot.head_changes :]
        self.next_timestamp, self.pool = snapshot.next_timestamp, snapshot.pool
        return True

    @contextmanager
    def world_after(self, block: Block) -> Iterator[World]:
        """The world as `block` left it. Writes to it are discarded."""
        self.require_history(block.number)
        later = self.blocks[block.number + 1 :]
        with self.world.trial([change for each in later for change in each.changes]):
            yield self.world

    def call(self, transaction: Transaction, block: Block) -> Outcome:
        """Run a transaction free of charge and keep nothing of it."""
        with self.world_after(block) as world:
            free = replace(
                transaction,
                nonce=world.get_nonce(transaction.sender),
                max_fee_per_gas=0,
                max_priority_fee_per_gas=0,
            )
            self._require_funds(free)
            return execute(self._state_in(block, base_fee=0), free)

    def estimate_gas(self, transaction: Transaction, block: Block) -> int:
        outcome = self.call(transaction, block)
        outcome.raise_if_failed()
        too_little = max(outcome.gas_before_refund, transaction.least_gas) - 1
        enough = transaction.gas
        if not transaction.data and outcome.gas_used == transaction.intrinsic_gas:
            return outcome.gas_used
        # Nearly always right: what was spent, plus the 64th that a call must hold back.
        guess = (too_little + _CALL_STIPEND) * 64 // 63
        if guess < enough and not self.call(replace(transaction, gas=guess), block).failure:
            return guess
        while enough > too_little * _ESTIMATE_TOLERANCE:
            guess = min((too_little + enough) // 2, 2 * too_little)
            if self.call(replace(transaction, gas=guess), block).failure:
                too_little = guess
            else:
                enough = guess
        return enough

    def _state_in(self, block: Block, base_fee: int) -> WorldState:
        ancestors = (self.blocks[number].hash for number in reversed(range(block.number)))
        context: dict[str, Any] = {
            "coinbase": ZERO_ADDRESS,
            "timestamp": block.timestamp,
            "block_number": block.number,
            "difficulty": 0,
            "mix_hash": block.prevrandao,
            "gas_limit": BLOCK_GAS_LIMIT,
            "prev_hashes": ancestors,
            "chain_id": CHAIN_ID,
            "base_fee_per_gas": base_fee,
            "excess_blob_gas": 0,
        }
        return WorldState(self.world, ExecutionContext(**context))
