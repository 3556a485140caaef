"""The typed client of a court, on the in-process chain or a real node alike.

Views read the chain, at its head unless given a block. Actions only build a `Transaction`, for a
`Sender` to send alone or in a batch.
"""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, replace
from functools import cached_property
from typing import Any, TypeVar

from triobol.chain.logs.reading import read_logs
from triobol.chain.node import Node
from triobol.chain.rpc.records import Json, Log, Receipt, checksummed, from_hex
from triobol.chain.signing import Signer
from triobol.chain.transactions.transaction import MAX_TRANSACTION_GAS, Transaction
from triobol.court.abi import interface
from triobol.court.batching import WORD, Batcher, Read
from triobol.court.commitments import Ballot, Poll, word
from triobol.court.events import EVENT_TYPES, DisputeEvent, Event, parse_event
from triobol.court.options import Options
from triobol.court.relay import SignedCommit
from triobol.court.views import (
    Account,
    Dispute,
    Phase,
    Seat,
    Settings,
    Terms,
    stored_vote,
)

WHOLE_STAKE = 2**256 - 1
NO_APPEAL_COST = (2**256 - 2) // 2
STEPS_PER_TRANSACTION = 200
STEP_GAS = MAX_TRANSACTION_GAS // STEPS_PER_TRANSACTION
_STEPS_PER_SEAT = 4
_SPARE_STEPS = 16
# What a call may need once, whatever its steps: a keeper's first pay, and reading the tables.
_SPARE_GAS = 700_000
_DISPUTES_PER_CALL = 1000
_LIST_HEADER = 2 * WORD

E = TypeVar("E", bound=Event)


class Court:
    """A court of any release. Searches of its logs begin at `first_block`, where it was made."""

    def __init__(self, node: Node, address: str, first_block: int = 0) -> None:
        self.node = node
        self.address = checksummed(address)
        self.first_block = first_block
        self.was_first_block_sought = False
        self._interface = interface("Court")
        self._batcher = Batcher(node, self.address)
        self._constants: dict[tuple[Any, ...], Any] = {}

    # What was fixed at deployment, and so is read once

    @cached_property
    def is_first_release(self) -> bool:
        """That court has two choices, no refusal and no options, and an absentee stays staked."""
        return self._interface.selector("options") not in self.node.code(self.address)

    def settings(self) -> Settings:
        randomness, tables, *numbers = self._constant("settings")
        return Settings(checksummed(randomness), tuple(map(checksummed, tables)), *numbers)

    def options(self) -> Options:
        """The defaults, for the first release's court."""
        if self.is_first_release:
            return Options()
        choices, beneficiary, refusal_pay, keeper_pay, tables = self._constant("options")
        tables = tuple(tuple(map(checksummed, each)) for each in tables)
        return Options(choices, checksummed(beneficiary), refusal_pay, keeper_pay, tables)

    def terms(self, round: int = 0) -> Terms:
        table, *numbers = self._constant("terms", round)
        return Terms(checksummed(table), *numbers)

    def payments(self, round: int = 0) -> tuple[int, ...]:
        """It reverts where each choice has a table of its own: see `tables`."""
        return tuple(self._constant("payments", round))

    def tables(self, round: int = 0) -> tuple[tuple[int, ...], ...]:
        """A hearing's one table, or a table for each choice."""
        options = self.options()
        if not options.choice_tables:
            return (self.payments(round),)
        choices = range(1, options.max_choices + 1)
        return tuple(tuple(self._constant("paymentsFor", round, choice)) for choice in choices)

    def minimum_stake(self) -> int:
        return int(self._constant("minimumStake"))

    def _constant(self, function: str, *arguments: Any) -> Any:
        if (function, *arguments) not in self._constants:
            self._constants[function, *arguments] = self._read(function, *arguments)
        return self._constants[function, *arguments]

    # Views

    def pool_size(self, *, block: int | None = None) -> int:
        return int(self._read("poolSize", block=block))

    def total_stake(self, *, block: int | None = None) -> int:
        return int(self._read("totalStake", block=block))

    def account(self, owner: str, *, block: int | None = None) -> Account:
        return self.accounts([owner], block=block)[0]

    def accounts(self, owners: Iterable[str], *, block: int | None = None) -> list[Account]:
        found = self._read_each("getAccount", [(owner,) for owner in owners], block)
        return [Account(*fields) for fields in found]

    def dispute_count(self, *, block: int | None = None) -> int:
        return int(self._read("disputeCount", block=block))

    def open_disputes(self, among: range | None = None, *, block: int | None = None) -> list[int]:
        """The disputes that are not closed: of all, or `among` those from some number on."""
        block = self.node.head().number if block is None else block
        among = range(self.dispute_count(block=block)) if among is None else among
        firsts = among[::_DISPUTES_PER_CALL]
        pages = self._read_each("openDisputes", [(n, _DISPUTES_PER_CALL) for n in firsts], block)
        return [dispute_id for page in pages for dispute_id in page]

    def dispute(self, dispute_id: int, *, block: int | None = None) -> Dispute:
        return self.disputes([dispute_id], block=block)[0]

    def disputes(self, dispute_ids: Sequence[int], *, block: int | None = None) -> list[Dispute]:
        """About fifty take one request."""
        has_more_choices = self.options().max_choices > 2
        functions = ("getDispute", "choicesOf") if has_more_choices else ("getDispute",)
        calls = [(function, number) for number in dispute_ids for function in functions]
        found = iter(self._read_fixed(calls, block))
        disputes = []
        for number in dispute_ids:
            arbitrable, refundee, phase, *rest = next(found)
            rest.append(next(found) if has_more_choices else 2)
            addresses = checksummed(arbitrable), checksummed(refundee)
            disputes.append(Dispute(number, *addresses, Phase(phase), *rest))
        return disputes

    def seats(self, dispute_id: int, *, block: int | None = None) -> list[Seat]:
        """The sitting jury. It is empty once all are paid: see `JurorPaid` for those."""
        found = self._read("getSeats", dispute_id, block=block)
        return [_seat(index, *fields) for index, fields in enumerate(found)]

    def seats_at(self, places: Sequence[tuple[int, range]], *, block: int) -> list[list[Seat]]:
        """For each dispute, the seats with these indices, in few requests.

        If one of them is not filled, all of that range come with the zero address as juror.
        """
        size = self._interface.size("getSeats")
        reads = [
            Read(
                self._interface.calldata("getSeats", dispute_id),
                _LIST_HEADER + size * indices.start,
                size * len(indices),
            )
            for dispute_id, indices in places
        ]
        juries = []
        for (_, indices), part in zip(places, self._batcher.read(reads, block), strict=True):
            found = self._interface.result("getSeats", word(WORD) + word(len(indices)) + part)
            juries.append([_seat(i, *fields) for i, fields in zip(indices, found, strict=True)])
        return juries

    def tickets(self, dispute_ids: Sequence[int], *, block: int | None = None) -> list[int]:
        """The seed that each dispute waits for, or 0. The first release's court does not say."""
        return self._read_fixed([("ticketOf", number) for number in dispute_ids], block)

    def steps_due(self, dispute_id: int, most: int, *, block: int | None = None) -> int:
        """How many steps an `advance` would take."""
        return int(self._read("advance", dispute_id, most, block=block))

    def arbitration_cost(self) -> int:
        return int(self._read("arbitrationCost", b""))

    def appeal_cost(self, dispute_id: int, *, block: int | None = None) -> int | None:
        """None where there can be no further round."""
        cost = int(self._read("appealCost", dispute_id, b"", block=block))
        return None if cost == NO_APPEAL_COST else cost

    def poll(self, dispute_id: int, round: int = 0) -> Poll:
        """What a ballot in this round is bound to."""
        return Poll(self.node.chain_id, self.address, dispute_id, round)

    def _read(self, function: str, *arguments: Any, block: int | None = None) -> Any:
        return self._read_each(function, [arguments], block)[0]

    def _read_each(
        self, function: str, argument_lists: Sequence[Sequence[Any]], block: int | None
    ) -> list[Any]:
        calls = [(self.address, self._interface.calldata(function, *a)) for a in argument_lists]
        answers = self.node.call_many(calls, block=block)
        return [self._interface.result(function, answer) for answer in answers]

    def _read_fixed(self, calls: Sequence[tuple[str, int]], block: int | None) -> list[Any]:
        """Calls whose answers have a fixed size, which lets many share a request."""
        abi = self._interface
        reads = [Read(abi.calldata(name, number), 0, abi.size(name)) for name, number in calls]
        parts = self._batcher.read(reads, block)
        return [abi.result(name, part) for (name, _), part in zip(calls, parts, strict=True)]

    # Events

    def events(
        self,
        *kinds: type[E],
        dispute_id: int | None = None,
        juror: str | None = None,
        first_block: int | None = None,
        last_block: int | None = None,
    ) -> list[E]:
        """Past events of these kinds, in order.

        `dispute_id` suits any `DisputeEvent`, and `juror` any event that names one.
        """
        names = [name for name, kind in EVENT_TYPES.items() if issubclass(kind, kinds)]
        is_of_dispute = any(issubclass(EVENT_TYPES[name], DisputeEvent) for name in names)
        subjects = (dispute_id, juror) if is_of_dispute else (juror,)
        indexed = [None if value is None else word(value) for value in subjects]
        while indexed and indexed[-1] is None:
            indexed.pop()
        topics = [[self._interface.topics[name] for name in names], *indexed]
        first = self.first_block if first_block is None else first_block
        return self._parse(read_logs(self.node, self.address, topics, first, last_block), kinds)

    def events_in(self, receipts: Iterable[Receipt], *kinds: type[E]) -> list[E]:
        return self._parse((log for receipt in receipts for log in receipt.logs), kinds)

    def _parse(self, logs: Iterable[Log], kinds: tuple[type[E], ...]) -> list[E]:
        events = (parse_event(log) for log in logs if log.address == self.address)
        return [event for event in events if isinstance(event, kinds)]

    # Actions

    def stake(self, signer: Signer, amount: int) -> Transaction:
        return self._action(signer, "stake", "stake", value=amount)

    def unstake(self, signer: Signer, amount: int = WHOLE_STAKE) -> Transaction:
        return self._action(signer, "unstake", "unstake", amount)

    def withdraw(self, signer: Signer, receiver: str | None = None) -> Transaction:
        return self._action(signer, "withdraw", "withdraw", receiver or signer.address)

    def create_dispute(
        self, signer: Signer, fee: int, refundee: str | None = None, choices: int = 2
    ) -> Transaction:
        extra_data = from_hex(refundee or "")
        return self._action(
            signer, "open a dispute", "createDispute", choices, extra_data, value=fee
        )

    def appeal(
        self, signer: Signer, dispute_id: int, fee: int, refundee: str | None = None
    ) -> Transaction:
        action = f"appeal dispute {dispute_id}"
        return self._action(
            signer, action, "appeal", dispute_id, from_hex(refundee or ""), value=fee
        )

    def commit(self, signer: Signer, seat: int, ballot: Ballot) -> Transaction:
        dispute_id = ballot.poll.dispute_id
        action = f"commit in dispute {dispute_id}"
        return self._action(signer, action, "commit", dispute_id, seat, ballot.commitment)

    def reveal(self, signer: Signer, seat: int, ballot: Ballot) -> Transaction:
        dispute_id = ballot.poll.dispute_id
        action = f"reveal in dispute {dispute_id}"
        return self._action(signer, action, "reveal", dispute_id, seat, ballot.vote, ballot.salt)

    def commit_batch(
        self, signer: Signer, dispute_id: int, entries: Iterable[SignedCommit]
    ) -> Transaction:
        """A bad entry does not revert: look for `EntrySkipped` in the receipt."""
        action = f"relay commitments in dispute {dispute_id}"
        return self._action(signer, action, "commitBatch", dispute_id, [*map(astuple, entries)])

    def reveal_batch(
        self, signer: Signer, dispute_id: int, entries: Iterable[tuple[int, Ballot]]
    ) -> Transaction:
        """Each entry is a seat and its ballot. A bad one is skipped, as in `commit_batch`."""
        reveals = [(seat, ballot.vote, ballot.salt) for seat, ballot in entries]
        action = f"relay reveals in dispute {dispute_id}"
        return self._action(signer, action, "revealBatch", dispute_id, reveals)

    def advance(
        self, signer: Signer, dispute_id: int, steps: int = STEPS_PER_TRANSACTION
    ) -> Transaction:
        return self._action(signer, f"advance dispute {dispute_id}", "advance", dispute_id, steps)

    def advancement(
        self, signer: Signer, dispute: Dispute, most_gas: int, step_gas: int = STEP_GAS
    ) -> Transaction:
        """An `advance` with ample gas for the dispute's size, which spares a game the estimate."""
        wanted = (_STEPS_PER_SEAT * dispute.seats + _SPARE_STEPS) * step_gas + _SPARE_GAS
        gas = min(wanted, most_gas, MAX_TRANSACTION_GAS)
        steps = max(1, (gas - _SPARE_GAS) // step_gas)
        return replace(self.advance(signer, dispute.id, steps), gas=gas)

    def deliver_ruling(self, signer: Signer, dispute_id: int) -> Transaction:
        action = f"deliver the ruling of dispute {dispute_id}"
        return self._action(signer, action, "deliverRuling", dispute_id)

    def recognise(
        self, signer: Signer, functions: Sequence[str], pending: Json
    ) -> Transaction | None:
        """A pending transaction of the signer's as an action, if it calls one of `functions`."""
        data = from_hex(pending["input"])
        for function in functions:
            call = Transaction(signer, self.address, data, action=f"finish an earlier {function}")
            if data.startswith(self._interface.selector(function)) and call.matches(pending):
                return call
        return None

    def _action(
        self, signer: Signer, action: str, function: str, *arguments: Any, value: int = 0
    ) -> Transaction:
        data = self._interface.calldata(function, *arguments)
        return Transaction(signer, self.address, data, value, action=action)


def _seat(index: int, juror: str, commitment: bytes, revision: int, vote: int) -> Seat:
    return Seat(index, checksummed(juror), commitment, revision, stored_vote(vote))
