"""What one seat is paid: by a table as our court reads it, or by Kleros's rule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np

from triobol.amounts import WEI_PER_ETHER
from triobol.files.votes.record import ABSENT, REFUSED, UNKNOWN
from triobol.game.arrays import Booleans, Integers
from triobol.game.settlement import deposit_wei, tally_payments, tally_payments_wei
from triobol.game.table import Table

Amount: TypeAlias = int | float
"""A whole number of wei, or any number of units of effort."""

_Amounts = TypeVar("_Amounts", bound=Any)
# The ruling of a dispute whose last hearing tied.
TIED = -2


class Unit(StrEnum):
    EFFORT = "effort"
    WEI = "wei"
    PNK_WEI = "pnk_wei"

    def share(self, total: _Amounts, parts: int | Integers) -> _Amounts:
        shared: _Amounts = total / parts if self == Unit.EFFORT else total // parts
        return shared


class Standings(NamedTuple):
    """Where votes stand in their juries. The arrays broadcast to one shape."""

    vote: Integers
    alike: Integers
    """The seats that voted so."""
    rival: Integers
    """The seats that voted for the strongest other choice, a refusal being one."""
    tied: Booleans
    """Whether several choices share the lead."""
    cast: Integers
    seats: Integers
    ruling: Integers
    """UNKNOWN where the jury is judged by its own majority."""
    amounts: Integers
    """Which of the record's pairs of fees and stake the jury has."""


class Payer(Protocol):
    @property
    def unit(self) -> Unit: ...

    def keys(self, standings: Standings) -> Sequence[Integers]:
        """The few numbers on which pay depends, so that like seats are worked out once."""

    def pay(self, key: Sequence[int]) -> Amount:
        """The pay of one seat with these numbers."""


@dataclass(frozen=True)
class _ByTable:
    lists: int
    """How many lists of payments a table has: one, or one for each label."""

    def keys(self, standings: Standings) -> Sequence[Integers]:
        vote = np.minimum(standings.vote, self.lists)
        return standings.seats, vote, standings.alike, standings.rival

    def _tally(self, vote: int, alike: int, rival: int) -> list[int]:
        """The simplest tally in which a vote stands so."""
        tally = [0] * (max(self.lists, 2) + 1)
        tally[vote], tally[1 if vote == REFUSED else REFUSED] = alike, rival
        return tally


@dataclass(frozen=True)
class TablePayer(_ByTable):
    """Tables in units of effort."""

    table_for: Callable[[int], Table]
    unit: Unit = Unit.EFFORT

    def pay(self, key: Sequence[int]) -> float:
        seats, vote, alike, rival = key
        table = self.table_for(seats)
        if vote == ABSENT:
            return 0.0 - table.deposit
        return float(tally_payments(table, self._tally(vote, alike, rival))[vote])


@dataclass(frozen=True)
class WeiPayer(_ByTable):
    """As `TablePayer`, to the wei."""

    tables_for: Callable[[int], Sequence[Sequence[int]]]
    absence_penalty: int = 0
    refusal_pay: int = 0
    unit: Unit = Unit.WEI

    def pay(self, key: Sequence[int]) -> int:
        seats, vote, alike, rival = key
        tables = self.tables_for(seats)
        if vote == ABSENT:
            return -deposit_wei(tables, self.absence_penalty)
        return tally_payments_wei(tables, self._tally(vote, alike, rival), self.refusal_pay)[vote]


@dataclass(frozen=True)
class KlerosPayer:
    """Coherent seats share the fees and the others' stakes, as in Kleros's first court.

    A refusal is a vote like any other, and after a tie everyone who voted is coherent. `terms`
    gives a jury's fees and a seat's stake in this payer's unit, from its seats and its `amounts`.
    """

    terms: Callable[[int, int], tuple[Amount, Amount]]
    unit: Unit

    def keys(self, standings: Standings) -> Sequence[Integers]:
        by_majority = standings.ruling == UNKNOWN
        tied = np.where(by_majority, standings.tied, standings.ruling == TIED)
        wins = np.where(
            by_majority, standings.alike > standings.rival, standings.vote == standings.ruling
        )
        coherent = np.where(tied, standings.cast, standings.alike * wins)
        return standings.amounts, standings.seats, coherent * (standings.vote != ABSENT)

    def pay(self, key: Sequence[int]) -> Amount:
        amounts, seats, coherent = key
        fees, stake = self.terms(seats, amounts)
        if not coherent:
            return 0 - stake
        return self.unit.share(fees + (seats - coherent) * stake, coherent)


def recorded_payers(pairs: Sequence[tuple[int, int]], token_price_wei: int | None) -> list[Payer]:
    """Kleros's rule on each hearing's own fees and stake: in ether and in PNK, or at a price."""
    if token_price_wei is None:
        return [
            KlerosPayer(lambda _, amounts: (pairs[amounts][0], 0), Unit.WEI),
            KlerosPayer(lambda _, amounts: (0, pairs[amounts][1]), Unit.PNK_WEI),
        ]
    priced = [(fees, stake * token_price_wei // WEI_PER_ETHER) for fees, stake in pairs]
    return [KlerosPayer(lambda _, amounts: priced[amounts], Unit.WEI)]
