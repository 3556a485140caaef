"""py-evm's world state, held in dictionaries with an undo journal instead of in tries."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from eth.constants import ZERO_HASH32
from eth.vm.execution_context import ExecutionContext
from eth.vm.forks.prague.state import PragueState
from eth_hash.auto import keccak

from triobol.chain.inprocess.computation import FastComputation

# A dictionary, a key in it, and the value that the key had before a write (None if unset).
Change = tuple[dict[Any, Any], Any, Any]


class World:
    """Every account, behind the part of py-evm's `AccountDatabaseAPI` that execution uses."""

    def __init__(self) -> None:
        self.journal: list[Change] = []
        self._balances: dict[bytes, int] = {}
        self._nonces: dict[bytes, int] = {}
        self._codes: dict[bytes, bytes] = {}
        self._storage: defaultdict[bytes, dict[int, int]] = defaultdict(dict)
        # These three last for one transaction.
        self._original: dict[tuple[bytes, int], int] = {}
        self._transient: dict[tuple[bytes, int], bytes] = {}
        self._warm: dict[bytes | tuple[bytes, int], bool] = {}

    def _write(self, table: dict[Any, Any], key: Any, value: Any) -> None:
        self.journal.append((table, key, table.get(key)))
        if value:
            table[key] = value
        else:
            table.pop(key, None)

    def undo(self, changes: Sequence[Change]) -> None:
        for table, key, before in reversed(changes):
            if before is None:
                table.pop(key, None)
            else:
                table[key] = before

    def roll_back(self, checkpoint: int) -> None:
        self.undo(self.journal[checkpoint:])
        del self.journal[checkpoint:]

    def seal(self) -> list[Change]:
        """Empty the journal, and return the lasting changes so that a block can be undone."""
        changes, self.journal = self.journal, []
        return [c for c in changes if c[0] is not self._warm and c[0] is not self._transient]

    @contextmanager
    def trial(self, without: Sequence[Change] = ()) -> Iterator[None]:
        """Set some past changes aside, and put everything back as it was on leaving."""
        checkpoint = len(self.journal)
        try:
            for table, key, before in reversed(without):
                self._write(table, key, before)
            yield
        finally:
            self.roll_back(checkpoint)

    def begin_transaction(self) -> None:
        self._original.clear()
        self._transient.clear()
        self._warm.clear()

    def get_storage(self, address: bytes, slot: int, from_journal: bool = True) -> int:
        current = self._storage[address].get(slot, 0)
        return current if from_journal else self._original.get((address, slot), current)

    def set_storage(self, address: bytes, slot: int, value: int) -> None:
        slots = self._storage[address]
        self._original.setdefault((address, slot), slots.get(slot, 0))
        self._write(slots, slot, value)

    def delete_storage(self, address: bytes) -> None:
        for slot in list(self._storage[address]):
            self.set_storage(address, slot, 0)

    def get_transient(self, address: bytes, slot: int) -> bytes:
        return self._transient.get((address, slot), b"")

    def set_transient(self, address: bytes, slot: int, value: bytes) -> None:
        self._write(self._transient, (address, slot), value)

    def get_balance(self, address: bytes) -> int:
        return self._balances.get(address, 0)

    def set_balance(self, address: bytes, balance: int) -> None:
        self._write(self._balances, address, balance)

    def get_nonce(self, address: bytes) -> int:
        return self._nonces.get(address, 0)

    def set_nonce(self, address: bytes, nonce: int) -> None:
        self._write(self._nonces, address, nonce)

    def increment_nonce(self, address: bytes) -> None:
        self.set_nonce(address, self.get_nonce(address) + 1)

    def get_code(self, address: bytes) -> bytes:
        return self._codes.get(address, b"")

    def get_code_hash(self, address: bytes) -> bytes:
        return keccak(self.get_code(address))

    def set_code(self, address: bytes, code: bytes) -> None:
        self._write(self._codes, address, code)

    def delete_code(self, address: bytes) -> None:
        self.set_code(address, b"")

    def delete_account(self, address: bytes) -> None:
        self.delete_storage(address)
        for table in (self._balances, self._nonces, self._codes):
            self._write(table, address, None)

    def account_has_code_or_nonce(self, address: bytes) -> bool:
        return address in self._nonces or address in self._codes

    def account_exists(self, address: bytes) -> bool:
        return address in self._balances or self.account_has_code_or_nonce(address)

    def account_is_empty(self, address: bytes) -> bool:
        return not self.account_exists(address)

    def touch_account(self, address: bytes) -> None:
        """Nothing to do: since EIP-161 an empty account is the same as none."""

    def is_address_warm(self, address: bytes) -> bool:
        return address in self._warm

    def mark_address_warm(self, address: bytes) -> None:
        self._write(self._warm, address, True)

    def is_storage_warm(self, address: bytes, slot: int) -> bool:
        return (address, slot) in self._warm

    def mark_storage_warm(self, address: bytes, slot: int) -> None:
        self._write(self._warm, (address, slot), True)


class WorldState(PragueState):
    """The Prague state transition, reading and writing a `World`."""

    computation_class = FastComputation

    def __init__(self, world: World, context: ExecutionContext) -> None:
        self.world = world
        self.execution_context = context
        self._account_db = world  # type: ignore[assignment]

    def snapshot(self) -> Any:
        return ZERO_HASH32, len(self.world.journal)

    def revert(self, snapshot: Any) -> None:
        self.world.roll_back(snapshot[1])

    def commit(self, snapshot: Any) -> None:
        """Nothing to do: writes take effect as they are made."""

    def get_transient_storage(self, address: bytes, slot: int) -> bytes:
        return self.world.get_transient(address, slot)

    def set_transient_storage(self, address: bytes, slot: int, value: bytes) -> None:
        self.world.set_transient(address, slot, value)

    def clear_transient_storage(self) -> None:
        """Nothing to do: `World.begin_transaction` clears it."""
