"""Straight stretches of simple bytecode, translated into Python functions.

Nine instructions in ten only shuffle the stack or do arithmetic, and py-evm spends ten calls on
each. Here `PUSH1 1, DUP2, ADD` becomes one addition. Gas prices are read from py-evm's own table.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from eth.exceptions import InvalidJumpDestination
from eth.vm import opcode_values as op
from eth.vm.forks.prague.opcodes import PRAGUE_OPCODES

_STACK_LIMIT = 1024
# In bytes. A stretch that is about to fail is translated anew from each of its instructions.
_LONGEST = 256
_ONES = hex(2**256 - 1)
_SIGN = hex(2**255)
# How many words each takes, and its result. {0} is the top of the stack.
_EXPRESSIONS = {
    op.ADD: (2, f"({{0}} + {{1}}) & {_ONES}"),
    op.MUL: (2, f"({{0}} * {{1}}) & {_ONES}"),
    op.SUB: (2, f"({{0}} - {{1}}) & {_ONES}"),
    op.DIV: (2, "{0} // {1} if {1} else 0"),
    op.MOD: (2, "{0} % {1} if {1} else 0"),
    op.LT: (2, "1 if {0} < {1} else 0"),
    op.GT: (2, "1 if {0} > {1} else 0"),
    op.SLT: (2, f"1 if {{0}} ^ {_SIGN} < {{1}} ^ {_SIGN} else 0"),
    op.SGT: (2, f"1 if {{0}} ^ {_SIGN} > {{1}} ^ {_SIGN} else 0"),
    op.EQ: (2, "1 if {0} == {1} else 0"),
    op.ISZERO: (1, "0 if {0} else 1"),
    op.AND: (2, "{0} & {1}"),
    op.OR: (2, "{0} | {1}"),
    op.XOR: (2, "{0} ^ {1}"),
    op.NOT: (1, f"{{0}} ^ {_ONES}"),
    op.SHL: (2, f"({{1}} << {{0}}) & {_ONES} if {{0}} < 256 else 0"),
    op.SHR: (2, "{1} >> {0} if {0} < 256 else 0"),
    op.MLOAD: (1, "machine.load({0})"),
    op.SHA3: (2, "machine.hash({0}, {1})"),
}


@dataclass(frozen=True, slots=True)
class Stretch:
    """`run(stack, machine)` returns where to go on. It suits a stack whose height is in `heights`.

    `gas` leaves out what depends on the operands, which the machine charges.
    """

    run: Callable[[list[int], Any], int]
    gas: int
    heights: range


def translate(code: bytes, start: int) -> Stretch | None:
    """The stretch from `start` to the first jump or harder instruction. None if it is empty."""
    draft, position, ending = _Draft(), start, None
    while ending is None and position < min(len(code), start + _LONGEST):
        opcode, following = code[position], position + 1
        if op.PUSH0 <= opcode <= op.PUSH32:
            size = opcode - op.PUSH0
            draft.push(hex(int.from_bytes(code[following : following + size].ljust(size, b"\0"))))
            following += size
        elif op.DUP1 <= opcode <= op.DUP16:
            draft.push(draft.reach(opcode - op.DUP1 + 1)[0])
        elif op.SWAP1 <= opcode <= op.SWAP16:
            other, *between, top = draft.pop(opcode - op.SWAP1 + 2)[::-1]
            draft.push(top, *between, other)
        elif opcode in _EXPRESSIONS:
            count, expression = _EXPRESSIONS[opcode]
            draft.lines.append(f"v{len(draft.lines)} = {expression.format(*draft.pop(count))}")
            draft.push(f"v{len(draft.lines) - 1}")
        elif opcode == op.MSTORE:
            draft.lines.append("machine.store({}, {})".format(*draft.pop(2)))
        elif opcode == op.POP:
            draft.pop(1)
        elif opcode == op.JUMP:
            ending = _jump(*draft.pop(1))
        elif opcode == op.JUMPI:
            target, condition = draft.pop(2)
            ending = f"({_jump(target)}) if {condition} else {following}"
        elif opcode != op.JUMPDEST:
            break
        draft.gas += PRAGUE_OPCODES[opcode].gas_cost  # type: ignore[attr-defined]
        position = following
    return draft.finish(ending or str(position)) if position > start else None


def _jump(target: str) -> str:
    return f"{target} if {target} in machine.destinations else refuse()"


def _refuse() -> None:
    raise InvalidJumpDestination("Invalid Jump Destination")


class _Draft:
    """A function being written. It keeps the top of the stack in variables until it returns."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.gas = 0
        self._words: list[str] = []
        self._inputs: list[str] = []
        self._growth = 0

    def reach(self, count: int) -> list[str]:
        """The top `count` words, the deepest first."""
        while len(self._words) < count:
            self._inputs.insert(0, f"s{len(self._inputs)}")
            self._words.insert(0, self._inputs[0])
        return self._words[-count:]

    def pop(self, count: int) -> list[str]:
        self.reach(count)
        return [self._words.pop() for _ in range(count)]

    def push(self, *words: str) -> None:
        self._words += words
        self._growth = max(self._growth, len(self._words) - len(self._inputs))

    def finish(self, destination: str) -> Stretch:
        taken = len(self._inputs)
        top = f"stack[-{taken}:]" if taken else "stack[len(stack):]"
        body = [
            f"[{', '.join(self._inputs)}] = {top}",
            *self.lines,
            f"{top} = [{', '.join(self._words)}]",
            f"return {destination}",
        ]
        heights = range(taken, _STACK_LIMIT - self._growth + 1)
        return Stretch(_function("; ".join(body)), self.gas, heights)


@lru_cache(maxsize=8192)
def _function(body: str) -> Any:
    # The text holds only the templates above and numbers.
    names: dict[str, Any] = {"refuse": _refuse}
    exec(f"def run(stack, machine): {body}", names)
    return names["run"]
