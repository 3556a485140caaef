"""Looking at an account's transactions that wait in a node's pool."""

from collections.abc import Sequence

from triobol.chain.node import Node
from triobol.chain.rpc.client import Request
from triobol.chain.rpc.records import Json, from_hex
from triobol.chain.signing import Envelope
from triobol.chain.transactions.fees import Fees


def find_pending(node: Node, address: str, nonce: int, hashes: Sequence[str] = ()) -> Json | None:
    """The unmined transaction with this nonce, if the node shows it. It may have one of `hashes`.

    Only the search by hash is standard, so the other ways are tried in turn, and may be refused.
    """
    ways: list[Request] = [("eth_getTransactionByHash", (each,)) for each in reversed(hashes)]
    ways += [
        ("eth_getTransactionBySenderAndNonce", (address, hex(nonce))),
        ("txpool_contentFrom", (address,)),
        ("eth_getBlockByNumber", ("pending", True)),
    ]
    for way in ways:
        for found in _listed(node.rpc.outcomes([way], tentative=True)[0]):
            if found["from"].lower() == address.lower() and int(found["nonce"], 16) == nonce:
                return found
    return None


def envelope_of(pending: Json, chain_id: int) -> Envelope:
    tip = pending.get("maxPriorityFeePerGas")
    limit = pending["maxFeePerGas" if tip else "gasPrice"]
    return Envelope(
        chain_id=chain_id,
        nonce=int(pending["nonce"], 16),
        to=pending.get("to"),
        value=int(pending["value"], 16),
        data=from_hex(pending["input"]),
        gas=int(pending["gas"], 16),
        fees=Fees(int(limit, 16), int(tip, 16) if tip else None),
    )


def _listed(answer: object) -> list[Json]:
    """The transactions in a block, in an account's share of the pool, or in an answer of one."""
    if not isinstance(answer, dict):
        return []
    pooled = [each for part in ("pending", "queued") for each in (answer.get(part) or {}).values()]
    listed = [answer, *pooled, *(answer.get("transactions") or ())]
    return [each for each in listed if isinstance(each, dict) and {"from", "nonce"} <= each.keys()]
