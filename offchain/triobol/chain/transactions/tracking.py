"""Following signed transactions into blocks, so that each takes effect exactly once.

A transaction keeps its nonce through every resend and fee bump, so at most one version of it can
be mined. It gets a new nonce only when the chain shows that a different transaction used the old.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from triobol.chain import clock
from triobol.chain.node import Node
from triobol.chain.rpc.client import RpcError, UnreachableError
from triobol.chain.rpc.records import Block, Json, Receipt
from triobol.chain.signing import Envelope
from triobol.chain.transactions.fees import market_fees
from triobol.chain.transactions.mempool import find_pending
from triobol.chain.transactions.nonces import Nonces
from triobol.chain.transactions.transaction import Transaction
from triobol.errors import ChainError

ALREADY_KNOWN = re.compile(r"already ?(known|imported|exists)|known transaction", re.I)
# The transaction cannot enter the pool now, but waiting or a later block will settle the matter.
NOT_NOW = re.compile(r"nonce|underpriced|replacement|base ?fee|fee ?too ?low|pool is full", re.I)
# Impatience stops at this multiple of the market's tip, however often a command is restarted.
MOST_OVERBID = 6
FIRST_PAUSE = 0.005


class NonceTakenError(ChainError):
    """Another transaction used the nonce that this one was tied to."""


@dataclass(frozen=True, slots=True)
class Policy:
    """How long to wait and how much to pay. Times are in seconds, `max_fee` in wei for one gas."""

    confirmations: int = 1
    timeout: float = 600.0
    bump_after: float = 36.0
    max_fee: int | None = None


class Flight:
    """One transaction on its way, in all its versions."""

    def __init__(self, transaction: Transaction, envelope: Envelope) -> None:
        self.transaction = transaction
        self.address = transaction.signer.address
        self.receipt: Receipt | None = None
        self.refusal: RpcError | None = None
        self.start(envelope)

    @property
    def nonce(self) -> int:
        return self.envelope.nonce

    def start(self, envelope: Envelope) -> None:
        self.hashes: list[str] = []
        self.is_accepted = False
        self.sign(envelope)

    def sign(self, envelope: Envelope) -> None:
        self.envelope = envelope
        self.signed_at = clock.now()
        self.request, known_hash = self.transaction.signer.submission(envelope)
        self.note_hash(known_hash)

    def adopt(self, pooled_hash: str, earlier: "Flight | None") -> None:
        """Carry on from a version in the pool. Unless `earlier` tells its age, it is overdue."""
        self.is_accepted = True
        self.signed_at = earlier.signed_at if earlier else -math.inf
        self.note_hash(pooled_hash)

    def note_hash(self, transaction_hash: str | None) -> None:
        if transaction_hash and transaction_hash not in self.hashes:
            self.hashes.append(transaction_hash)


@dataclass(frozen=True, slots=True)
class Tracker:
    node: Node
    nonces: Nonces
    policy: Policy

    def follow(self, flights: list[Flight], signed_after: Block) -> None:
        """Return when each flight has a confirmed receipt, or is held up by a refusal."""
        last_progress = last_offer = clock.now()
        offer_every = min(self.policy.bump_after, max(1.0, 6 * self.node.poll_interval))
        pause = FIRST_PAUSE
        try:
            self._raise_fees([flight for flight in flights if flight.is_accepted], signed_after)
            self._offer(flights)
            while waiting := self._unconfirmed(_not_held_up(flights)):
                now = clock.now()
                unmined = [flight for flight in waiting if flight.receipt is None]
                some_were_mined = len(waiting) < len(flights)
                if some_were_mined or not unmined:
                    last_progress = now
                flights = waiting
                if now - last_progress > self.policy.timeout:
                    raise UnreachableError(self._why_unmined(unmined[0]))
                is_overdue = now - last_offer > offer_every
                may_be_left = some_were_mined or is_overdue or self.node.is_ours_to_mine
                if unmined and may_be_left and self.node.mine_backlog():
                    last_offer = clock.now()
                elif unmined and is_overdue:
                    self.node.announce_wait("a block to take a transaction")
                    self._offer(self._revive(unmined, signed_after))
                    last_offer = clock.now()
                elif unmined or not self.node.mine():
                    if not unmined:
                        self.node.announce_wait("blocks to confirm a transaction")
                    clock.sleep(pause)
                    pause = min(4 * pause, self.node.poll_interval)
        except UnreachableError as error:
            doubtful = next((flight for flight in flights if flight.receipt is None), flights[0])
            raise _in_doubt(str(error), doubtful) from None

    def _why_unmined(self, flight: Flight) -> str:
        reason, fees = f"No block took it in {self.policy.timeout:g} s.", flight.envelope.fees
        if fees.outbid(fees, self.policy.max_fee):
            return reason
        return f"{reason} --gas-price leaves no room for a higher fee."

    def _offer(self, flights: Sequence[Flight]) -> None:
        outcomes = self.node.rpc.outcomes([flight.request for flight in flights])
        for flight, outcome in zip(flights, outcomes, strict=True):
            if not isinstance(outcome, RpcError):
                flight.is_accepted = True
                flight.note_hash(outcome)
            elif ALREADY_KNOWN.search(outcome.reason):
                flight.is_accepted = True
            # After a lost reply a node may refuse the resend, say for want of the money just spent.
            elif not (flight.is_accepted or NOT_NOW.search(outcome.reason) or self._in_use(flight)):
                flight.refusal = outcome

    def _in_use(self, flight: Flight) -> bool:
        return self.nonces.pending_count(flight.address) > flight.nonce

    def _unconfirmed(self, flights: list[Flight]) -> list[Flight]:
        """Read every receipt afresh, since a reorganisation may have removed one."""
        versions = [(flight, version) for flight in flights for version in flight.hashes]
        found = self.node.rpc.results([("eth_getTransactionReceipt", (v,)) for _, v in versions])
        for flight in flights:
            flight.receipt = None
        for (flight, _), receipt in zip(versions, found, strict=True):
            if receipt and receipt.get("blockNumber"):
                flight.receipt = Receipt.parse(receipt)
        confirmed = self._confirmed_blocks([flight.receipt for flight in flights if flight.receipt])
        waiting = []
        for flight in flights:
            if flight.receipt and flight.receipt.block_hash in confirmed:
                self.node.saw_block(flight.receipt.block_number)
                self.nonces.note_mined(flight.address, flight.nonce, flight.request)
            else:
                waiting.append(flight)
        return waiting

    def _confirmed_blocks(self, receipts: Sequence[Receipt]) -> set[str]:
        if self.policy.confirmations <= 1 or not receipts:
            return {receipt.block_hash for receipt in receipts}
        deepest = self.node.head().number - self.policy.confirmations + 1
        numbers = {receipt.block_number for receipt in receipts if receipt.block_number <= deepest}
        return {block.hash for block in map(self.node.block, numbers) if block}

    def _revive(self, unmined: Sequence[Flight], signed_after: Block) -> list[Flight]:
        """Find out why each has no receipt, and return those to offer again."""
        head = self.node.head()
        counts = self.nonces.counts((flight.address for flight in unmined), hex(head.number))
        # A reorganisation that undid earlier transactions leaves a gap before these ones.
        self.node.rpc.outcomes([r for a, n in counts.items() for r in self.nonces.undone(a, n)])
        pending = [flight for flight in unmined if flight.nonce >= counts[flight.address]]
        overtaken = [flight for flight in unmined if flight.nonce < counts[flight.address]]
        self._raise_fees(pending, head)
        displaced = self._displaced(overtaken, signed_after, head) if overtaken else []
        self.nonces.learn([flight.address for flight in displaced], head.number)
        for flight in displaced:
            if flight.transaction.nonce is not None:
                raise NonceTakenError(
                    f"Cannot {flight.transaction.action}: another transaction from "
                    f"{flight.address} took its nonce, {flight.nonce}. Run the command again."
                )
            flight.start(replace(flight.envelope, nonce=self.nonces.take(flight.address)))
        return pending + displaced

    def _raise_fees(self, flights: Sequence[Flight], head: Block) -> None:
        overdue = clock.now() - self.policy.bump_after
        slow = [
            flight
            for flight in flights
            if flight.envelope.fees.reward(head.base_fee) < 0 or flight.signed_at < overdue
        ]
        if not slow:
            return
        market = market_fees(self.node, head)
        generous = MOST_OVERBID * market.reward(head.base_fee)
        offers = {
            flight: offer
            for flight in slow
            if flight.envelope.fees.reward(head.base_fee) < generous
            and (offer := flight.envelope.fees.outbid(market, self.policy.max_fee))
            and not self._has_rival(flight)
        }
        for flight, fees in offers.items():
            flight.sign(replace(flight.envelope, fees=fees))
        if offers:
            action = next(iter(offers)).transaction.action
            self.node.notify(f"Still waiting to {action}; offering a higher fee.")

    def _has_rival(self, flight: Flight) -> bool:
        """Whether the pool may hold something else at its nonce, which is not ours to evict."""
        if not self._in_use(flight):
            return False
        if pooled := find_pending(self.node, flight.address, flight.nonce, flight.hashes):
            return not flight.transaction.matches(pooled)
        # When the node signs and its reply is lost, there is no hash to look for.
        return bool(flight.hashes) or not flight.is_accepted

    def _displaced(self, flights: Sequence[Flight], after: Block, head: Block) -> list[Flight]:
        """Of flights whose nonce is spent, those whose nonce certainly went to something else."""
        mined: dict[tuple[str, int], Json] = {
            (transaction["from"].lower(), int(transaction["nonce"], 16)): transaction
            for transaction in self.node.transactions(after.number + 1, head.number)
            if transaction.get("nonce")
        }
        displaced = []
        for flight in flights:
            rival = mined.get((flight.address.lower(), flight.nonce))
            if rival and flight.transaction.matches(rival):
                flight.note_hash(rival["hash"])
            elif self._is_absent(flight, head):
                displaced.append(flight)
        return displaced

    def _is_absent(self, flight: Flight, head: Block) -> bool:
        """Whether a node that has `head` on its chain knows no receipt for any version."""
        block, *receipts = self.node.rpc.results(
            [("eth_getBlockByNumber", (hex(head.number), False))]
            + [("eth_getTransactionReceipt", (version,)) for version in flight.hashes]
        )
        return bool(block) and block["hash"] == head.hash and not any(receipts)


def _not_held_up(flights: Sequence[Flight]) -> list[Flight]:
    """Nothing at or after a refused nonce can be mined."""
    refused = {flight.address: flight.nonce for flight in reversed(flights) if flight.refusal}
    return [f for f in flights if f.address not in refused or f.nonce < refused[f.address]]


def _in_doubt(reason: str, flight: Flight) -> UnreachableError:
    name = flight.hashes[-1] if flight.hashes else f"with nonce {flight.nonce}"
    return UnreachableError(
        f"The transaction to {flight.transaction.action} ({name}) is unconfirmed, and may still "
        f"be mined. {reason}"
    )
