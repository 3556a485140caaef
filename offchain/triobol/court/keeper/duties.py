"""Moving disputes on: drawing, tallying, paying, posting seeds and delivering rulings.

A keeper decides from the chain's state alone, and the court ignores a step that is not due. So a
keeper can be killed at any moment, and a second one costs only gas.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from triobol.chain.rpc.records import Block, Receipt
from triobol.chain.transactions.transaction import Transaction
from triobol.court.deployment.verification import drand_source
from triobol.court.events import KeeperPaid
from triobol.court.keeper.advancing import advance_due
from triobol.court.keeper.delivering import DEFAULT_DELIVERY_GAS, Courier, Rejection
from triobol.court.keeper.docket import DUTIES, OpenDisputes
from triobol.court.keeper.drand import DrandSource, NoSignatureError, Relay
from triobol.court.session import Session
from triobol.court.views import Dispute, Phase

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
        self._session, self._court, self._node = session, session.court, session.court.node
        self._courier = Courier(session, delivery_gas)
        self._relays = relays
        self._docket = OpenDisputes(self._court, only)
        self._seed_times: list[int] = []
        self.seed_problem: str | None = None
        self._look()

    @property
    def rejections(self) -> dict[int, Rejection]:
        return self._courier.rejections

    @property
    def awaited(self) -> Dispute | None:
        """A dispute that waits for a seed."""
        return next((dispute for dispute in self.open if dispute.awaits_seed), None)

    @property
    def beacon_wait(self) -> int:
        """The seconds until drand reaches the last round that a seed waits for, or 0."""
        return max([self.head.timestamp, *self._seed_times]) - self.head.timestamp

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
        for outcome in self._courier.deliver(undelivered):
            self._look()
            yield from [outcome] if isinstance(outcome, Rejection) else self._moves(outcome)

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

    def _advance(self) -> list[Move]:
        is_due = any(dispute.due for dispute in self.open)
        return self._moves(advance_due(self._session, self._docket)) if is_due else []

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
                signature = drand.signature(round, self.head.number)
            except NoSignatureError as error:
                if not (is_early and drand.has_relays):
                    self.seed_problem = str(error)
                continue
            post = drand.post(self._session.signer, round, signature)
            plan = partial(_posting, drand, round, {waiting[tickets.index(round)]: post})
            if receipts := self._session.send_all_needed(plan, DUTIES):
                return self._moves(receipts, round)
        return []


def _posting(
    drand: DrandSource, round: int, post: dict[int, Transaction], head: Block
) -> dict[int, Transaction]:
    return post if drand.is_pending(round, head.number) else {}
