"""What one seat is paid: by a table as our court reads it, or by Kleros's rule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Protocol, TypeAlias

from triobol.amounts import WEI_PER_ETHER
from triobol.files.votes.record import ABSENT, REFUSED
from triobol.game.settlement import seat_payment, seat_payment_wei, worst_loss_wei
from triobol.game.table import Table

Amount: TypeAlias = int | float
"""A whole number of wei, or any number of units of effort."""

# The ruling of a dispute whose last hearing tied.
TIED = 4


class Unit(StrEnum):
    EFFORT = "effort"
    WEI = "wei"
    PNK_WEI = "pnk_wei"

    def share(self, total: Amount, parts: int) -> Amount:
        return total / parts if self == Unit.EFFORT else total // parts


class Jury(NamedTuple):
    """`counts` is indexed by vote. Without a `ruling`, the jury is judged by its own majority."""

    counts: tuple[int, ...]
    ruling: int | None
    stake: int
    fees: int


class Payer(Protocol):
    @property
    def unit(self) -> Unit: ...

    def pay(self, jury: Jury, vote: int) -> Amount:
        """The pay of one of the jury's seats that made this choice."""


@dataclass(frozen=True)
class TablePayer:
    """Tables in units of effort. Our court takes no refusals, so one counts as an absence."""

    table_for: Callable[[int], Table]
    unit: Unit = Unit.EFFORT

    def pay(self, jury: Jury, vote: int) -> float:
        table = self.table_for(sum(jury.counts))
        if vote in (REFUSED, ABSENT):
            return 0.0 - table.deposit
        return float(seat_payment(table, jury.counts[vote], jury.counts[1] + jury.counts[2]))


@dataclass(frozen=True)
class WeiPayer:
    """As `TablePayer`, to the wei."""

    payments_for: Callable[[int], Sequence[int]]
    absence_penalty: int = 0
    unit: Unit = Unit.WEI

    def pay(self, jury: Jury, vote: int) -> int:
        payments = self.payments_for(sum(jury.counts))
        if vote in (REFUSED, ABSENT):
            return -worst_loss_wei(payments) - self.absence_penalty
        return seat_payment_wei(payments, jury.counts[vote], jury.counts[1] + jury.counts[2])


@dataclass(frozen=True)
class KlerosPayer:
    """Coherent seats share the fees and the others' stakes, as in Kleros's first court.

    `terms` gives a jury's fees and a seat's stake, in this payer's unit.
    """

    terms: Callable[[Jury], tuple[Amount, Amount]]
    unit: Unit

    def pay(self, jury: Jury, vote: int) -> Amount:
        fees, stake = self.terms(jury)
        if vote not in coherent_votes(jury):
            return 0 - stake
        losers = incoherent_seats(jury)
        return self.unit.share(fees + losers * stake, sum(jury.counts) - losers)


def coherent_votes(jury: Jury) -> tuple[int, ...]:
    """The votes that Kleros rewards. A refusal is a vote, and a tie rewards all who voted."""
    ruling = plurality(jury.counts) if jury.ruling is None else jury.ruling
    return (REFUSED, 1, 2) if ruling == TIED else (ruling,)


def incoherent_seats(jury: Jury) -> int:
    return sum(jury.counts) - sum(jury.counts[vote] for vote in coherent_votes(jury))


def plurality(counts: Sequence[int]) -> int:
    cast = list(counts[:ABSENT])
    return TIED if cast.count(max(cast)) > 1 else cast.index(max(cast))


def recorded_payers(token_price_wei: int | None) -> list[Payer]:
    """Kleros's rule on each hearing's own fees and stake: in ether and in PNK, or at a price."""
    if token_price_wei is None:
        return [
            KlerosPayer(lambda jury: (jury.fees, 0), Unit.WEI),
            KlerosPayer(lambda jury: (0, jury.stake), Unit.PNK_WEI),
        ]
    price = token_price_wei
    return [KlerosPayer(lambda jury: (jury.fees, jury.stake * price // WEI_PER_ETHER), Unit.WEI)]
