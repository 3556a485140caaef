"""What a rollup charges for publishing a transaction's data on Ethereum.

An OP-stack chain takes a fee on top of gas. Arbitrum counts it as more gas.
"""

from collections.abc import Sequence
from hashlib import shake_128

from eth_abi.abi import encode
from eth_hash.auto import keccak

from triobol.chain.node import Node
from triobol.chain.rpc.failures import RpcError
from triobol.chain.rpc.records import from_hex, to_hex

OP_GAS_PRICE_ORACLE = "0x420000000000000000000000000000000000000F"
ARB_SYS = "0x" + "64".zfill(40)
ARB_NODE_INTERFACE = "0x" + "c8".zfill(40)
# A transaction's other fields, at their longest. Being noise, they do not compress.
ENVELOPE = shake_128(b"").digest(70)


def data_fee(node: Node, data: bytes, gas: int) -> int:
    """The wei that an OP-stack chain takes besides gas, at present prices. Elsewhere it is 0."""
    if not node.has_system_contract(OP_GAS_PRICE_ORACLE):
        return 0
    calls = [_call("getL1Fee(bytes)", ENVELOPE + data), _call("getOperatorFee(uint256)", gas)]
    return sum(_first_words(node, OP_GAS_PRICE_ORACLE, calls))


def data_gas(node: Node, payloads: Sequence[bytes]) -> list[int]:
    """The gas that Arbitrum adds to a transaction with each payload. Elsewhere it is 0."""
    if not payloads or not node.has_system_contract(ARB_SYS):
        return [0] * len(payloads)
    # Payloads of one length cost much the same, so one of each length is asked about.
    samples = {len(payload): payload for payload in payloads}
    function = "gasEstimateL1Component(address,bool,bytes)"
    calls = [_call(function, ARB_SYS, False, sample) for sample in samples.values()]
    gas = dict(zip(samples, _first_words(node, ARB_NODE_INTERFACE, calls), strict=True))
    return [gas[len(payload)] for payload in payloads]


def data_cost(node: Node, data: bytes, gas: int, gas_price: int) -> int:
    """The wei that either kind of rollup adds to a transaction that uses this `gas`."""
    return data_fee(node, data, gas) + data_gas(node, [data])[0] * gas_price


def _call(signature: str, *arguments: object) -> bytes:
    types = signature.partition("(")[2].removesuffix(")").split(",")
    return keccak(signature.encode())[:4] + encode(types, arguments)


def _first_words(node: Node, to: str, calls: Sequence[bytes]) -> list[int]:
    """A function that this version of the chain lacks charges nothing."""
    batch = [("eth_call", ({"to": to, "data": to_hex(data)}, "latest")) for data in calls]
    return [
        0 if isinstance(outcome, RpcError) else int.from_bytes(from_hex(outcome)[:32])
        for outcome in node.rpc.outcomes(batch)
    ]
