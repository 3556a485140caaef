"""Reverts, decoded and put in plain words."""

from typing import Any

from eth_abi.abi import decode
from eth_abi.exceptions import DecodingError

from triobol.chain.records import from_hex, to_hex
from triobol.chain.rpc import RpcError
from triobol.errors import ChainError


class RevertError(ChainError):
    """A contract refused a call. `name` and `arguments` are those of its Solidity error."""

    def __init__(self, action: str, data: bytes) -> None:
        self.data = data
        self.name, self.arguments = decode_error(data)
        super().__init__(f"Cannot {action}: {explain(self.name, self.arguments, data)}")


def as_revert(error: RpcError, action: str) -> RevertError | None:
    """The revert that a node's error reports, if it reports one."""
    data = error.data.get("data") if isinstance(error.data, dict) else error.data
    if error.code != 3 and "revert" not in f"{error.reason} {data}".lower():
        return None
    try:
        return RevertError(action, from_hex(str(data).split()[-1]))
    except (IndexError, ValueError):
        return RevertError(action, b"")


def decode_error(data: bytes) -> tuple[str | None, dict[str, Any]]:
    if data[:4] == bytes.fromhex("08c379a0"):
        try:
            return "Error", {"reason": decode(["string"], data[4:])[0]}
        except DecodingError:
            pass
    return None, {}


def explain(name: str | None, arguments: dict[str, Any], data: bytes) -> str:
    return f"the contract reverted with {arguments.get('reason', to_hex(data[:68]))}."
