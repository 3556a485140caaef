"""Calls and events, encoded and decoded by a compiled contract's ABI."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from eth_abi.abi import decode, encode
from eth_abi.exceptions import DecodingError, EncodingError
from eth_hash.auto import keccak
from eth_utils.abi import collapse_if_tuple

from triobol.chain.rpc.records import Log, checksummed
from triobol.court.builds import load_artifact
from triobol.errors import ChainError, InputError


@dataclass(frozen=True, slots=True)
class _Entry:
    name: str
    digest: bytes
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    indexed: tuple[bool, ...]

    @classmethod
    def parse(cls, entry: Mapping[str, Any]) -> "_Entry":
        name = entry.get("name", "constructor")
        inputs, outputs = (
            tuple(map(collapse_if_tuple, entry.get(side, ()))) for side in ("inputs", "outputs")
        )
        digest = keccak(f"{name}({','.join(inputs)})".encode())
        indexed = tuple(each.get("indexed", False) for each in entry.get("inputs", ()))
        return cls(name, digest, inputs, outputs, indexed)


class Interface:
    """One of our contracts. It does what web3's contract objects do, at a tenth of the cost."""

    def __init__(self, contract: str) -> None:
        self._contract = contract
        self._artifact = load_artifact(contract)
        entries = [(entry["type"], _Entry.parse(entry)) for entry in self._artifact.abi]
        self._functions = {e.name: e for kind, e in entries if kind in ("function", "constructor")}
        self._events = {entry.digest: entry for kind, entry in entries if kind == "event"}
        self.topics = {entry.name: topic for topic, entry in self._events.items()}

    def arguments(self, function: str, *arguments: Any) -> bytes:
        try:
            return encode(self._functions[function].inputs, arguments)
        except EncodingError:
            # The library's message quotes the value, which may be a salt.
            raise InputError(
                f"An argument of {self._contract}'s {function} is out of range."
            ) from None

    def calldata(self, function: str, *arguments: Any) -> bytes:
        return self.selector(function) + self.arguments(function, *arguments)

    def selector(self, function: str) -> bytes:
        return self._functions[function].digest[:4]

    def creation_code(self, *arguments: Any) -> bytes:
        return self._artifact.bytecode + self.arguments("constructor", *arguments)

    def result(self, function: str, data: bytes) -> Any:
        """What the function returned: one value, or a tuple of several."""
        try:
            values = decode(self._functions[function].outputs, data)
        except DecodingError:
            raise ChainError(
                f"The contract does not answer {function} as a {self._contract} does. "
                "Check the address and the chain."
            ) from None
        return values[0] if len(values) == 1 else values

    def size(self, function: str) -> int:
        """The bytes that a function returns, or that each element takes if it returns a list."""
        return 32 * (",".join(self._functions[function].outputs).count(",") + 1)

    def event(self, log: Log) -> tuple[str, list[Any]] | None:
        """The name of a log's event and its arguments as declared, if it is this contract's."""
        entry = self._events.get(log.topics[0]) if log.topics else None
        if entry is None:
            return None
        kinds = list(zip(entry.inputs, entry.indexed, strict=True))
        topics = iter(_decode([kind for kind, i in kinds if i], b"".join(log.topics[1:])))
        data = iter(_decode([kind for kind, i in kinds if not i], log.data))
        return entry.name, [next(topics if is_indexed else data) for is_indexed in entry.indexed]


def _decode(kinds: Sequence[str], data: bytes) -> list[Any]:
    values = zip(kinds, decode(kinds, data), strict=True)
    return [checksummed(value) if kind == "address" else value for kind, value in values]


@cache
def interface(contract: str) -> Interface:
    return Interface(contract)
