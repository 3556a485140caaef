"""Who can appeal a ruling, at what price, and whether the pool could seat the next jury."""

from dataclasses import dataclass
from typing import Any, Literal

from triobol.court.client import Court
from triobol.court.escrow.client import find_escrow
from triobol.court.views import Dispute, Phase
from triobol.formatting import count, duration


@dataclass(frozen=True)
class Appeal:
    """An appeal that is on sale. The court sells it only to whoever opened the dispute.

    `through` says how it is bought: from the "court" by the account that opened the dispute, from
    the example "escrow" by a party to the deal, or by the rules of another "contract". `accounts`
    are those that `dispute appeal` serves, so there are none for another contract.
    """

    cost_wei: int
    jurors: int
    pool_size: int
    wait_period: int
    through: Literal["court", "escrow", "contract"]
    accounts: tuple[str, ...]

    @property
    def warning(self) -> str | None:
        if self.pool_size >= self.jurors:
            return None
        return (
            f"The next jury has {count(self.jurors, 'seat')}, and only {self.pool_size:,} in the "
            f"pool can be drawn. Unless more jurors stake within {duration(self.wait_period)} of "
            "the appeal, it is dismissed: its fee is refunded, and the ruling becomes final."
        )

    def document(self) -> dict[str, Any]:
        return {
            "cost_wei": str(self.cost_wei),
            "jurors": self.jurors,
            "pool_size": self.pool_size,
            "through": self.through,
            "accounts": [*self.accounts],
            "warning": self.warning,
        }


def appeal_on_sale(court: Court, dispute: Dispute, block: int | None = None) -> Appeal | None:
    if dispute.phase is not Phase.APPEAL:
        return None
    terms, pool_size = court.terms(dispute.round + 1), court.pool_size(block=block)
    offer = terms.fee, terms.seats, pool_size, court.settings().wait_period
    if not court.node.has_code(dispute.arbitrable):
        return Appeal(*offer, "court", (dispute.arbitrable,))
    if escrow := find_escrow(court.node, dispute.arbitrable):
        deal = escrow.deal_of(dispute.id)
        return Appeal(*offer, "escrow", (deal.payer, deal.payee))
    return Appeal(*offer, "contract", ())
