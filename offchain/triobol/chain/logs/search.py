"""Searching one node for logs, in ranges as wide as it allows."""

from collections.abc import Iterator
from typing import Any

from triobol.chain.rpc.failures import HistoryError, ReorganisedError, RpcError, Trouble
from triobol.chain.rpc.link import CONTROL, Link, Witness
from triobol.chain.rpc.records import Block, Json, Log
from triobol.chain.rpc.wire import Request

RANGES_IN_A_BATCH = 9
# A timeout is dear, so the range shrinks fast after one.
DIVISORS = {Trouble.SLOW: 16}
USUAL_DIVISOR = 4


def search(
    link: Link, patience: float, query: Json, blocks: range, anchor: Block
) -> Iterator[tuple[int, list[Log]]]:
    """The logs in `blocks` on the fork of `anchor`, piece by piece, each with its last block."""
    limit, first, count = link.searches, blocks.start, 1
    witness = _witness(anchor)
    while first < blocks.stop:
        width = min(limit.size, blocks.stop - first)
        is_trial = width > limit.proven
        starts = range(first, blocks.stop, width)[: 1 if is_trial else count]
        pieces = [range(start, min(start + width, blocks.stop)) for start in starts]
        requests = [logs_request(query, piece) for piece in pieces]
        outcomes = link.ask(requests, patience, tentative=is_trial, witness=witness)
        count = min(2 * len(pieces), RANGES_IN_A_BATCH)
        for piece, outcome in zip(pieces, outcomes, strict=True):
            if isinstance(outcome, RpcError):
                _narrow(link, patience, piece, outcome)
                count = 1
                break
            limit.note_success(len(piece))
            first = piece.stop
            logs = [Log.parse(log) for log in outcome if not log.get("removed")]
            yield piece[-1], sorted(logs, key=lambda log: log.block_number)


def logs_request(query: Json, blocks: range) -> Request:
    return "eth_getLogs", (query | {"fromBlock": hex(blocks[0]), "toBlock": hex(blocks[-1])},)


def _narrow(link: Link, patience: float, refused: range, failure: RpcError) -> None:
    if failure.trouble in (Trouble.HISTORY, Trouble.FINAL) or len(refused) == 1:
        link.searches.forget()  # The width was not the trouble.
        raise HistoryError(
            f"The node at {link} does not serve the logs of block {refused[0]} "
            f"({failure.reason}). Add an --rpc-url that keeps old blocks."
        )
    suggested = failure.suggested_size(len(refused))
    if suggested or link.is_answering():
        divisor = DIVISORS.get(failure.trouble, USUAL_DIVISOR)
        link.searches.note_refusal(len(refused), suggested, divisor)
    else:  # It refuses everything for now, so wait for that to pass.
        link.ask([CONTROL], patience)
        link.searches.note_refusal(len(refused))


def _witness(anchor: Block) -> Witness:
    """A lagging node answers "no logs" for blocks that it lacks, so it must show the anchor."""

    def accepts(block: Any) -> bool:
        if block and block["hash"] != anchor.hash:
            raise ReorganisedError(f"Block {anchor.number} was replaced while it was read.")
        return bool(block)

    return Witness(("eth_getBlockByNumber", (hex(anchor.number), False)), accepts)
