"""A juror's money and seats, as they stood at one block."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from triobol.court.client import Court
from triobol.court.juror.funds import Funds, read_funds
from triobol.court.juror.seats import Sitting, find_sittings


@dataclass(frozen=True)
class JurorStatus:
    funds: Funds
    seats: Sequence[Sitting]
    timestamp: int

    def document(self) -> dict[str, Any]:
        seats = [sitting.document() for sitting in self.seats]
        return {**self.funds.document(), "timestamp": self.timestamp, "seats": seats}


def read_status(court: Court, address: str) -> JurorStatus:
    head = court.node.head()
    funds = read_funds(court, address, head.number)
    return JurorStatus(funds, find_sittings(court, address, block=head.number), head.timestamp)
