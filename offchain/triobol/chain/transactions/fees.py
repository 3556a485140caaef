"""What to offer for gas."""

from dataclasses import dataclass

from triobol.chain.node import Node
from triobol.chain.rpc.failures import RpcError
from triobol.chain.rpc.records import Block


@dataclass(frozen=True, slots=True)
class Fees:
    """Wei for a unit of gas: at most `limit`, of which `tip` (None before EIP-1559) is the tip."""

    limit: int
    tip: int | None

    def capped(self, cap: int | None) -> "Fees":
        if cap is None:
            return self
        return Fees(min(self.limit, cap), None if self.tip is None else min(self.tip, cap))

    def with_least_tip(self, least: int) -> "Fees":
        if self.tip is None:
            return Fees(max(self.limit, least), None)
        more = max(0, least - self.tip)
        return Fees(self.limit + more, self.tip + more)

    def outbid(self, market: "Fees", cap: int | None = None) -> "Fees | None":
        """An offer that replaces this one, or None if `cap` leaves no room for one."""
        limit = max(market.limit, self.limit * 5 // 4 + 1)
        # An offer just under the cap could never be replaced by one at the cap.
        if cap is not None and _least_replacement(limit) > cap:
            limit = cap
        if limit < _least_replacement(self.limit):
            return None
        if self.tip is None:
            return Fees(limit, None)
        return Fees(limit, max(market.tip or 0, self.tip * 5 // 4 + 1)).capped(limit)

    def reward(self, base_fee: int | None) -> int:
        """What the builder of a block with this base fee gets."""
        margin = self.limit - (base_fee or 0)
        return margin if self.tip is None else min(self.tip, margin)

    def as_json(self) -> dict[str, str]:
        if self.tip is None:
            return {"gasPrice": hex(self.limit)}
        return {"maxFeePerGas": hex(self.limit), "maxPriorityFeePerGas": hex(self.tip)}


def _least_replacement(fee: int) -> int:
    """Nodes want a tenth more, on both the limit and the tip."""
    return max(fee + 1, -(-fee * 11 // 10))


class Market:
    """A node's prices, asked for once a block, and the least tip that it was seen to insist on."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._asked: tuple[Block, Fees] | None = None
        self.least_tip = 0

    def fees(self, head: Block) -> Fees:
        asked, fees = self._asked or (None, None)
        if fees and fees.tip is not None and self._node.is_private:  # No one bids against us.
            fees = Fees(2 * (head.base_fee or 0) + fees.tip, fees.tip)
        elif fees is None or asked != head:
            fees = market_fees(self._node, head)
            self._asked = head, fees
        return fees.with_least_tip(self.least_tip)


def market_fees(node: Node, head: Block) -> Fees:
    """An offer that stays good while the base fee doubles."""
    if head.base_fee is None:
        return Fees(int(node.rpc.request("eth_gasPrice"), 16), None)
    try:
        tip = int(node.rpc.request("eth_maxPriorityFeePerGas"), 16)
    except RpcError:
        tip = max(0, int(node.rpc.request("eth_gasPrice"), 16) - head.base_fee)
    return Fees(2 * head.base_fee + tip, tip)


def gas_price(node: Node) -> int:
    """What a unit of gas would cost in the next block or so, in wei."""
    head = node.head()
    fees = market_fees(node, head)
    return fees.limit if fees.tip is None else (head.base_fee or 0) + fees.tip
