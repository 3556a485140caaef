"""Reading logs from nodes that cap a query, lag behind, or reorganise meanwhile."""

import re
import time
from collections.abc import Sequence

from triobol.chain.node import Node
from triobol.chain.rpc.client import RpcError
from triobol.chain.rpc.records import Json, Log, to_hex
from triobol.errors import ChainError

# At each position: one topic, any of several, or None for any at all.
Topics = Sequence[bytes | Sequence[bytes] | None]

# Providers agree on neither the code nor the words for a query that is too large, so any other
# refusal is met with a shorter range.
HOPELESS = re.compile(r"pruned|not (supported|available|found)|does not exist", re.I)
MOST_REORGANISATIONS = 5


def read_logs(
    node: Node,
    address: str,
    topics: Topics = (),
    first_block: int = 0,
    last_block: int | None = None,
) -> list[Log]:
    """Every matching log up to `last_block` (by default the head), in order, from one chain."""
    query = {"address": address, "topics": [_encode(topic) for topic in topics]}
    for _ in range(MOST_REORGANISATIONS):
        last = node.head().number if last_block is None else last_block
        if last < first_block:
            return []
        tip = _block_hash(node, last)
        logs = _read_range(node, query, first_block, last)
        if _block_hash(node, last) == tip:
            return logs
    raise ChainError(f"The chain at {node} kept reorganising while its logs were read. Try again.")


def _encode(topic: bytes | Sequence[bytes] | None) -> str | list[str] | None:
    if topic is None:
        return None
    return to_hex(topic) if isinstance(topic, bytes) else [to_hex(choice) for choice in topic]


def _read_range(node: Node, query: Json, first: int, last: int) -> list[Log]:
    logs: list[Log] = []
    span = last - first + 1
    while first <= last:
        end = min(first + span - 1, last)
        found = _query(node, query | {"fromBlock": hex(first), "toBlock": hex(end)})
        if not isinstance(found, RpcError):
            logs += (Log.parse(log) for log in found if not log.get("removed"))
            first = end + 1
        elif end == first or HOPELESS.search(found.reason):
            raise found
        else:
            span = (end - first + 1) // 2
    return logs


def _query(node: Node, query: Json) -> list[Json] | RpcError:
    # A lagging node answers "no logs" for blocks that it lacks. A batch goes to one node, so the
    # range's last block, asked for in the same batch, shows whether the answer is complete.
    batch = [("eth_getBlockByNumber", (query["toBlock"], False)), ("eth_getLogs", (query,))]
    give_up = time.monotonic() + node.rpc.patience
    while time.monotonic() < give_up:
        block, logs = node.rpc.outcomes(batch)
        if isinstance(block, RpcError):
            raise block
        if block:
            return logs if isinstance(logs, RpcError) else list(logs)
        time.sleep(node.poll_interval)
    raise _lacks_block(node, int(query["toBlock"], 16))


def _block_hash(node: Node, number: int) -> str:
    give_up = time.monotonic() + node.rpc.patience
    while (block := node.block(number)) is None:
        if time.monotonic() > give_up:
            raise _lacks_block(node, number)
        time.sleep(node.poll_interval)
    return block.hash


def _lacks_block(node: Node, number: int) -> ChainError:
    return ChainError(f"The node at {node} lacks block {number}. Let it catch up, or use another.")
