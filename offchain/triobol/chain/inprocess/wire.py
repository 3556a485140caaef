"""Blocks, transactions and receipts in the shapes of the Ethereum JSON-RPC."""

from typing import Any

from triobol.chain.inprocess.ledger import BASE_FEE, BLOCK_GAS_LIMIT, CHAIN_ID, Block, Receipt
from triobol.chain.inprocess.transactions import Transaction

Json = dict[str, Any]

_NO_ROOT = "0x" + "00" * 32
_NO_BLOOM = "0x" + "00" * 256


def to_data(value: bytes) -> str:
    return "0x" + value.hex()


def from_data(value: str | bytes | None) -> bytes:
    return (
        bytes.fromhex(value.removeprefix("0x")) if isinstance(value, str) else bytes(value or b"")
    )


def from_quantity(value: str | int) -> int:
    return int(value, 16) if isinstance(value, str) else int(value)


def _position(receipt: Receipt) -> Json:
    return {
        "blockHash": to_data(receipt.block.hash),
        "blockNumber": hex(receipt.block.number),
        "transactionIndex": hex(receipt.index),
    }


def logs_json(receipt: Receipt) -> list[Json]:
    origin = {**_position(receipt), "transactionHash": to_data(receipt.transaction.hash)}
    return [
        {
            **origin,
            "address": to_data(address),
            "topics": [f"0x{topic:064x}" for topic in topics],
            "data": to_data(data),
            "logIndex": hex(index),
            "removed": False,
        }
        for index, (address, topics, data) in enumerate(
            receipt.outcome.logs, receipt.first_log_index
        )
    ]


def receipt_json(receipt: Receipt) -> Json:
    transaction, outcome = receipt.transaction, receipt.outcome
    return {
        **_position(receipt),
        "transactionHash": to_data(transaction.hash),
        "type": hex(transaction.type_id),
        "from": to_data(transaction.sender),
        "to": to_data(transaction.to) if transaction.to else None,
        "contractAddress": to_data(outcome.created) if outcome.created else None,
        "status": "0x0" if outcome.failure else "0x1",
        "gasUsed": hex(outcome.gas_used),
        "cumulativeGasUsed": hex(receipt.cumulative_gas),
        "effectiveGasPrice": hex(transaction.gas_price(BASE_FEE)),
        "logs": logs_json(receipt),
        "logsBloom": _NO_BLOOM,
    }


def transaction_json(transaction: Transaction, receipt: Receipt | None) -> Json:
    pending = dict.fromkeys(("blockHash", "blockNumber", "transactionIndex"))
    return {
        **(_position(receipt) if receipt else pending),
        "hash": to_data(transaction.hash),
        "type": hex(transaction.type_id),
        "chainId": hex(CHAIN_ID),
        "from": to_data(transaction.sender),
        "to": to_data(transaction.to) if transaction.to else None,
        "nonce": hex(transaction.nonce),
        "value": hex(transaction.value),
        "input": to_data(transaction.data),
        "gas": hex(transaction.gas),
        "gasPrice": hex(transaction.gas_price(BASE_FEE)),
        "maxFeePerGas": hex(transaction.max_fee_per_gas),
        "maxPriorityFeePerGas": hex(transaction.max_priority_fee_per_gas),
        "v": hex(transaction.y_parity),
        "r": hex(transaction.r),
        "s": hex(transaction.s),
    }


def block_json(block: Block, full: bool) -> Json:
    return {
        **dict.fromkeys(("stateRoot", "transactionsRoot", "receiptsRoot", "sha3Uncles"), _NO_ROOT),
        "number": hex(block.number),
        "hash": to_data(block.hash) if block.hash else None,
        "parentHash": to_data(block.parent_hash),
        "timestamp": hex(block.timestamp),
        "mixHash": to_data(block.prevrandao),
        "baseFeePerGas": hex(BASE_FEE),
        "gasLimit": hex(BLOCK_GAS_LIMIT),
        "gasUsed": hex(block.gas_used),
        "miner": to_data(bytes(20)),
        "nonce": to_data(bytes(8)),
        "difficulty": "0x0",
        "extraData": "0x",
        "logsBloom": _NO_BLOOM,
        "uncles": [],
        "transactions": [
            transaction_json(receipt.transaction, receipt)
            if full
            else to_data(receipt.transaction.hash)
            for receipt in block.receipts
        ],
    }
