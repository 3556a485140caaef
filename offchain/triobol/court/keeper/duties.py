"""Moving disputes on: drawing, tallying, paying, posting seeds and delivering rulings.

A keeper decides from the chain's state alone, and the court ignores a step that is not due. So a
keeper can be killed at any moment, and a second one costs only gas.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from triobol.chain import clock
from triobol.chain.rpc.failures import UnreachableError
from triobol.chain.rpc.records import Block, Receipt
from triobol.chain.transactions.sending import InsufficientFundsError, OutOfGasError
from triobol.chain.transactions.transaction import MAX_TRANSACTION_GAS, Transaction, gas_limit
from triobol.court.client import STEPS_PER_TRANSACTION
from triobol.court.deployment.verification import drand_source
from triobol.court.events import KeeperPaid
from triobol.court.keeper.docket import OpenDisputes
from triobol.court.keeper.drand import DrandSource, NoSignatureError, Relay
from triobol.court.session import Session
from triobol.court.views import Dispute, Phase
from triobol.errors import ChainError

DEFAULT_DELIVERY_GAS = 1_000_000
FIRST_RETRY_SECONDS = 60.0
# The longest delay of a seed that comes from a block's hash, and then some.
MOST_BLOCKS_TO_MINE = 260


@dataclass(frozen=True, slots=True)
class Move:
    """A transaction of the keeper's, and the dispute as it stood afterwards.

    `earned_wei` is her pay for it, and `drand_round` the round whose signature it posted, if any.
    """

    dispute: Dispute
    receipt: Receipt
    earned_wei: int = 0
    drand_round: int | None = None


@dataclass(frozen=True, slots=True)
class Rejection:
    """Why a ruling is undelivered, and how long until it is tried again."""

    dispute_id: int
    reason: str
    pause: float
    retry_at: float


class Keeper:
    """Looks after every open dispute, or `only` those.

    `delivery_gas` is the most that someone else's contract may cost us to take its ruling. After
    `work`, `head` and `open` say how things stand, `rejections` why rulings are undelivered, and
    `seed_problem` why a seed that exists could not be posted.
    """

    def __init__(
        self,
        session: Session,
        only: Sequence[int] = (),
        delivery_gas: int = DEFAULT_DELIVERY_GAS,
        relays: Sequence[Relay] = (),
    ) -> None:
        self._court, self._sender, self._signer = session.court, session.sender, session.signer
        self._node = self._court.node
        self._claim = partial(self._court.recognise, self._signer, ("advance", "deliverRuling"))
        self._delivery_gas = delivery_gas
        self._relays = relays
        self._docket = OpenDisputes(self._court, only)
        self._seed_times: list[int] = []
        self.rejections: dict[int, Rejection] = {}
        self.seed_problem: str | None = None
        self._look()

    @property
    def awaited(self) -> Dispute | None:
        """A dispute that waits for a seed."""
        return next((dispute for dispute in self.open if dispute.awaits_seed), None)

    @property
    def awaits_beacon(self) -> bool:
        """Whether a seed waits for drand to reach its round."""
        return bool(self._seed_times)

    @property
    def can_get_seeds(self) -> bool:
        return self._drand is None or self._drand.has_relays

    def work(self) -> Iterator[Move | Rejection]:
        """Do all that is due. It waits for nothing but its own transactions."""
        self._node.pass_deadlines(self.deadlines())
        mined = 0
        while True:
            self._look()
            if moves := self._advance() or self._post_seeds():
                mined = 0
                yield from moves
                continue
            # An idle local chain would never reach a seed's block.
            wants_block = self.awaited and not self._drand and mined < MOST_BLOCKS_TO_MINE
            if not (wants_block and self._node.is_local):
                break
            self._node.wait_for_block(self.head.number + 1, "a random seed")
            mined += 1
        undelivered = [dispute.id for dispute in self.open if dispute.phase is Phase.DELIVERY]
        self.rejections = {n: self.rejections[n] for n in undelivered if n in self.rejections}
        outcomes = (outcome for number in undelivered for outcome in self._deliver(number))
        for outcome in outcomes:
            self._look()
            yield outcome

    def deadlines(self) -> Iterator[int]:
        """The times at which something may fall due."""
        settings = self._court.settings()
        yield from self._seed_times
        for dispute in self.open:
            yield dispute.deadline
            if dispute.phase is Phase.COMMIT:
                yield dispute.deadline - settings.commit_period + settings.evidence_period

    def _look(self) -> None:
        head = self._node.head()
        self.head, self.open = head, self._docket.at(head)

    def _moves(self, receipts: dict[int, Receipt], drand_round: int | None = None) -> list[Move]:
        moves = []
        for dispute in self._court.disputes(list(receipts)):
            receipt = receipts[dispute.id]
            earned = sum(paid.amount for paid in self._court.events_in([receipt], KeeperPaid))
            moves.append(Move(dispute, replace(receipt, logs=()), earned, drand_round))
        return moves

    # Advancing

    def _advance(self, margin: int = 1) -> list[Move]:
        if not any(dispute.due for dispute in self.open):
            return []
        try:
            plan = partial(self._advancements, margin, {})
            return self._moves(self._sender.send_needed(self._signer.address, plan, self._claim))
        except OutOfGasError:
            # Between the estimate and the block, someone else changed what the steps have to do.
            if margin > STEPS_PER_TRANSACTION:
                raise
            return self._advance(4 * margin)

    def _advancements(
        self, margin: int, planned: dict[Block, dict[int, Transaction]], head: Block
    ) -> dict[int, Transaction]:
        if head not in planned:
            due = [dispute for dispute in self._docket.at(head) if dispute.due]
            # Advancing one dispute in the queue for the pool does the work of those ahead too.
            in_line = [dispute for dispute in due if dispute.phase <= Phase.DRAWING]
            due = [dispute for dispute in due if dispute.phase > Phase.DRAWING] + in_line[:1]
            planned[head] = {each.id: self._advancement(each.id, head, margin) for each in due}
        return planned[head]

    def _advancement(self, dispute_id: int, head: Block, margin: int) -> Transaction:
        """As many of the due steps as fit a transaction, and the gas that they need.

        It names no more steps than are due, so work that falls due later cannot drain its gas.
        """
        most_gas, steps = min(MAX_TRANSACTION_GAS, head.gas_limit), STEPS_PER_TRANSACTION
        while True:
            try:
                steps = self._court.steps_due(dispute_id, steps, block=head.number) or 1
                advance = self._court.advance(self._signer, dispute_id, steps)
                [needed] = self._sender.estimate([advance], head)
                if needed <= most_gas * 4 // 5 or steps == 1:
                    return replace(advance, gas=min(margin * gas_limit(needed, head), most_gas))
            except (UnreachableError, InsufficientFundsError):
                raise
            except ChainError:  # Nodes have many ways to say that a call ran out of gas.
                if steps == 1:
                    raise
            steps = max(1, steps // 4)

    # Seeds from drand

    @cached_property
    def _drand(self) -> DrandSource | None:
        address = self._court.settings().randomness
        source = None if self._court.is_first_release else drand_source(self._node, address)
        return DrandSource(self._node, address, source.beacon, self._relays) if source else None

    def _post_seeds(self) -> list[Move]:
        waiting = [dispute.id for dispute in self.open if dispute.awaits_seed]
        self._seed_times, self.seed_problem = [], None
        if not (waiting and (drand := self._drand)):
            return []
        tickets = self._court.tickets(waiting, block=self.head.number)
        for round in sorted(set(tickets) - {0}):
            is_early = drand.time_of(round) > self.head.timestamp
            self._seed_times += [drand.time_of(round)] * is_early
            # A local chain's clock stands still while it is idle, so only a relay can tell.
            if is_early and drand.has_relays and not self._node.is_local:
                continue
            try:
                post = drand.post(self._signer, round, drand.signature(round, self.head.number))
            except NoSignatureError as error:
                if not (is_early and drand.has_relays):
                    self.seed_problem = str(error)
                continue
            plan = partial(_posting, drand, round, {waiting[tickets.index(round)]: post})
            if receipts := self._sender.send_needed(self._signer.address, plan, self._claim):
                return self._moves(receipts, round)
        return []

    # Delivering

    def _deliver(self, dispute_id: int) -> Iterator[Move | Rejection]:
        earlier = self.rejections.get(dispute_id)
        if earlier and clock.now() < earlier.retry_at:
            return
        try:
            receipts = self._sender.send_needed(
                self._signer.address, partial(self._delivery, dispute_id), self._claim
            )
        except (UnreachableError, InsufficientFundsError):
            raise
        except ChainError as error:
            # The pause doubles, so a contract that fails only once mined cannot drain the keeper.
            pause = 2 * earlier.pause if earlier else FIRST_RETRY_SECONDS
            rejection = Rejection(dispute_id, str(error), pause, clock.now() + pause)
            self.rejections[dispute_id] = rejection
            yield rejection
        else:
            self.rejections.pop(dispute_id, None)
            yield from self._moves(receipts)

    def _delivery(self, dispute_id: int, head: Block) -> dict[int, Transaction]:
        dispute = self._court.dispute(dispute_id, block=head.number)
        if dispute.phase is not Phase.DELIVERY:
            return {}
        delivery = self._court.deliver_ruling(self._signer, dispute_id)
        [needed] = self._sender.estimate([delivery], head)
        if needed > self._delivery_gas:
            raise ChainError(
                f"Cannot {delivery.action}: {dispute.arbitrable} needs {needed:,} gas to take it, "
                f"above the limit of {self._delivery_gas:,}. Raise --delivery-gas to pay for that."
            )
        return {dispute_id: replace(delivery, gas=min(gas_limit(needed, head), self._delivery_gas))}


def _posting(
    drand: DrandSource, round: int, post: dict[int, Transaction], head: Block
) -> dict[int, Transaction]:
    return post if drand.is_pending(round, head.number) else {}
