"""Sending transactions: gas, fees and nonces on the way out, receipts or plain errors back."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from triobol.amounts import format_ether
from triobol.chain import clock
from triobol.chain.node import Node
from triobol.chain.reverts import RevertError, as_revert
from triobol.chain.rpc.failures import RpcError
from triobol.chain.rpc.records import Block, Json, Receipt
from triobol.chain.signing import Envelope
from triobol.chain.transactions.fees import Fees, Market
from triobol.chain.transactions.flight import Flight
from triobol.chain.transactions.mempool import envelope_of, find_pending
from triobol.chain.transactions.nonces import Nonces
from triobol.chain.transactions.objections import TOO_POOR
from triobol.chain.transactions.rollups import data_fee, data_gas
from triobol.chain.transactions.tracking import NonceTakenError, Policy, Tracker
from triobol.chain.transactions.transaction import TRANSFER_GAS, Transaction, gas_limit
from triobol.errors import ChainError

__all__ = [
    "TRANSFER_GAS",
    "Claim",
    "InsufficientFundsError",
    "OutOfGasError",
    "Sender",
    "gas_limit",
]

INVALID_PARAMETERS = -32602
MOST_DECISIONS = 20

Key = TypeVar("Key")
# Given a transaction in the pool: the same as one of ours, or None if it is not ours to hurry.
Claim = Callable[[Json], Transaction | None]


class InsufficientFundsError(ChainError):
    """The account cannot pay for a transaction."""


class OutOfGasError(ChainError):
    """A transaction was mined, and its gas ran out."""


class Sender:
    """Sends batches from any number of accounts."""

    def __init__(self, node: Node, policy: Policy | None = None) -> None:
        self.node = node
        self.policy = policy or Policy()
        node.longest_wait = self.policy.timeout
        self._market = Market(node)
        self._nonces = Nonces(node)
        self._unmined: dict[tuple[str, int], Flight] = {}

    def send(self, transaction: Transaction, *, fees: Fees | None = None) -> Receipt:
        return self.send_all([transaction], fees=fees)[0]

    def send_all(
        self, transactions: Sequence[Transaction], *, check: bool = True, fees: Fees | None = None
    ) -> list[Receipt]:
        """The receipts, in order. One account's transactions are mined in the order given.

        With `check`, the first that reverted raises `RevertError`, once all have been mined.
        """
        if not transactions:
            return []
        head = self.node.head()
        flights = self._sign(transactions, head, fees or self.fees(head))
        self._follow(flights, head)
        for flight in flights:
            if flight.refusal:
                sent = flight.envelope
                needed = sent.value + sent.gas * sent.fees.limit
                needed += data_fee(self.node, sent.data, sent.gas)
                raise self._refusal(flight.transaction, flight.refusal, needed)
        receipts = [flight.receipt for flight in flights if flight.receipt]
        for flight, receipt in zip(flights, receipts, strict=True):
            if check and not receipt.succeeded:
                raise self._failure(flight, receipt)
        return receipts

    def send_needed(
        self,
        address: str,
        decide: Callable[[Block], Mapping[Key, Transaction]],
        claim: Claim | None = None,
    ) -> dict[Key, Receipt]:
        """Send what `decide(head)` finds still to be done, and nothing that has been.

        The nonces are those of the block that was looked at. So whatever the account has done
        since, in another process or before a crash, voids the decision, and it is made afresh.
        What is needed and already pending is hurried, as is anything in its way that we `claim`.
        """
        done: dict[Key, Receipt] = {}
        for _ in range(MOST_DECISIONS):
            if not (needed := decide(self.node.head())):
                return done
            hurried = self.wait_until_idle(address, partial(_claim, [*needed.values()], claim))
            done |= {key: hurried[each] for key, each in needed.items() if each in hurried}
            head = self.node.head()
            needed = decide(head)
            numbered = enumerate(needed.values(), self.node.mined_count(address, head.number))
            with suppress(NonceTakenError):
                receipts = self.send_all([replace(each, nonce=nonce) for nonce, each in numbered])
                return done | dict(zip(needed, receipts, strict=True))
        raise NonceTakenError(
            f"Another program keeps sending from {address}, and takes every nonce. Stop it, or "
            "give it an account of its own."
        )

    def send_unless_pending(self, transaction: Transaction) -> Receipt:
        """As `send`, but if an interrupted run left the same in the pool, that one stands."""
        address, before = transaction.signer.address, self.node.head().number
        if not self._pending_nonces(address):
            return self.send(transaction)
        self.wait_until_idle(address, partial(_claim, [transaction], None))
        for mined in self.node.transactions(before + 1, self.node.head().number):
            if mined["from"].lower() == address.lower() and transaction.matches(mined):
                receipt = self.node.receipt(mined["hash"])
                if receipt.succeeded:
                    self.node.notify("That was this same transaction, so it is not sent again.")
                    confirmed = receipt.block_number + self.policy.confirmations - 1
                    self.node.wait_for_block(confirmed, "a transaction's confirmations")
                    return receipt
        return self.send(transaction)

    def fees(self, head: Block | None = None) -> Fees:
        """What a transaction sent now would offer."""
        head, cap = head or self.node.head(), self.policy.max_fee
        if cap is not None and cap < (head.base_fee or 0):
            raise ChainError(
                f"Gas costs {head.base_fee} wei now, above your limit of {cap} wei. "
                "Raise --gas-price, or wait."
            )
        return self._market.fees(head).capped(cap)

    def limit_for(self, gas: int, data: bytes) -> int:
        """The gas limit that a transaction gets if it states this `gas`."""
        return self._limits([(gas, data)])[0]

    def most_cost(self, gas: int, data: bytes = b"", head: Block | None = None) -> int:
        """The wei that an account must hold for a node to take such a transaction now."""
        return self.limit_for(gas, data) * self.fees(head).limit + data_fee(self.node, data, gas)

    def estimate(self, transactions: Sequence[Transaction], head: Block | None = None) -> list[int]:
        """The gas that each would use if it were sent alone. Raises if one would revert."""
        at = hex((head or self.node.head()).number)
        rpc = self.node.rpc
        outcomes = rpc.outcomes([("eth_estimateGas", (t.as_call(), at)) for t in transactions])
        estimates = []
        for transaction, outcome in zip(transactions, outcomes, strict=True):
            if isinstance(outcome, RpcError) and outcome.code == INVALID_PARAMETERS:
                # Some nodes take no block here.
                outcome = rpc.outcomes([("eth_estimateGas", (transaction.as_call(),))])[0]
            if isinstance(outcome, RpcError):
                raise self._refusal(transaction, outcome, transaction.value)
            estimates.append(int(outcome, 16))
        return estimates

    def wait_until_idle(
        self, address: str, claim: Claim | None = None
    ) -> dict[Transaction, Receipt]:
        """Wait out whatever an earlier run left in the pool, raising the fees of what we `claim`.

        Returns those of the claimed that succeeded.
        """
        started = clock.now()
        give_up = started + self.policy.timeout
        self._nonces.forget(address)
        has_told = False
        hurried: dict[Transaction, Receipt] = {}
        while nonces := self._pending_nonces(address):
            if not has_told:
                self.node.notify(f"Waiting for an earlier transaction from {address} to be mined.")
                has_told = True
            head = self.node.head()
            if claim and (adopted := self._adopt(address, nonces, claim)):
                with suppress(NonceTakenError):
                    self._follow(list(adopted), head)
                self._nonces.forget(address)
                hurried |= {
                    transaction: flight.receipt
                    for flight, transaction in adopted.items()
                    if flight.receipt and flight.receipt.succeeded
                }
                give_up = clock.now() + self.policy.timeout
            elif clock.now() > give_up:
                raise ChainError(
                    f"An earlier transaction from {address} (nonce {nonces[0]}) is still not "
                    "mined, and holds up all later ones. Wait, or replace it from your wallet."
                )
            else:
                clock.sleep(self.node.pause_after(clock.now() - started))
        return hurried

    def _pending_nonces(self, address: str) -> range:
        end = self._nonces.pending_count(address)
        return range(self.node.mined_count(address), end)

    def _adopt(self, address: str, nonces: range, claim: Claim) -> dict[Flight, Transaction]:
        """Our transactions at the front of the account's queue. Only their fees will change."""
        adopted = {}
        for nonce in nonces:
            earlier = self._unmined.get((address, nonce))
            pending = find_pending(self.node, address, nonce, earlier.hashes if earlier else ())
            if not pending or not (transaction := claim(pending)):
                break
            envelope = replace(envelope_of(pending, self.node.chain_id), to=transaction.to)
            flight = Flight(replace(transaction, nonce=nonce), envelope)
            flight.adopt(pending["hash"], earlier)
            adopted[flight] = transaction
        return adopted

    def _follow(self, flights: list[Flight], head: Block) -> None:
        try:
            Tracker(self.node, self._nonces, self._market, self.policy).follow(flights, head)
        finally:
            for flight in flights:
                if flight.receipt is None:
                    self._nonces.forget(flight.address)
                    self._unmined[flight.address, flight.nonce] = flight
                else:
                    self._unmined.pop((flight.address, flight.nonce), None)

    def _limits(self, stated: Sequence[tuple[int, bytes]]) -> list[int]:
        """Twice the gas for data is allowed, since its price moves."""
        for_data = data_gas(self.node, [data for _, data in stated])
        return [gas + 2 * more for (gas, _), more in zip(stated, for_data, strict=True)]

    def _sign(self, transactions: Sequence[Transaction], head: Block, fees: Fees) -> list[Flight]:
        estimates = iter(self.estimate([t for t in transactions if t.gas is None], head))
        stated = iter(self._limits([(t.gas, t.data) for t in transactions if t.gas is not None]))
        addresses = (transaction.signer.address for transaction in transactions)
        self._nonces.learn([a for a in addresses if a not in self._nonces], head.number)
        flights = []
        for transaction in transactions:
            envelope = Envelope(
                chain_id=self.node.chain_id,
                nonce=self._nonces.take(transaction.signer.address, transaction.nonce),
                to=transaction.to,
                value=transaction.value,
                data=transaction.data,
                gas=gas_limit(next(estimates), head) if transaction.gas is None else next(stated),
                fees=fees,
            )
            flights.append(Flight(transaction, envelope))
        return flights

    def _refusal(self, transaction: Transaction, error: RpcError, needed: int) -> ChainError:
        if revert := as_revert(error, transaction.action):
            return revert
        if not TOO_POOR.search(error.reason):
            return ChainError(f"Cannot {transaction.action}: the node says {error.reason!r}.")
        address = transaction.signer.address
        with_gas = "and gas" if needed == transaction.value else "with gas"
        return InsufficientFundsError(
            f"Cannot {transaction.action}: it needs {format_ether(needed)} ether {with_gas}, and "
            f"{address} holds {format_ether(self.node.balance(address))} ether. Fund the account."
        )

    def _failure(self, flight: Flight, receipt: Receipt) -> ChainError:
        """A receipt gives no reason, so run the call again where it failed."""
        transaction = flight.transaction
        replay = ("eth_call", (transaction.as_call(), hex(receipt.block_number)))
        outcome = self.node.rpc.outcomes([replay])[0]
        if isinstance(outcome, RpcError) and (revert := as_revert(outcome, transaction.action)):
            return revert
        # A call that runs out leaves its caller a 64th of the gas (EIP-150).
        if receipt.gas_used >= flight.envelope.gas * 63 // 64:
            return OutOfGasError(
                f"Cannot {transaction.action}: transaction {receipt.transaction_hash} ran out of "
                f"its {flight.envelope.gas:,} gas. Try again."
            )
        return RevertError(transaction.action, b"")


def _claim(needed: Sequence[Transaction], more: Claim | None, pending: Json) -> Transaction | None:
    same = next((each for each in needed if each.matches(pending)), None)
    return same or (more(pending) if more else None)
