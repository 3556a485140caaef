"""A connection to one chain: its head, its state and its clock.

Behind a load balancer, successive requests reach nodes at different heights. So the head never
moves back without cause, and state is read at a numbered block, which a lagging node must refuse.
"""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager

from web3 import Web3

from triobol.chain import clock
from triobol.chain.mining import Miner
from triobol.chain.networks import DEVELOPMENT_CHAIN_IDS, describe_chain
from triobol.chain.reverts import as_revert
from triobol.chain.rpc.client import STALE, Rpc
from triobol.chain.rpc.endpoint import Endpoint
from triobol.chain.rpc.failures import RpcError, UnreachableError
from triobol.chain.rpc.link import Link
from triobol.chain.rpc.providers import wire_to
from triobol.chain.rpc.records import Block, Json, Receipt, from_hex, to_hex
from triobol.chain.rpc.wire import Provider, Request, Wire
from triobol.chain.times import format_time
from triobol.errors import InputError

# A head that stays below one we have seen for this many seconds is a reorganisation, not a lag.
LONGEST_LAG = 5.0
HEAD_SAMPLES = 3
PATIENCE = 45.0
LOCAL_POLL = 0.05
REMOTE_POLL = 2.0
LONGEST_WAIT = 600.0
LONGEST_NAP = 30.0
# A local chain with no block for this long is taken to mine only for transactions.
LONGEST_LOCAL_GAP = 2.0
# The code of an account that has delegated to a contract starts so (EIP-7702).
DELEGATION = bytes.fromhex("ef0100")


class Node:
    """`Node(provider)` wraps a chain in this process, and `connect` reaches any other.

    `notify` is called with a sentence about each delay, in reading and in sending.
    """

    def __init__(
        self,
        provider: Provider,
        endpoint: Endpoint | None = None,
        *,
        patience: float = 60.0,
        reserves: Sequence[Wire] = (),
    ) -> None:
        wires = [Wire(provider, endpoint), *reserves]
        self.rpc = Rpc([Link(wire) for wire in wires], patience)
        self.rpc.notify = lambda message: self.notify(message)
        self._is_in_process = endpoint is None
        self._is_on_this_machine = all(not w.endpoint or w.endpoint.is_loopback for w in wires)
        self.poll_interval = LOCAL_POLL if self._is_on_this_machine else REMOTE_POLL
        self.notify: Callable[[str], None] = lambda message: None
        # For an `anvil --no-mining` of our own, where each batch is to get a block at once.
        self.is_ours_to_mine = False
        self.longest_wait = LONGEST_WAIT  # For a new block, in seconds.
        self._announced: set[str] = set()
        self._highest_block = 0
        self._compare_nodes_at = 0.0
        self._miner = Miner(self.rpc)
        self._needs_nudges = False
        self._own_head: tuple[int, Block] | None = None
        self._system_contracts: dict[str, bool] = {}
        self._of_this_thread = threading.local()

    def __str__(self) -> str:
        return str(self.rpc)

    @property
    def chain_id(self) -> int:
        return self.rpc.chain_id

    def require_chain(self, chain_id: int | None) -> None:
        if chain_id is not None and chain_id != self.chain_id:
            raise InputError(
                f"The node at {self} serves {describe_chain(self.chain_id)}, not "
                f"{describe_chain(chain_id)}. Check --rpc-url and --chain."
            )

    @property
    def is_local(self) -> bool:
        """Whether this is a development chain on this machine, where money is not real."""
        return self._is_in_process or (
            self._is_on_this_machine and self.chain_id in DEVELOPMENT_CHAIN_IDS
        )

    @property
    def is_private(self) -> bool:
        """Whether this program alone uses the chain, with no balancer in between."""
        return self._is_in_process or self.is_ours_to_mine

    @property
    def pin(self) -> Block | None:
        return getattr(self._of_this_thread, "pin", None)

    @contextmanager
    def pinned(self, block: Block) -> Iterator[None]:
        """For this thread, `block` is the head. Only read meanwhile; see also `on_one_fork`."""
        outer, self._of_this_thread.pin = self.pin, block
        try:
            yield
        finally:
            self._of_this_thread.pin = outer

    def time_limit(self, seconds: float) -> AbstractContextManager[None]:
        """Reading gives up with `OutOfTimeError` after this long. Logs found so far are kept."""
        return clock.time_limit(seconds)

    def head(self) -> Block:
        if pin := self.pin:
            return pin
        for _ in self.attempts(LONGEST_LAG):
            head = self._latest()
            if self._has_left_stale_node(head):
                head = self._latest()
            if head.number >= self._highest_block:
                break
        self._highest_block = head.number
        return head

    def attempts(self, seconds: float) -> Iterator[None]:
        """A loop that polls this node for so long."""
        return clock.attempts(seconds, self.poll_interval, REMOTE_POLL)

    def pause_after(self, waited: float) -> float:
        """The longer a thing has been waited for, the less often it is asked about."""
        return min(max(waited / 4, self.poll_interval / 10), REMOTE_POLL)

    def _latest(self) -> Block:
        orders = self.rpc.orders_given
        if self._own_head and self._own_head[0] == orders:
            return self._own_head[1]
        head = Block.parse(self._known([("eth_getBlockByNumber", ("latest", False))], "a head")[0])
        if self.is_ours_to_mine:  # Its head moves only on our orders.
            self._own_head = orders, head
        return head

    def _has_left_stale_node(self, head: Block) -> bool:
        """A node that has stopped following the chain still answers, so it is compared."""
        if self._compare_nodes_at and head.number > self._highest_block:
            self._compare_nodes_at = clock.now() + STALE
        elif clock.now() >= self._compare_nodes_at:
            self._compare_nodes_at = clock.now() + STALE
            return self.rpc.leave_if_stale(head.timestamp)
        return False

    def is_canonical(self, block: Block) -> bool:
        """Whether a block that was seen is still on the chain."""
        for _ in self.attempts(LONGEST_LAG):
            if found := self.block(block.number):
                return found.hash == block.hash
        return False

    def saw_block(self, number: int) -> None:
        """Promise that later reads reflect this block."""
        self._highest_block = max(self._highest_block, number)

    def block(self, number: int) -> Block | None:
        block = self.rpc.request("eth_getBlockByNumber", hex(number), False)
        return Block.parse(block) if block else None

    def known_block(self, number: int) -> Block:
        """A block that must exist, being no later than one that was seen."""
        request = ("eth_getBlockByNumber", (hex(number), False))
        return Block.parse(self._known([request], f"block {number}")[0])

    def transactions(self, first_block: int, last_block: int) -> list[Json]:
        """Every transaction in these blocks, which must have been seen."""
        numbers = range(first_block, last_block + 1)
        blocks = self._known([("eth_getBlockByNumber", (hex(n), True)) for n in numbers], "a block")
        return [transaction for block in blocks for transaction in block["transactions"]]

    def receipt(self, transaction_hash: str) -> Receipt:
        """The receipt of a transaction that was seen in a block."""
        [receipt] = self._known([("eth_getTransactionReceipt", (transaction_hash,))], "a receipt")
        return Receipt.parse(receipt)

    def balance(self, address: str) -> int:
        return self.balances([address])[0]

    def balances(self, addresses: Sequence[str]) -> list[int]:
        at = self._tag(None)
        found = self.rpc.results([("eth_getBalance", (address, at)) for address in addresses])
        return [int(balance, 16) for balance in found]

    def code(self, address: str, block: int | None = None) -> bytes:
        return from_hex(self.rpc.request("eth_getCode", address, self._tag(block)))

    def has_code(self, address: str, block: int | None = None) -> bool:
        """Whether it is a contract. An account with a key is not, even if it has delegated."""
        code = self.code(address, block)
        return bool(code) and not code.startswith(DELEGATION)

    def has_system_contract(self, address: str) -> bool:
        """Whether the chain comes with code at this address, as rollups do."""
        if address not in self._system_contracts and not self.is_private:
            code = self.rpc.request("eth_getCode", address, "latest")
            self._system_contracts[address] = bool(from_hex(code))
        return self._system_contracts.get(address, False)

    def mined_count(self, address: str, block: int | None = None) -> int:
        """How many of an account's transactions have been mined."""
        return int(self.rpc.request("eth_getTransactionCount", address, self._tag(block)), 16)

    def call(self, to: str | None, data: bytes, *, block: int | None = None) -> bytes:
        return self.call_many([(to, data)], block=block)[0]

    def call_many(
        self, calls: Sequence[tuple[str | None, bytes]], *, block: int | None = None
    ) -> list[bytes]:
        """The return data of each (address, calldata), all read at one block.

        Without an address, the data is run as a constructor.
        """
        at = self._tag(block)
        fields = ({"data": to_hex(data)} | ({"to": to} if to else {}) for to, data in calls)
        batch = [("eth_call", (each, at)) for each in fields]
        try:
            return [from_hex(result) for result in self.rpc.results(batch)]
        except RpcError as error:
            raise as_revert(error, "read the contract") or error from None

    def wait_for_block(self, number: int, purpose: str = "the next step") -> Block:
        """Return once the head is at least `number`, mining up to it where the node allows."""
        head = self.head()
        while head.number < number:
            head = (
                self.head() if self.mine() else self.next_block(head, f"new blocks, for {purpose}")
            )
        return head

    def wait_for_time(self, timestamp: int) -> Block:
        """Return once the head is at least that late, skipping ahead where the node allows."""
        head, what = self.head(), "a block past a deadline"
        # An idle chain's head is old, so the time of day may know better.
        due = clock.now() + timestamp - max(head.timestamp, time.time())
        while head.timestamp < timestamp:
            if not self.mine(timestamp):
                self.announce_wait(what, f" It is at {format_time(timestamp)}.")
                if clock.now() >= due:
                    head = self.next_block(head, what)
                    continue
                clock.sleep(min(due - clock.now(), REMOTE_POLL if self.is_local else LONGEST_NAP))
            head = self.head()
        return head

    def next_block(self, head: Block, what: str) -> Block:
        """A head other than this one, within `longest_wait`. `what` is what the wait is for."""
        self.announce_wait(what)
        nudge_at = clock.now() + (0 if self._needs_nudges else LONGEST_LOCAL_GAP)
        for _ in self.attempts(self.longest_wait):
            if (latest := self.head()).hash != head.hash:
                return latest
            if self.is_local and clock.now() >= nudge_at:
                self._miner.nudge()
                self._needs_nudges, nudge_at = True, clock.now() + LONGEST_LOCAL_GAP
        raise UnreachableError(
            f"The node at {self} has shown no block after {head.number} for {self.longest_wait:g} "
            f"s, while waiting for {what}. Check that it mines or follows the chain, or raise "
            "--timeout."
        )

    def announce_wait(self, what: str, detail: str = "") -> None:
        """Tell `notify` what is being waited for, the first time only."""
        if what not in self._announced:
            self._announced.add(what)
            self.notify(f"Waiting for {what}.{detail}")

    def pass_deadlines(self, deadlines: Iterable[int]) -> None:
        """An idle local node mines nothing, so a deadline passes only if we ask for a block."""
        if not self.is_local:
            return
        now = self.head().timestamp
        ahead = [deadline for deadline in deadlines if deadline > now]
        is_due = ahead and (self._miner.pending_timestamp() or time.time()) >= min(ahead)
        if is_due and not self.mine():
            self._miner.nudge()

    def mine(self, timestamp: int | None = None) -> bool:
        """Ask a local node for an empty block. False if it mines only by itself."""
        return self.is_local and self._miner.mine(timestamp)

    def mine_backlog(self) -> bool:
        """Ask for blocks while a local node has transactions left. True if they took some."""
        return self.is_local and self._miner.mine_backlog(is_ours=self.is_ours_to_mine)

    def _known(self, batch: Sequence[Request], what: str) -> list[Json]:
        """Things that exist, though a lagging backend answers null for them."""
        found: dict[int, Json] = {}
        for _ in self.attempts(self.rpc.patience):
            lacking = [index for index in range(len(batch)) if not found.get(index)]
            found |= zip(lacking, self.rpc.results([batch[i] for i in lacking]), strict=True)
            if all(found.values()):
                return list(found.values())
        raise UnreachableError(f"The node at {self} lacks {what}. Let it catch up, or use another.")

    def _tag(self, block: int | None) -> str:
        if block is None and self._is_in_process and not self.pin:
            return "latest"
        return hex(self.head().number if block is None else block)


def connect(
    where: str | Web3 | Sequence[str | Web3],
    chain_id: int | None = None,
    *,
    timeout: float = PATIENCE,
    notify: Callable[[str], None] | None = None,
) -> Node:
    """Reach a node by its URL or through a `Web3`, and refuse it unless it serves `chain_id`.

    A request is retried for `timeout` seconds. Of several nodes, the first that works is used.
    """
    ways = [where] if isinstance(where, str | Web3) else where
    # Shorter than our patience, so that a reply that never comes is asked for again.
    first, *reserves = (wire_to(way, timeout * 2 / 3) for way in ways)
    node = Node(first.provider, first.endpoint, patience=timeout, reserves=reserves)
    node.notify = notify or node.notify
    node.require_chain(chain_id or node.chain_id)
    # A new connection has seen no block yet, so it cannot tell a lagging backend by one answer.
    for _ in range(HEAD_SAMPLES):
        node.saw_block(int(node.rpc.request("eth_blockNumber"), 16))
    return node
