"""What a court is to be: everything that is fixed at deployment."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from triobol.amounts import format_ether
from triobol.court.deployment.creation import MAX_PAYMENT_WEI, check_payments
from triobol.errors import InputError

MAX_HEARINGS = 8


def check_hearing_count(tables: int) -> None:
    if not 1 <= tables <= MAX_HEARINGS:
        raise InputError(
            f"A court needs 1 to {MAX_HEARINGS} tables, one for each hearing, not {tables:,}."
        )


@dataclass(frozen=True, slots=True)
class CourtPlan:
    """Periods are in seconds. Without a `randomness` address, a block-hash source is deployed."""

    tables_wei: tuple[tuple[int, ...], ...]
    absence_penalty: int
    wait_period: int
    commit_period: int
    reveal_period: int
    appeal_period: int
    seed_delay: int
    randomness: str | None = None
    evidence_period: int = 0

    def __post_init__(self) -> None:
        check_hearing_count(len(self.tables_wei))
        for before, after in pairwise(map(len, self.tables_wei)):
            if after <= before:
                raise InputError(
                    f"Each appeal needs a larger jury, but a {after}-seat table follows a "
                    f"{before}-seat one. List the tables from the smallest to the largest."
                )
        for payments in self.tables_wei:
            check_payments(payments)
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
            "payments_wei": [[str(payment) for payment in table] for table in self.tables_wei],
        }
