"""eth-tester's blocks, transactions and receipts, in the shapes of the Ethereum JSON-RPC."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from eth.abc import BlockAPI, ReceiptAPI, SignedTransactionAPI, VirtualMachineAPI
from eth_tester.backends.pyevm import serializers  # type: ignore[import-untyped]

from triobol.chain.rpc.records import Json, to_hex

BLOOM_BYTES = 256


def from_quantity(value: str | int) -> int:
    return int(value, 16) if isinstance(value, str) else int(value)


def block_json(block: BlockAPI, *, is_pending: bool) -> Json:
    """With the hashes of its transactions."""
    fields = serializers.serialize_block(block, False, is_pending)
    fields["miner"] = fields.pop("coinbase")
    fields["logs_bloom"] = block.header.bloom.to_bytes(BLOOM_BYTES)
    return _object(fields)


def transaction_json(block: BlockAPI, transaction: SignedTransactionAPI, index: int | None) -> Json:
    """`index` is its place in the block, or None while it waits for that block."""
    fields = serializers.serialize_transaction(block, transaction, index, index is None)
    fields["input"] = fields.pop("data")
    fields["to"] = transaction.to or None
    if "access_list" in fields:
        fields["access_list"] = [
            {"address": address, "storage_keys": [key.to_bytes(32) for key in keys]}
            for address, keys in fields["access_list"]
        ]
    return _object(fields)


def receipts_json(
    block: BlockAPI, receipts: Sequence[ReceiptAPI], vm: VirtualMachineAPI
) -> list[Json]:
    answers = []
    log_count = 0
    for index, transaction in enumerate(block.transactions):
        fields = serializers.serialize_transaction_receipt(
            block, receipts, transaction, index, False, vm
        )
        del fields["state_root"]
        fields["to"] = transaction.to or None
        fields["logs_bloom"] = receipts[index].bloom.to_bytes(BLOOM_BYTES)
        for log in fields["logs"]:
            del log["type"]
            # eth-tester numbers logs within a transaction, and nodes within the block.
            log |= {"log_index": log_count, "removed": False}
            log_count += 1
        answers.append(_object(fields))
    return answers


def _object(fields: Json) -> Json:
    return {_camel_case(name): _value(value) for name, value in fields.items()}


def _value(value: Any) -> Any:
    match value:
        case bytes():
            return to_hex(value)
        case None | bool():
            return value
        case int():
            return hex(value)
        case dict():
            return _object(value)
    return [_value(each) for each in value]


@cache
def _camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(map(str.capitalize, rest))
