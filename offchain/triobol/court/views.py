"""The court's structs and enums, field for field as `ICourt.sol` documents them.

Amounts are in wei, periods in seconds, and addresses are checksummed.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

REFUSAL = 0
MAX_CHOICES = 32
_STORED_REFUSAL = 255


def stored_vote(stored: int) -> int | None:
    """A vote as a seat or a payment holds it, where 0 stands for none, as everything else does."""
    return REFUSAL if stored == _STORED_REFUSAL else stored or None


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
    choices: int

    @property
    def has_ruling(self) -> bool:
        """Whether a hearing has ended, so that `ruling` means something."""
        return self.round > 0 or self.phase >= Phase.APPEAL

    @property
    def is_final(self) -> bool:
        return self.phase >= Phase.DELIVERY

    @property
    def has_jury(self) -> bool:
        """Whether jurors may hold seats in it."""
        return Phase.DRAWING <= self.phase <= Phase.PAYMENT

    @property
    def awaits_seed(self) -> bool:
        """Whether only a random seed is lacking: its own, or that of the draw ahead of it."""
        return not self.due and self.phase in (Phase.QUEUED, Phase.DRAWING, Phase.COIN_TOSS)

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
            "choices": self.choices,
            "ruling": self.ruling,
            "final": self.is_final,
            "deadline": self.deadline or None,
            "reveal_deadline": self.reveal_deadline or None,
        }


@dataclass(frozen=True, slots=True)
class Seat:
    """`revision` is 0 until the juror commits. `vote` is None until she reveals; 0 refuses."""

    index: int
    juror: str
    commitment: bytes
    revision: int
    vote: int | None

    @property
    def has_committed(self) -> bool:
        return self.revision != 0
