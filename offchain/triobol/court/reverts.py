"""Our contracts' errors, decoded and put in plain words."""

from collections.abc import Mapping
from enum import IntEnum
from functools import cache
from string import Formatter
from typing import Any

from eth_abi.abi import decode
from eth_abi.exceptions import DecodingError
from eth_hash.auto import keccak

from triobol.amounts import format_ether
from triobol.chain.reverts import Cause, cause_of
from triobol.chain.reverts import RevertError as RevertError
from triobol.chain.rpc.records import checksummed
from triobol.chain.times import format_time
from triobol.court.builds import load_artifact
from triobol.court.escrow.views import DealStatus
from triobol.court.revert_messages import MESSAGES
from triobol.court.views import Phase
from triobol.formatting import hearing

CONTRACTS = ("Court", "PaymentTable", "BlockhashRandomness", "DrandRandomness", "Escrow")
SOLIDITY_ERRORS = (
    {"type": "error", "name": "Error", "inputs": [{"name": "reason", "type": "string"}]},
    {"type": "error", "name": "Panic", "inputs": [{"name": "code", "type": "uint256"}]},
)
LONGEST_REASON = 400
LATEST_TIME = 2**37


def decode_error(data: bytes) -> tuple[str | None, dict[str, Any]]:
    """The name and the arguments of one of our contracts' errors, or of Solidity's own."""
    entry = _errors().get(data[:4])
    if entry is None:
        return None, {}
    try:
        values = decode([field["type"] for field in entry["inputs"]], data[4:])
    except (DecodingError, ValueError):
        return None, {}
    return entry["name"], {
        field["name"]: checksummed(value) if field["type"] == "address" else value
        for field, value in zip(entry["inputs"], values, strict=True)
    }


def read_error(data: bytes) -> Cause | None:
    name, arguments = decode_error(data)
    if name is None:
        return None
    if name in MESSAGES:
        return Cause(_Wording().vformat(MESSAGES[name], (), arguments), name, arguments)
    shown = ", ".join(map(str, arguments.values()))
    return Cause(f"the contract reverted with {name}({shown}).", name, arguments)


def explain(data: bytes) -> str:
    """A revert's cause, as a clause with its full stop."""
    return cause_of(data).clause


class _Wording(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        match format_spec:
            case "ether":
                return f"{format_ether(value)} ether"
            case "phase":
                return _member(Phase, value)
            case "hearing":
                return hearing(value)
            case "status":
                return _member(DealStatus, value)
            case "time" if value < LATEST_TIME:
                return format_time(value)
            case "time":
                return f"second {value}"
            case "revert":
                # Someone else's contract chose these bytes, so their length and depth are cut.
                return explain(value[:LONGEST_REASON])
            case "quoted":
                return repr(value[:LONGEST_REASON])
        return format(value, format_spec)


def _member(kind: type[IntEnum], value: int) -> str:
    name = next((member.name for member in kind if member == value), "unknown")
    return name.lower().replace("_", "-")


@cache
def _errors() -> dict[bytes, Mapping[str, Any]]:
    entries = [*SOLIDITY_ERRORS, *(e for name in CONTRACTS for e in load_artifact(name).abi)]
    return {
        keccak(f"{e['name']}({','.join(f['type'] for f in e['inputs'])})".encode())[:4]: e
        for e in entries
        if e["type"] == "error"
    }
