"""Whether a chain can run a kind of code. Each is found out by a call, which costs nothing."""

from triobol.chain.node import Node
from triobol.chain.rpc.failures import RpcError
from triobol.chain.rpc.records import Json, from_hex

# PUSH0 TLOAD PUSH0 PUSH0 MCOPY, then return one byte.
CANCUN_CODE = "0x5f5c5f5f5e60015ff3"
BLS12_G1ADD = "0x" + "0b".zfill(40)
G1_POINT_BYTES = 128


def has_cancun(node: Node) -> bool:
    """PUSH0, transient storage and MCOPY."""
    return _output(node, {"data": CANCUN_CODE}) == b"\0"


def has_bls_precompiles(node: Node) -> bool:
    """Those of EIP-2537, from Prague on. Zeros are the point at infinity, which is its own sum."""
    call = {"to": BLS12_G1ADD, "data": "0x" + "00" * 2 * G1_POINT_BYTES}
    return _output(node, call) == bytes(G1_POINT_BYTES)


def _output(node: Node, call: Json) -> bytes | None:
    [outcome] = node.rpc.outcomes([("eth_call", (call, "latest"))])
    return None if isinstance(outcome, RpcError) else from_hex(outcome)
