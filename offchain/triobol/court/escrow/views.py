"""The example escrow's struct and enum, as `Escrow.sol` declares them."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any


class DealStatus(IntEnum):
    HELD = 0
    DISPUTED = 1
    SETTLED = 2


@dataclass(frozen=True, slots=True)
class Deal:
    """`amount` is in wei. `dispute_id` has a meaning only once the deal has been disputed."""

    id: int
    payer: str
    payee: str
    status: DealStatus
    amount: int
    dispute_id: int

    def document(self) -> dict[str, Any]:
        return {
            "deal": self.id,
            "payer": self.payer,
            "payee": self.payee,
            "amount_wei": str(self.amount),
            "status": self.status.name.lower(),
            "dispute": self.dispute_id if self.status is DealStatus.DISPUTED else None,
        }
