"""Following signed transactions into blocks, so that each takes effect exactly once.

A transaction keeps its nonce through every resend and fee bump, so at most one version of it can
be mined. It gets a new nonce only when the chain shows that a different transaction used the old.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from triobol.chain import clock
from triobol.chain.node import Node
from triobol.chain.rpc.failures import RpcError, UnreachableError
from triobol.chain.rpc.records import Block, Json, Receipt
from triobol.chain.transactions import objections
from triobol.chain.transactions.fees import Market
from triobol.chain.transactions.flight import Flight
from triobol.chain.transactions.mempool import find_pending
from triobol.chain.transactions.nonces import Nonces
from triobol.chain.transactions.transaction import gas_limit
from triobol.errors import ChainError

# Impatience stops at this multiple of the market's tip, however often a command is restarted.
MOST_OVERBID = 6
# How often a refused transaction is changed or offered again before the refusal is reported.
MOST_REBUFFS = 4


class NonceTakenError(ChainError):
    """Another transaction used the nonce that this one was tied to."""


@dataclass(frozen=True, slots=True)
class Policy:
    """How long to wait and how much to pay. Times are in seconds, `max_fee` in wei for one gas."""

    confirmations: int = 1
    timeout: float = 600.0
    bump_after: float = 36.0
    max_fee: int | None = None


@dataclass(frozen=True, slots=True)
class Tracker:
    node: Node
    nonces: Nonces
    market: Market
    policy: Policy

    def follow(self, flights: list[Flight], signed_after: Block) -> None:
        """Return when each flight has a confirmed receipt, or is held up by a refusal."""
        last_progress = last_offer = clock.now()
        offer_every = min(self.policy.bump_after, max(1.0, 6 * self.node.poll_interval))
        try:
            self._raise_fees([flight for flight in flights if flight.is_accepted], signed_after)
            self._offer(flights, flights)
            if self.node.is_ours_to_mine:
                self.node.mine()
            while waiting := self._unconfirmed(_not_held_up(flights)):
                now = clock.now()
                unmined = [flight for flight in waiting if flight.receipt is None]
                some_were_mined = len(waiting) < len(flights)
                if some_were_mined or not unmined:
                    last_progress = now
                flights = waiting
                if now - last_progress > self.policy.timeout:
                    self._give_up(unmined[0])
                    continue
                is_overdue = now - last_offer > offer_every
                may_be_left = some_were_mined or is_overdue or self.node.is_ours_to_mine
                if not unmined:
                    self.node.wait_for_block(self.node.head().number + 1, "confirmations")
                elif next_up := _whose_turn_has_come(unmined):
                    self._offer(next_up, unmined)
                elif may_be_left and self.node.mine_backlog():
                    last_offer = clock.now()
                elif is_overdue:
                    self.node.announce_wait("a block to take a transaction")
                    self._offer(self._revive(unmined, signed_after), unmined)
                    last_offer = clock.now()
                else:
                    clock.sleep(self.node.pause_after(now - last_progress))
        except UnreachableError as error:
            doubtful = next((flight for flight in flights if flight.receipt is None), flights[0])
            raise _in_doubt(error, doubtful) from None

    def _give_up(self, flight: Flight) -> None:
        if flight.objection and not flight.is_accepted:
            flight.refusal = flight.objection
            return
        reason, fees = f"No block took it in {self.policy.timeout:g} s.", flight.envelope.fees
        if not fees.outbid(fees, self.policy.max_fee):
            reason += " --gas-price leaves no room for a higher fee."
        raise UnreachableError(reason)

    def _offer(self, flights: Sequence[Flight], unmined: Sequence[Flight]) -> None:
        """Those that are changed to meet an objection are offered again at once."""
        while flights := [flight for flight in flights if not flight.is_queued]:
            outcomes = self.node.rpc.outcomes([flight.request for flight in flights])
            again = []
            for flight, outcome in zip(flights, outcomes, strict=True):
                if not isinstance(outcome, RpcError):
                    flight.is_accepted = True
                    flight.note_hash(outcome)
                elif objections.ALREADY_KNOWN.search(outcome.reason):
                    flight.is_accepted = True
                elif self._meet(flight, outcome, unmined):
                    again.append(flight)
            flights = again

    def _meet(self, flight: Flight, objection: RpcError, unmined: Sequence[Flight]) -> bool:
        """True if it is to be offered again now. Otherwise it is left to wait, or is refused."""
        flight.objection, reason = objection, objection.reason
        can_retry = flight.rebuffs < MOST_REBUFFS
        if can_retry and objections.TOO_DEAR.search(reason) and self._fit_fee_cap(flight, reason):
            flight.rebuffs += 1
            return True
        # After a lost reply a node may refuse the resend, say for want of the money just spent.
        if flight.is_accepted or self._in_use(flight):
            return False
        is_cheap = objections.TOO_CHEAP.search(reason)
        if not is_cheap and any(_goes_before(other, flight) for other in unmined):
            flight.is_queued = True  # Whatever the words, it may pass once it is first in line.
            return False
        if objections.ONE_AT_A_TIME.search(reason) and self._follows_another(flight):
            return False
        flight.rebuffs += 1
        if can_retry and is_cheap and self._pay_more(flight, reason):
            return True
        if not (can_retry and objections.PASSING.search(reason)):
            flight.refusal = objection
        return False

    def _pay_more(self, flight: Flight, reason: str) -> bool:
        market = self.market.fees(self.node.head())
        fees = objections.dearer(flight.envelope.fees, market, reason, self.policy.max_fee)
        if fees:
            self.market.least_tip = objections.least_tip(reason) or self.market.least_tip
            flight.sign(replace(flight.envelope, fees=fees))
        return fees is not None

    def _fit_fee_cap(self, flight: Flight, reason: str) -> bool:
        head = self.node.head()
        [estimate] = self.node.rpc.outcomes([("eth_estimateGas", (flight.transaction.as_call(),))])
        is_known = not isinstance(estimate, RpcError)
        needed = gas_limit(int(estimate, 16), head) if is_known else flight.envelope.gas
        fitted = objections.within_fee_cap(flight.envelope, reason, needed, head.base_fee or 0)
        if fitted:
            flight.sign(fitted)
        return fitted is not None

    def _follows_another(self, flight: Flight) -> bool:
        return self.node.mined_count(flight.address) < flight.nonce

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
            if flight.envelope.fees.reward(head.base_fee) < 0
            or (flight.signed_at < overdue and not flight.is_queued)
        ]
        if not slow:
            return
        market = self.market.fees(head)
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


def _goes_before(earlier: Flight, later: Flight) -> bool:
    return earlier.address == later.address and earlier.nonce < later.nonce


def _whose_turn_has_come(unmined: Sequence[Flight]) -> list[Flight]:
    """The queued flights that nothing of ours goes before any longer. They leave the queue."""
    firsts = {flight.address: flight for flight in reversed(unmined)}
    released = [flight for flight in firsts.values() if flight.is_queued]
    for flight in released:
        flight.is_queued = False
    return released


def _in_doubt(error: UnreachableError, flight: Flight) -> UnreachableError:
    name = flight.hashes[-1] if flight.hashes else f"with nonce {flight.nonce}"
    return type(error)(
        f"The transaction to {flight.transaction.action} ({name}) is unconfirmed, and may still "
        f"be mined. {error}"
    )
