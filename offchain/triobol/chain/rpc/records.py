"""Blocks, logs and receipts, read straight from a node's JSON.

Only the fields we use are parsed, so proof-of-authority headers and rollup receipts need no
special handling, and a batch of receipts costs little.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

from eth_utils.address import to_checksum_address

Json = dict[str, Any]


@lru_cache(maxsize=8192)
def checksummed(address: str | bytes) -> str:
    return to_checksum_address(address)


def to_hex(data: bytes) -> str:
    return "0x" + bytes(data).hex()


def from_hex(text: str) -> bytes:
    return bytes.fromhex(text.removeprefix("0x"))


@dataclass(frozen=True, slots=True)
class Block:
    number: int
    hash: str
    timestamp: int
    gas_limit: int
    base_fee: int | None

    @classmethod
    def parse(cls, block: Json) -> Self:
        base_fee = block.get("baseFeePerGas")
        return cls(
            number=int(block["number"], 16),
            hash=block["hash"],
            timestamp=int(block["timestamp"], 16),
            gas_limit=int(block["gasLimit"], 16),
            base_fee=None if base_fee is None else int(base_fee, 16),
        )


@dataclass(frozen=True, slots=True)
class Log:
    address: str
    topics: tuple[bytes, ...]
    data: bytes
    block_number: int
    transaction_hash: str
    index: int
    block_hash: str = ""

    @classmethod
    def parse(cls, log: Json) -> Self:
        return cls(
            address=checksummed(log["address"]),
            topics=tuple(from_hex(topic) for topic in log["topics"]),
            data=from_hex(log["data"]),
            block_number=int(log["blockNumber"], 16),
            transaction_hash=log["transactionHash"],
            index=int(log["logIndex"], 16),
            block_hash=log.get("blockHash") or "",
        )

    def as_json(self) -> Json:
        return {
            "address": self.address,
            "topics": [to_hex(topic) for topic in self.topics],
            "data": to_hex(self.data),
            "blockNumber": hex(self.block_number),
            "transactionHash": self.transaction_hash,
            "logIndex": hex(self.index),
            "blockHash": self.block_hash,
        }


@dataclass(frozen=True, slots=True)
class Receipt:
    transaction_hash: str
    block_number: int
    block_hash: str
    succeeded: bool
    gas_used: int
    gas_price: int
    contract_address: str | None
    logs: tuple[Log, ...]
    data_fee: int = 0  # What an OP-stack chain took besides gas.

    @property
    def cost(self) -> int:
        """The wei paid for the transaction."""
        return self.gas_used * self.gas_price + self.data_fee

    @classmethod
    def parse(cls, receipt: Json) -> Self:
        created = receipt.get("contractAddress")
        return cls(
            transaction_hash=receipt["transactionHash"],
            block_number=int(receipt["blockNumber"], 16),
            block_hash=receipt["blockHash"],
            succeeded=int(receipt["status"], 16) == 1,
            gas_used=int(receipt["gasUsed"], 16),
            gas_price=int(receipt.get("effectiveGasPrice") or "0x0", 16),
            contract_address=checksummed(created) if created else None,
            logs=tuple(Log.parse(log) for log in receipt["logs"]),
            data_fee=int(receipt.get("l1Fee") or "0x0", 16),
        )
