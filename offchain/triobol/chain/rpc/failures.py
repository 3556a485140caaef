"""The ways in which a node fails, and what its words suggest doing about each.

Providers reword their errors, so the words are only a short cut. A refusal that matches nothing
here is `UNKNOWN`, and is understood by trying what works.
"""

import re
from enum import Enum, auto
from typing import Any

from triobol.errors import ChainError


class Trouble(Enum):
    FINAL = auto()  # The request itself is at fault, and any node would say the same.
    HISTORY = auto()  # This node does not serve blocks so old.
    QUOTA = auto()
    BATCH = auto()  # Too many requests at once.
    BUSY = auto()
    BEHIND = auto()  # The node, or the backend that a balancer chose, lacks the block so far.
    SILENT = auto()
    SLOW = auto()
    UNKNOWN = auto()


# The first match decides.
_WORDS = {
    Trouble.QUOTA: (
        r"payment required|(daily|monthly) (\w+ ){0,2}(limit|quota|count|capacity)"
        r"|quota (is |has been )?(exhausted|spent|used)|(out of|not enough) credits"
    ),
    Trouble.BUSY: (
        r"rate.?limit|request (rate|limit)|too many requests|(per |/)(second|minute)"
        r"|compute units|throughput"
    ),
    Trouble.BATCH: r"batch",
    Trouble.HISTORY: (
        r"pruned|archive|missing trie node|historical state|history (is )?(expired|unavailable)"
        r"|state (\w+ ){0,4}(not available|unavailable)|older than"
    ),
    Trouble.BEHIND: (
        r"header not found|unknown block|block not found|blockoutofrange|beyond current head"
        r"|invalid block tag|indexing (is )?in progress"
    ),
    Trouble.FINAL: (
        r"insufficient ?(funds|balance)|out ?of ?(funds|gas)|enough funds|nonce|underpriced"
        r"|already ?(known|imported|exists)|known transaction|base ?fee|tip cap|fee ?too ?low"
        r"|in-flight|configured cap|gas required|intrinsic gas|invalid (opcode|jump)|evm error"
        r"|unknown account|no signer|minimum needed|pool is full|notactivated|not activated"
    ),
    Trouble.SILENT: r"try again|temporar|service unavailable|bad gateway",
}
_PATTERNS = {trouble: re.compile(words, re.I) for trouble, words in _WORDS.items()}
_CODES = {402: Trouble.QUOTA, 429: Trouble.BUSY, 4444: Trouble.HISTORY, -32601: Trouble.FINAL}
# anvil says the same of a block that is too new and of one whose state it has dropped.
_OUT_OF_RANGE = re.compile(r"block height is (\d+) but requested was (\d+)")


class RpcError(ChainError):
    """The node answered a request with an error. `retry_after` is the wait that it asked for."""

    def __init__(
        self,
        method: str,
        code: int | None,
        reason: str,
        data: Any = None,
        *,
        trouble: Trouble | None = None,
        retry_after: float = 0.0,
    ) -> None:
        super().__init__(f"The node refused {method}: {reason}")
        self.code = code
        self.reason = reason
        self.data = data
        self.trouble = trouble or diagnose(code, reason, data)
        self.retry_after = retry_after

    def suggested_size(self, refused: int) -> int | None:
        """The largest number in the node's words that is below the size it refused."""
        numbers = re.findall(r"(?<![\w.-])\d{1,9}(?:,\d{3})*(?!\w)", self.reason)
        sizes = (int(number.replace(",", "")) for number in numbers)
        return max((size for size in sizes if 0 < size < refused), default=None)


class UnreachableError(ChainError):
    """The node gave no usable answer for as long as we were willing to wait."""


class QuotaError(UnreachableError):
    """The node's plan allows no more requests for the day or the month."""


class OutOfTimeError(ChainError):
    """The work was given a `time_limit`, and has reached it."""


class HistoryError(ChainError):
    """The node does not serve the logs that were asked for."""


class ReorganisedError(ChainError):
    """The block at which the chain was being read has been replaced."""


def diagnose(code: int | None, reason: str, data: Any = None) -> Trouble:
    if (
        "revert" in f"{reason} {data}".lower()
    ):  # The rest is a contract's text, and may be anything.
        return Trouble.FINAL
    if (heights := _OUT_OF_RANGE.search(reason)) and int(heights[2]) < int(heights[1]):
        return Trouble.HISTORY
    if code in _CODES and not _PATTERNS[Trouble.QUOTA].search(reason):
        return _CODES[code]
    matching = (trouble for trouble, pattern in _PATTERNS.items() if pattern.search(reason))
    return next(matching, Trouble.UNKNOWN)
