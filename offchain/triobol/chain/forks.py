"""Reading many things from one fork, though the chain may reorganise between any two requests."""

from collections.abc import Callable
from typing import TypeVar

from triobol.chain.node import Node
from triobol.chain.rpc.failures import (
    OutOfTimeError,
    QuotaError,
    ReorganisedError,
    UnreachableError,
)
from triobol.chain.rpc.records import Block
from triobol.errors import ChainError

MOST_REORGANISATIONS = 5

T = TypeVar("T")


def on_one_fork(node: Node, read: Callable[[Block], T]) -> T:
    """The result of `read(head)`, during which the node is pinned to that head.

    A block's hash vouches for all its ancestors. So if the head is still on the chain afterwards,
    all that was read at or below it is of one fork. If it is not, `read` is called afresh.
    """
    if pin := node.pin:
        return read(pin)
    for _ in range(MOST_REORGANISATIONS):
        head = node.head()
        try:
            with node.pinned(head):
                result = read(head)
        except ReorganisedError:
            continue
        except Exception as error:  # Facts from two forks can fail to fit in any way.
            if isinstance(error, QuotaError | OutOfTimeError) or not _was_replaced(node, head):
                raise
        else:
            if node.is_canonical(head):
                return result
    raise ChainError(f"The chain at {node} kept reorganising while it was read. Try again.")


def _was_replaced(node: Node, block: Block) -> bool:
    try:
        return not node.is_canonical(block)
    except UnreachableError:
        return False
