"""From what the user asks for to the way that a record's seats are paid."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from triobol.errors import InputError
from triobol.files.currencies import read_price
from triobol.files.rules import RULE_TERMS, Rule, flag_name
from triobol.files.tabular.cells import quoted
from triobol.files.votes.record import UNKNOWN, Record
from triobol.game.arrays import Booleans
from triobol.game.settlement import tables_to_wei
from triobol.game.table import MAX_JURORS, Table
from triobol.votes.backtest.payers import (
    KlerosPayer,
    Payer,
    TablePayer,
    Unit,
    WeiPayer,
    recorded_payers,
)
from triobol.votes.backtest.replay import jury_sizes
from triobol.votes.sources import CourtVotes

AGAINST = ("ruling", "majority")
_ANY_SIZE = range(1, MAX_JURORS + 1)
_IN_ETHER = ("unit", "absence_penalty", "refusal_pay")


@dataclass(frozen=True)
class Terms:
    """Who pays, in each currency, and which of the record's juries."""

    name: str
    payers: Sequence[Payer]
    juries: Booleans
    against: str = "majority"
    checks_penalties: bool = False


@dataclass(frozen=True)
class Pay:
    """How jurors are to be paid: by a rule, by tables, or else by their court's own tables."""

    tables: Sequence[Table]
    rule: str | None
    rule_terms: Mapping[str, object]
    token_price: int | str | None
    unit: int | None
    absence_penalty: int | None
    refusal_pay: int | None
    against: str | None
    skip_other_sizes: bool

    def check(self, *, has_court: bool) -> None:
        """Refuse what would have no effect, before any votes are read."""
        allowed: tuple[str, ...]
        if self.rule is not None and self.tables:
            raise InputError("Give either --table or --rule, not both.")
        if self.rule is not None:
            extras = ("against",) if self.rule == "kleros" else _IN_ETHER
            allowed, chosen = (*RULE_TERMS[self.rule], *extras), f"--rule {self.rule}"
        elif self.tables:
            allowed, chosen = _IN_ETHER, "--table"
        elif has_court:
            allowed, chosen = (), "the court's own tables"
        else:
            raise InputError(
                "Say how jurors are paid: --table FILE, or --rule threshold, award-loss or kleros."
            )
        others = {name: getattr(self, name) for name in ("token_price", *_IN_ETHER, "against")}
        for name, value in {**self.rule_terms, **others}.items():
            if value is not None and name not in allowed:
                raise InputError(f"{flag_name(name)} does not go with {chosen}.")
        for name in _IN_ETHER:
            if getattr(self, name) is not None and self.unit is None:
                raise InputError(f"{flag_name(name)} is an amount of ether, so it needs --unit.")

    def terms(self, record: Record, court: CourtVotes | None) -> Terms:
        if self.rule == "kleros":
            return self._kleros_terms(record)
        if self.rule is not None:
            payer = self._table_payer(cache(Rule(self.rule, **self.rule_terms).table))
            return Terms(f"the {self.rule} rule", [payer], self._juries(record, _ANY_SIZE))
        if court is not None and not self.tables:
            own = {len(tables[0]): tables for tables in court.tables_wei}
            lists = max(map(len, own.values()))
            payer = WeiPayer(
                lists, own.__getitem__, court.absence_penalty_wei, court.refusal_pay_wei
            )
            return Terms("the court's own tables", [payer], self._juries(record, own))
        by_size: dict[int, Table] = {}
        for table in self.tables:
            if table.jurors in by_size:
                raise InputError(
                    f"Two tables are for {table.jurors:,} seats. Give one for each size."
                )
            _check_labels(table, record)
            by_size[table.jurors] = table
        lists = max(len(table.entries) for table in self.tables)
        payer = self._table_payer(by_size.__getitem__, lists)
        name = ", ".join(repr(table.name) for table in self.tables)
        return Terms(name, [payer], self._juries(record, by_size))

    def _table_payer(self, table_for: Callable[[int], Table], lists: int = 1) -> Payer:
        if (unit := self.unit) is None:
            return TablePayer(lists, table_for)
        tables_for = cache(lambda seats: tables_to_wei(table_for(seats), unit))
        return WeiPayer(lists, tables_for, self.absence_penalty or 0, self.refusal_pay or 0)

    def _kleros_terms(self, record: Record) -> Terms:
        has_rulings = bool(np.any(record.case_ruling != UNKNOWN))
        against = self.against or ("ruling" if has_rulings else "majority")
        if against == "ruling" and not has_rulings:
            raise InputError(
                "--against ruling needs a column headed ruling, with each case's final ruling."
            )
        juries = self._juries(record, _ANY_SIZE)
        stated = any(value is not None for value in self.rule_terms.values())
        if not stated and record.jury_amounts.keys() >= {"fees", "stake"}:
            checks = against == "ruling" and "penalties" in record.jury_amounts
            payers = recorded_payers(record.amount_kinds[1], self._price_in_ether())
            return Terms("Kleros's rule", payers, juries, against, checks)
        terms = Rule("kleros", **self.rule_terms, token_price=self.token_price).terms
        fee, stake = terms["fee"], terms["stake"]
        payer = KlerosPayer(lambda seats, _: (seats * fee, stake), Unit.EFFORT)
        return Terms("Kleros's rule", [payer], juries, against)

    def _price_in_ether(self) -> int | None:
        if self.token_price is None:
            return None
        wei, coin = read_price("token_price", self.token_price)
        if coin not in (None, "ether"):
            raise InputError(f"The votes' fees are in ether, but --token-price is in {coin}.")
        return wei

    def _juries(self, record: Record, covered: Collection[int]) -> Booleans:
        """The juries whose size has a table."""
        sizes = jury_sizes(record)
        fits = np.isin(sizes, list(covered))
        if fits.all() or (self.skip_other_sizes and fits.any()):
            return fits
        missing = ", ".join(f"{size:,}" for size in np.unique(sizes[~fits])[:12])
        example = record.jury_name(int(np.argmin(fits)))["case"] or ""
        advice = (
            f"A jury has at most {MAX_JURORS:,} seats: check which column is the case."
            if sizes.max() > MAX_JURORS
            else "Give a --table for each size, or a --rule."
        )
        if fits.any():
            advice += " --skip-other-sizes leaves these juries out."
        raise InputError(
            f"There is no table for {missing} seats. That is the size of {np.sum(~fits):,} of the "
            f"{len(fits):,} juries, such as case {example[:48]!r}. {advice}"
        )


def _check_labels(table: Table, record: Record) -> None:
    if table.choices not in (None, len(record.labels)):
        listed = ", ".join(map(quoted, record.labels))
        raise InputError(
            f"The table {table.name!r} has payments for each of {table.choices} choices, but the "
            f"votes have {len(record.labels)} labels: {listed}. If some choice got no vote, list "
            "them all in the table's order with --labels."
        )
