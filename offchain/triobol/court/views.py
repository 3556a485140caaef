"""The court's structs and enums, field for field as `ICourt.sol` documents them.

Amounts are in wei, periods in seconds, and addresses are checksummed.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any


class Phase(IntEnum):
    QUEUED = 0
    AWAITING_JURORS = 1
    DRAWING = 2
    COMMIT = 3
    REVEAL = 4
    PAYMENT = 5
    COIN_TOSS = 6
    APPEAL = 7
    DELIVERY = 8
    CLOSED = 9

    @property
    def word(self) -> str:
        """As JSON spells it, such as "coin-toss"."""
        return self.name.lower().replace("_", "-")


class DisputeStatus(IntEnum):
    """ERC-792's."""

    WAITING = 0
    APPEALABLE = 1
    SOLVED = 2


@dataclass(frozen=True, slots=True)
class Settings:
    randomness: str
    tables: tuple[str, ...]
    absence_penalty: int
    wait_period: int
    commit_period: int
    reveal_period: int
    appeal_period: int
    evidence_period: int = 0


@dataclass(frozen=True, slots=True)
class Terms:
    table: str
    fee: int
    seats: int
    deposit: int


@dataclass(frozen=True, slots=True)
class Account:
    balance: int
    stake: int
    locked: int
    withdrawable: int


@dataclass(frozen=True, slots=True)
class Dispute:
    id: int
    arbitrable: str
    refundee: str
    phase: Phase
    due: bool
    round: int
    ruling: int
    seats: int
    seats_done: int
    votes_for_one: int
    votes_for_two: int
    deadline: int
    reveal_deadline: int
    funds: int

    @property
    def has_ruling(self) -> bool:
        """Whether a hearing has ended, so that `ruling` means something."""
        return self.round > 0 or self.phase >= Phase.APPEAL

    @property
    def is_final(self) -> bool:
        return self.phase >= Phase.DELIVERY

    @property
    def awaits_keeper(self) -> bool:
        return self.due or self.phase is Phase.DELIVERY

    def document(self) -> dict[str, Any]:
        return {
            "dispute": self.id,
            "arbitrable": self.arbitrable,
            "phase": self.phase.word,
            "due": self.due,
            "round": self.round,
            "jurors": self.seats,
            "ruling": self.ruling,
            "final": self.is_final,
            "deadline": self.deadline or None,
            "reveal_deadline": self.reveal_deadline or None,
        }


@dataclass(frozen=True, slots=True)
class Seat:
    """`revision` is 0 until the juror commits, and `vote` is 0 until she reveals."""

    index: int
    juror: str
    commitment: bytes
    revision: int
    vote: int

    @property
    def has_committed(self) -> bool:
        return self.revision != 0
