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
from triobol.chain.transactions.rollups import ARB_SYS
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.tracking import NonceTakenError
from triobol.chain.transactions.transaction import Transaction
from triobol.court.abi import interface
from triobol.court.beacon import QUICKNET
from triobol.court.builds import FIRST
from triobol.court.client import Court
from triobol.court.deployment.plan import DRAND, CourtPlan
from triobol.court.deployment.record import COURT, ESCROW, RANDOMNESS, Part
from triobol.court.deployment.verification import (
    CourtContents,
    DrandSource,
    created_address,
    drand_source,
    find_creation,
    immutables,
    read_contents,
    read_options,
    release_of,
    seed_delay,
    table_code,
)
from triobol.court.options import ZERO_ADDRESS, Options
from triobol.court.views import Settings
from triobol.errors import ChainError, InputError

MOST_ATTEMPTS = 3


class DeploymentSteps:
    """`parts` are those noted by an earlier run, by name: randomness, each table, court, escrow.

    That run may have been the first release's. Its contracts are kept, and the rest are ours.
    """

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
        self._tables = {name: payments for payments, name in plan.table_names.items()}
        self.names = [
            *([] if plan.randomness_address else [RANDOMNESS]),
            *self._tables,
            COURT,
            *([ESCROW] if with_escrow or ESCROW in self.parts else []),
        ]
        self._check_node()

    @property
    def court(self) -> Court:
        return Court(self.node, self.parts[COURT].address, self.parts[COURT].block)

    def missing(self) -> list[str]:
        """The contracts that are still to be deployed."""
        missing: list[str] = []
        with self.node.pinned(self.node.head()):
            for name in self.names:
                if (missing and name in (COURT, ESCROW)) or not self._is_deployed(name):
                    missing.append(name)
        return missing

    def has_court(self) -> bool:
        return COURT not in self.missing()

    def releases(self) -> dict[str, str | None]:
        """The release whose build each contract is. A table's code is only data, and has none."""
        return {
            name: release_of(part.contract, self.node.code(part.address))
            for name, part in self.parts.items()
            if name not in self._tables
        }

    def run(self, sender: Sender, signer: Signer, on_change: Callable[[str], None]) -> None:
        """Deploy what is missing. `on_change` must store `parts`, of which it is told the name."""
        attempts: Counter[str] = Counter()
        while True:
            sender.wait_until_idle(signer.address, partial(self._recognise, signer))
            # Everything is checked again each time, since a reorganisation can undo a contract.
            head = self.node.head()
            with self.node.pinned(head):
                if not (missing := self.missing()):
                    break
                nonce = self.node.mined_count(signer.address)
            name = missing[0]
            attempts[name] += 1
            if attempts[name] > MOST_ATTEMPTS:
                raise ChainError(
                    f"The {name} was sent {MOST_ATTEMPTS} times, and is still not on the chain. "
                    f"Try again with --confirmations {sender.policy.confirmations + 2}."
                )
            contract, *arguments = self._constructor(name)
            encoded = to_hex(interface(contract).arguments("constructor", *arguments))
            address = created_address(signer.address, nonce)
            self.parts[name] = Part(contract, address, encoded, head.number)
            on_change(name)
            with suppress(NonceTakenError):
                creation = replace(self._creation(signer, name), nonce=nonce)
                self._note_receipt(name, sender.send(creation))
                on_change(name)
        for name, part in self.parts.items():
            if part.transaction is None and (found := find_creation(self.node, part.address)):
                self._note_receipt(name, self.node.receipt(found["hash"]))
                on_change(name)

    def _creation(self, signer: Signer, name: str) -> Transaction:
        contract, *arguments = self._constructor(name)
        code = interface(contract).creation_code(*arguments)
        return Transaction(signer, None, code, action=f"deploy the {name}")

    def _recognise(self, signer: Signer, pending: Json) -> Transaction | None:
        """A pending transaction, if it creates a recorded contract at its recorded address."""
        address = created_address(signer.address, int(pending["nonce"], 16))
        for name, part in self.parts.items():
            for code in part.creation_codes() if part.address == address else ():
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
                found = contents.tables_wei, contents.choice_tables_wei
                if found == (self.plan.tables_wei, self.plan.choice_tables_wei):
                    return contents
                problem = "The court's tables differ from those sent."
        except InputError as error:
            problem = str(error)
        raise ChainError(f"{problem} Do not use this court. Deploy it again.")

    def rehearse(self) -> dict[str, Part]:
        """Each contract as a whole deployment on eth-tester leaves it, with its gas.

        A node cannot estimate the court's gas before its tables exist.
        """
        provider = EthTesterProvider()
        node = Node(provider)
        plan = replace(self.plan, randomness=None) if self.plan.randomness_address else self.plan
        rehearsal = DeploymentSteps(plan, node, with_escrow=ESCROW in self.names)
        rehearsal.run(Sender(node), KeySigner(provider.keys[0]), lambda name: None)
        return rehearsal.parts

    def _note_receipt(self, name: str, receipt: Receipt) -> None:
        self.parts[name] = replace(
            self.parts[name],
            block=receipt.block_number,
            transaction=receipt.transaction_hash,
            gas_used=receipt.gas_used,
        )

    def _check_node(self) -> None:
        # A local node that lacks our blocks was restarted. Any other is behind, and would mislead.
        if self.parts and not self.node.is_local:
            known = max(part.block for part in self.parts.values())
            self.node.saw_block(known)
            if (head := self.node.head().number) < known:
                raise ChainError(
                    f"The node at {self.node} is at block {head}, and this deployment reached "
                    f"block {known}. Let it catch up, or use another."
                )

    def _addresses(self, tables: tuple[tuple[int, ...], ...]) -> tuple[str, ...]:
        names = self.plan.table_names
        return tuple(self.parts[names[payments]].address for payments in tables)

    def _settings(self) -> Settings:
        plan = self.plan
        randomness = plan.randomness_address or self.parts[RANDOMNESS].address
        return Settings(
            randomness, self._addresses(plan.tables_wei), plan.absence_penalty, *plan.periods
        )

    def _options(self) -> Options:
        plan = self.plan
        tables = tuple(map(self._addresses, plan.choice_tables_wei))
        beneficiary = plan.beneficiary or ZERO_ADDRESS
        return Options(plan.choices, beneficiary, plan.refusal_pay, plan.keeper_pay, tables)

    def _constructor(self, name: str) -> tuple[str, *tuple[Any, ...]]:
        if name == RANDOMNESS and self.plan.randomness == DRAND:
            key, genesis, period = astuple(QUICKNET)
            return "DrandRandomness", key, genesis, period, self.plan.drand_delay
        if name == RANDOMNESS:
            return "BlockhashRandomness", self.plan.seed_delay
        if name == COURT:
            return "Court", astuple(self._settings()), astuple(self._options())
        if name == ESCROW:
            return "Escrow", self.parts[COURT].address
        return "PaymentTable", self._tables[name]

    def _is_deployed(self, name: str) -> bool:
        # The nonce may have gone to some other deployment, so any code at all is not enough.
        if name not in self.parts:
            return False
        address = self.parts[name].address
        if name == RANDOMNESS and self.plan.randomness == DRAND:
            return drand_source(self.node, address) == DrandSource(QUICKNET, self.plan.drand_delay)
        code = self.node.code(address)
        if name == RANDOMNESS:
            return seed_delay(code) == self.plan.seed_delay and not self._is_unfit_source(code)
        if name == COURT:
            return release_of("Court", code) is not None and self._is_as_planned(self.court)
        if name == ESCROW:
            values = immutables("Escrow", code) or {}
            return int(self.parts[COURT].address, 16) in values.values()
        return code == table_code(self._tables[name])

    def _is_unfit_source(self, code: bytes) -> bool:
        """The first release's source mixes up Arbitrum's block numbers, so no new court gets it."""
        return (
            release_of("BlockhashRandomness", code) == FIRST
            and self.node.has_system_contract(ARB_SYS)
            and not (COURT in self.parts and self.node.code(self.parts[COURT].address))
        )

    def _is_as_planned(self, court: Court) -> bool:
        options = read_options(court) or Options()
        if not self.plan.beneficiary:
            options = replace(options, beneficiary=ZERO_ADDRESS)
        return (court.settings(), options) == (self._settings(), self._options())
