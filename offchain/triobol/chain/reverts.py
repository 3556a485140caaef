"""Calls that a contract refused. Whoever knows a contract's errors adds a reader for them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from triobol.errors import ChainError

if TYPE_CHECKING:
    from triobol.chain.rpc.failures import RpcError

REVERTED = 3  # The code of the JSON-RPC error.
SHOWN_BYTES = 68


@dataclass(frozen=True, slots=True)
class Cause:
    """`clause` ends with a full stop. `name` and `arguments` are those of the Solidity error."""

    clause: str
    name: str | None = None
    arguments: dict[str, Any] = field(default_factory=dict)


# An error's first four bytes identify it on every chain, so one list serves all connections.
_readers: list[Callable[[bytes], Cause | None]] = []


def add_error_reader(reader: Callable[[bytes], Cause | None]) -> None:
    """`reader` gets revert data, and returns None for an error that it does not know."""
    _readers.append(reader)


def cause_of(data: bytes) -> Cause:
    for reader in _readers:
        if cause := reader(data):
            return cause
    if data:
        return Cause(f"the contract reverted with 0x{data[:SHOWN_BYTES].hex()}.")
    return Cause("the contract reverted, and gave no reason.")


class RevertError(ChainError):
    """A contract refused a call. `name` and `arguments` are those of its Solidity error."""

    def __init__(self, action: str, data: bytes) -> None:
        cause = cause_of(data)
        self.data, self.name, self.arguments = data, cause.name, cause.arguments
        super().__init__(f"Cannot {action}: {cause.clause}")


def as_revert(error: RpcError, action: str) -> RevertError | None:
    """The revert that a node's error reports, if it reports one."""
    data = error.data.get("data") if isinstance(error.data, dict) else error.data
    if error.code != REVERTED and "revert" not in f"{error.reason} {data}".lower():
        return None
    try:
        return RevertError(action, bytes.fromhex(str(data).split()[-1].removeprefix("0x")))
    except (IndexError, ValueError):
        return RevertError(action, b"")
