"""Each account's next nonce, kept here so that a batch needs no request for it."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence

from triobol.chain.node import Node
from triobol.chain.rpc.client import Request

REMEMBERED_PER_ACCOUNT = 16


class Nonces:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._next: dict[str, int] = {}
        self._mined: dict[str, deque[tuple[int, Request]]] = defaultdict(
            lambda: deque(maxlen=REMEMBERED_PER_ACCOUNT)
        )

    def __contains__(self, address: str) -> bool:
        return address in self._next

    def learn(self, addresses: Sequence[str], block: int) -> None:
        # A lagging node understates the pending count, but cannot misstate a numbered block's.
        pending, mined = self.counts(addresses, "pending"), self.counts(addresses, hex(block))
        for address in addresses:
            self._next[address] = max(self._next.get(address, 0), pending[address], mined[address])

    def counts(self, addresses: Iterable[str], tag: str) -> dict[str, int]:
        unique = list(dict.fromkeys(addresses))
        found = self._node.rpc.results([("eth_getTransactionCount", (a, tag)) for a in unique])
        return {address: int(count, 16) for address, count in zip(unique, found, strict=True)}

    def pending_count(self, address: str) -> int:
        return self.counts([address], "pending")[address]

    def take(self, address: str, chosen: int | None = None) -> int:
        nonce = self._next[address] if chosen is None else chosen
        self._next[address] = nonce + 1
        return nonce

    def forget(self, address: str) -> None:
        self._next.pop(address, None)
        self._mined.pop(address, None)

    def note_mined(self, address: str, nonce: int, request: Request) -> None:
        self._mined[address].append((nonce, request))

    def undone(self, address: str, count: int) -> list[Request]:
        """What we saw mined, though a reorganisation has since left only `count` transactions."""
        return [request for nonce, request in self._mined[address] if nonce >= count]
