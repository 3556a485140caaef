"""py-evm's computation, with a shortcut through the simple stretches of its code.

Storage, calls, logs and all else stay with py-evm, as does any stretch that would run out of gas
or stack.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from eth.abc import MessageAPI, StateAPI, TransactionContextAPI
from eth.constants import GAS_SHA3WORD
from eth.vm import opcode_values as op
from eth.vm.code_stream import CodeStream
from eth.vm.forks.prague.computation import PragueComputation
from eth_hash.auto import keccak

from triobol.chain.inprocess.stretches import Stretch, translate

_WORD = 32


class FastComputation(PragueComputation):
    def __init__(
        self, state: StateAPI, message: MessageAPI, transaction_context: TransactionContextAPI
    ) -> None:
        super().__init__(state, message, transaction_context)
        self.code = _Machine(message.code, self)


class _Program(dict[int, Stretch | None]):
    """The stretch that starts at each position, translated when it is first reached."""

    def __init__(self, code: bytes) -> None:
        self._code = code
        self.destinations = set()
        position = 0
        while position < len(code):
            opcode = code[position]
            if opcode == op.JUMPDEST:
                self.destinations.add(position)
            position += 1 + (opcode - op.PUSH0 if op.PUSH0 < opcode <= op.PUSH32 else 0)

    def __missing__(self, position: int) -> Stretch | None:
        self[position] = stretch = translate(self._code, position)
        return stretch


_program = lru_cache(maxsize=64)(_Program)


class _Machine(CodeStream):
    """Runs each stretch itself, and hands py-evm's loop only the instructions between them."""

    def __init__(self, code: bytes, computation: Any) -> None:
        super().__init__(code)
        self._program = _program(code)
        self.destinations = self._program.destinations
        self._stack = computation._stack.values
        self._memory = computation._memory
        self._meter = computation._gas_meter
        self._extend_memory = computation.extend_memory

    def __iter__(self) -> Iterator[int]:
        program, stack, meter = self._program, self._stack, self._meter
        while True:
            position = self.program_counter
            while (
                (stretch := program[position])
                and stretch.gas <= meter.gas_remaining
                and len(stack) in stretch.heights
            ):
                meter.gas_remaining -= stretch.gas
                position = stretch.run(stack, self)
            self.program_counter = position + 1
            yield self[position] if position < len(self) else op.STOP
            # An instruction pushes one word at most, and py-evm leaves some as bytes.
            if stack and isinstance(stack[-1], bytes):
                stack[-1] = int.from_bytes(stack[-1])

    def load(self, start: int) -> int:
        return int.from_bytes(self._covering(start, _WORD)[start : start + _WORD])

    def store(self, start: int, word: int) -> None:
        self._covering(start, _WORD)[start : start + _WORD] = word.to_bytes(_WORD)

    def hash(self, start: int, size: int) -> int:
        data = bytes(self._covering(start, size)[start : start + size])
        self._meter.consume_gas(GAS_SHA3WORD * -(-size // _WORD), "SHA3: word gas cost")
        return _slot_hash(data) if size == 2 * _WORD else _hash(data)

    def _covering(self, start: int, size: int) -> Any:
        if start + size > len(self._memory._bytes):
            self._extend_memory(start, size)
        return self._memory._bytes


def _hash(data: bytes) -> int:
    return int.from_bytes(keccak(data))


# A contract finds the same entries of its mappings again and again.
_slot_hash = lru_cache(maxsize=16_384)(_hash)
