"""Deploying a court, one contract at a time, so that an interrupted run can be carried on.

A contract's address follows from its deployer's nonce. So each is noted down before it is sent,
and is sent with that nonce or not at all. A later run looks at the noted address to learn whether
the contract arrived.
"""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple, replace
from functools import partial
from typing import Any

from triobol.chain.node import Node
from triobol.chain.rpc.records import Json, Receipt, to_hex
from triobol.chain.signing import KeySigner, Signer
from triobol.chain.tester import EthTesterProvider
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.tracking import NonceTakenError
from triobol.chain.transactions.transaction import Transaction
from triobol.court.abi import interface
from triobol.court.client import Court
from triobol.court.deployment.plan import CourtPlan
from triobol.court.deployment.record import COURT, ESCROW, RANDOMNESS, Part
from triobol.court.deployment.verification import (
    CourtContents,
    created_address,
    find_creation,
    immutables,
    read_contents,
    seed_delay,
    table_code,
)
from triobol.court.options import DEFAULT_OPTIONS
from triobol.court.views import Settings
from triobol.errors import ChainError, InputError

MOST_ATTEMPTS = 3


class DeploymentSteps:
    """`parts` are those noted by an earlier run, by name: randomness, table-N, court, escrow."""

    def __init__(
        self,
        plan: CourtPlan,
        node: Node,
        parts: dict[str, Part] | None = None,
        *,
        with_escrow: bool = False,
    ) -> None:
        self.plan = plan
        self.node = node
        self.parts = dict(parts or {})
        self._tables = {f"table-{place}": table for place, table in enumerate(plan.tables_wei)}
        self.names = [
            *([] if plan.randomness else [RANDOMNESS]),
            *self._tables,
            COURT,
            *([ESCROW] if with_escrow or ESCROW in self.parts else []),
        ]
        self._check_node()

    @property
    def court(self) -> Court:
        return Court(self.node, self.parts[COURT].address, self.parts[COURT].block)

    def missing(self, block: int | None = None) -> list[str]:
        """The contracts that are still to be deployed."""
        missing: list[str] = []
        for name in self.names:
            if (missing and name in (COURT, ESCROW)) or not self._is_deployed(name, block):
                missing.append(name)
        return missing

    def has_court(self) -> bool:
        return COURT not in self.missing()

    def run(self, sender: Sender, signer: Signer, on_change: Callable[[str], None]) -> None:
        """Deploy what is missing. `on_change` must store `parts`, of which it is told the name."""
        attempts: Counter[str] = Counter()
        while True:
            sender.wait_until_idle(signer.address, partial(self._recognise, signer))
            # Everything is checked again each time, since a reorganisation can undo a contract.
            block = self.node.head().number
            if not (missing := self.missing(block)):
                break
            name = missing[0]
            attempts[name] += 1
            if attempts[name] > MOST_ATTEMPTS:
                raise ChainError(
                    f"The {name} was sent {MOST_ATTEMPTS} times, and is still not on the chain. "
                    f"Try again with --confirmations {sender.policy.confirmations + 2}."
                )
            nonce = self.node.mined_count(signer.address, block)
            contract, *arguments = self._constructor(name)
            encoded = to_hex(interface(contract).arguments("constructor", *arguments))
            self.parts[name] = Part(
                contract, created_address(signer.address, nonce), encoded, block
            )
            on_change(name)
            code = interface(contract).creation_code(*arguments)
            creation = Transaction(signer, None, code, action=f"deploy the {name}", nonce=nonce)
            with suppress(NonceTakenError):
                self._note_receipt(name, sender.send(creation))
                on_change(name)
        for name, part in self.parts.items():
            if part.transaction is None and (found := find_creation(self.node, part.address)):
                self._note_receipt(name, self.node.receipt(found["hash"]))
                on_change(name)

    def _recognise(self, signer: Signer, pending: Json) -> Transaction | None:
        """A pending transaction, if it creates a recorded contract at its recorded address."""
        address = created_address(signer.address, int(pending["nonce"], 16))
        for name, part in self.parts.items():
            if part.address == address and name in self.names:
                contract, *arguments = self._constructor(name)
                code = interface(contract).creation_code(*arguments)
                creation = Transaction(signer, None, code, action=f"deploy the {name}")
                if creation.matches(pending):
                    return creation
        return None

    def read_back(self) -> CourtContents:
        """What the chain now holds, if that is the plan to the wei."""
        problem = f"The {missing[0]} is not as it was sent." if (missing := self.missing()) else ""
        try:
            if not problem:
                contents = read_contents(self.court)
                if contents.tables_wei == self.plan.tables_wei:
                    return contents
                problem = "The court's tables differ from those sent."
        except InputError as error:
            problem = str(error)
        raise ChainError(f"{problem} Do not use this court. Deploy it again.")

    def rehearse(self) -> dict[str, int]:
        """The gas of each contract, from a whole deployment on eth-tester.

        A node cannot estimate the court's gas before its tables exist.
        """
        provider = EthTesterProvider()
        node = Node(provider)
        rehearsal = DeploymentSteps(replace(self.plan, randomness=None), node, with_escrow=True)
        rehearsal.run(Sender(node), KeySigner(provider.keys[0]), lambda name: None)
        return {name: rehearsal.parts[name].gas_used or 0 for name in self.names}

    def _note_receipt(self, name: str, receipt: Receipt) -> None:
        self.parts[name] = replace(
            self.parts[name],
            block=receipt.block_number,
            transaction=receipt.transaction_hash,
            gas_used=receipt.gas_used,
        )

    def _check_node(self) -> None:
        if self.plan.randomness and not self.node.code(self.plan.randomness):
            raise InputError(f"There is no contract at {self.plan.randomness}. Check --randomness.")
        # A local node that lacks our blocks was restarted. Any other is behind, and would mislead.
        if self.parts and not self.node.is_local:
            known = max(part.block for part in self.parts.values())
            self.node.saw_block(known)
            if (head := self.node.head().number) < known:
                raise ChainError(
                    f"The node at {self.node} is at block {head}, and this deployment reached "
                    f"block {known}. Let it catch up, or use another."
                )

    def _settings(self) -> Settings:
        randomness = self.plan.randomness or self.parts[RANDOMNESS].address
        tables = tuple(self.parts[name].address for name in self._tables)
        return Settings(randomness, tables, self.plan.absence_penalty, *self.plan.periods)

    def _constructor(self, name: str) -> tuple[str, *tuple[Any, ...]]:
        if name == RANDOMNESS:
            return "BlockhashRandomness", self.plan.seed_delay
        if name == COURT:
            return "Court", astuple(self._settings()), astuple(DEFAULT_OPTIONS)
        if name == ESCROW:
            return "Escrow", self.parts[COURT].address
        return "PaymentTable", self._tables[name]

    def _is_deployed(self, name: str, block: int | None = None) -> bool:
        # The nonce may have gone to some other deployment, so any code at all is not enough.
        if name not in self.parts:
            return False
        address = self.parts[name].address
        code = self.node.code(address, block)
        if name == RANDOMNESS:
            return seed_delay(code) == self.plan.seed_delay
        if name == COURT:
            is_ours = immutables("Court", code) is not None
            return is_ours and Court(self.node, address).settings() == self._settings()
        if name == ESCROW:
            values = immutables("Escrow", code) or {}
            return int(self.parts[COURT].address, 16) in values.values()
        return code == table_code(self._tables[name])
