"""What a court is to be: everything that is fixed at deployment."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from triobol.amounts import format_ether
from triobol.court.deployment.creation import DRAND_DELAY, MAX_PAYMENT_WEI, check_payments
from triobol.errors import InputError
from triobol.game.settlement import deposit_wei, dispute_fee_wei

MAX_HEARINGS = 8
MAX_TABLES = 48
DRAND = "drand"
# How a plan is described where it asks for nothing that the first release lacked.
FIRST_RELEASE_TERMS: dict[str, Any] = {
    "choices": 2,
    "beneficiary": None,
    "refusal_pay_wei": "0",
    "keeper_pay_wei": "0",
    "drand_delay": None,
    "payments_by_choice_wei": None,
}

Payments = tuple[int, ...]


def check_hearing_count(tables: int) -> None:
    if not 1 <= tables <= MAX_HEARINGS:
        raise InputError(
            f"A court needs 1 to {MAX_HEARINGS} tables, one for each hearing, not {tables:,}."
        )


@dataclass(frozen=True)
class CourtPlan:
    """Periods are in seconds, and amounts in wei. A `beneficiary` of None is the deployer.

    `randomness` is a source's address, or `DRAND`, or None for block hashes. Where each choice has
    a table, `choice_tables_wei` holds them by hearing, and `tables_wei` holds those of choice 1.
    """

    tables_wei: tuple[Payments, ...]
    absence_penalty: int
    wait_period: int
    commit_period: int
    reveal_period: int
    appeal_period: int
    seed_delay: int
    randomness: str | None = None
    evidence_period: int = 0
    choices: int = 2
    beneficiary: str | None = None
    refusal_pay: int = 0
    keeper_pay: int = 0
    drand_delay: int = DRAND_DELAY
    choice_tables_wei: tuple[tuple[Payments, ...], ...] = ()

    def __post_init__(self) -> None:
        check_hearing_count(len(self.tables_wei))
        for before, after in pairwise(map(len, self.tables_wei)):
            if after <= before:
                raise InputError(
                    f"Each appeal needs a larger jury, but a {after}-seat table follows a "
                    f"{before}-seat one. List the tables from the smallest to the largest."
                )
        if (tables := sum(map(len, self.choice_tables_wei))) > MAX_TABLES:
            raise InputError(
                f"A court holds at most {MAX_TABLES} tables, but {len(self.tables_wei)} hearings "
                f"with one for each of {self.choices} choices make {tables}. Drop an appeal."
            )
        for payments in self.table_names:
            check_payments(payments)
        for flag, pay in (("--refusal-pay", self.refusal_pay), ("--keeper-pay", self.keeper_pay)):
            if pay > MAX_PAYMENT_WEI:
                raise InputError(
                    f"A court cannot pay more than {format_ether(MAX_PAYMENT_WEI, 6)} ether at a "
                    f"time, and {flag} is {format_ether(pay)} ether. Lower it."
                )
        if not 1 <= self.absence_penalty <= MAX_PAYMENT_WEI:
            raise InputError(
                f"The absence penalty must be from 1 wei to {format_ether(MAX_PAYMENT_WEI, 6)} "
                f"ether, not {format_ether(self.absence_penalty)} ether. Set --absence-penalty."
            )
        if self.evidence_period > self.commit_period:
            raise InputError(
                f"The evidence period ({self.evidence_period:,} s) is part of the commit period "
                f"({self.commit_period:,} s), and cannot be longer. Lower --evidence-period."
            )

    @property
    def periods(self) -> tuple[int, int, int, int, int]:
        """In the order of the court's `Settings`."""
        return (
            self.wait_period,
            self.commit_period,
            self.reveal_period,
            self.appeal_period,
            self.evidence_period,
        )

    @property
    def randomness_address(self) -> str | None:
        """That of a source which exists already."""
        return None if self.randomness == DRAND else self.randomness

    @property
    def hearings_wei(self) -> tuple[tuple[Payments, ...], ...]:
        """For each hearing, its one table or its table for each choice."""
        return self.choice_tables_wei or tuple((payments,) for payments in self.tables_wei)

    @cached_property
    def table_names(self) -> dict[Payments, str]:
        """The tables to deploy. Choices that are paid alike share one."""
        names: dict[Payments, str] = {}
        for hearing, tables in enumerate(self.hearings_wei):
            for choice, payments in enumerate(tables, start=1):
                suffix = f"-choice-{choice}" if len(set(tables)) > 1 else ""
                names.setdefault(payments, f"table-{hearing}{suffix}")
        return names

    @property
    def fees_wei(self) -> list[int]:
        return [dispute_fee_wei(each, self.choices, self.keeper_pay) for each in self.hearings_wei]

    @property
    def deposits_wei(self) -> list[int]:
        return [deposit_wei(each, self.absence_penalty) for each in self.hearings_wei]

    def describe(self) -> dict[str, Any]:
        return {
            "absence_penalty_wei": str(self.absence_penalty),
            "wait_period": self.wait_period,
            "commit_period": self.commit_period,
            "reveal_period": self.reveal_period,
            "appeal_period": self.appeal_period,
            "evidence_period": self.evidence_period,
            "seed_delay": None if self.randomness else self.seed_delay,
            "randomness": self.randomness,
            "drand_delay": self.drand_delay if self.randomness == DRAND else None,
            "choices": self.choices,
            "beneficiary": self.beneficiary,
            "refusal_pay_wei": str(self.refusal_pay),
            "keeper_pay_wei": str(self.keeper_pay),
            "payments_wei": _as_text(self.tables_wei),
            "payments_by_choice_wei": [*map(_as_text, self.choice_tables_wei)] or None,
        }


def _as_text(tables: tuple[Payments, ...]) -> list[list[str]]:
    return [[str(payment) for payment in table] for table in tables]
