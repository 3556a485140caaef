"""From the flags of `backtest` to the way that seats are paid."""

from argparse import Namespace
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from triobol.cli.flags.court import History
from triobol.cli.flags.rules import RULE_FLAGS, given_flags, rule_from
from triobol.errors import InputError
from triobol.files.tables import read_table
from triobol.files.votes.record import UNKNOWN, Record
from triobol.game.arrays import Booleans
from triobol.game.settlement import round_to_wei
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

_ANY_SIZE = range(1, MAX_JURORS + 1)
_TABLE_FLAGS = ("unit", "absence_penalty")
_FLAGS: dict[str | None, tuple[str, ...]] = {
    None: _TABLE_FLAGS,
    "threshold": (*RULE_FLAGS["threshold"], *_TABLE_FLAGS),
    "award-loss": (*RULE_FLAGS["award-loss"], *_TABLE_FLAGS),
    "kleros": (*RULE_FLAGS["kleros"], "against"),
}


@dataclass(frozen=True)
class Terms:
    name: str
    payers: Sequence[Payer]
    juries: Booleans
    against: str = "majority"
    checks_penalties: bool = False


def check_flags(arguments: Namespace) -> None:
    """Refuse a flag that would have no effect, before any votes are read."""
    allowed, chosen = _FLAGS[arguments.rule], f"--rule {arguments.rule}"
    if arguments.rule is None:
        chosen = "--table"
        if arguments.table is None:
            if arguments.court is None:
                raise InputError(
                    "Say how jurors are paid: --table FILE, or --rule threshold, award-loss "
                    "or kleros."
                )
            allowed, chosen = (), "the court's own tables"
    others = sorted({name for names in _FLAGS.values() for name in names} - set(allowed))
    if stray := given_flags(arguments, tuple(others)):
        raise InputError(f"{stray[0]} does not go with {chosen}.")
    if arguments.absence_penalty is not None and arguments.unit is None:
        raise InputError("--absence-penalty is an amount of ether, so it needs --unit.")


def terms_from(arguments: Namespace, record: Record, history: History | None) -> Terms:
    if arguments.rule == "kleros":
        return _kleros_terms(arguments, record)
    if arguments.rule is not None:
        payer = _table_payer(arguments, cache(rule_from(arguments)))
        return Terms(f"the {arguments.rule} rule", [payer], _juries(arguments, record, _ANY_SIZE))
    if history is not None and arguments.table is None:
        own = {len(payments): payments for payments in history.tables_wei}
        payer = WeiPayer(own.__getitem__, history.absence_penalty_wei)
        return Terms("the court's own tables", [payer], _juries(arguments, record, own))
    tables: dict[int, Table] = {}
    for table in map(read_table, arguments.table):
        if tables.setdefault(table.jurors, table) is not table:
            raise InputError(f"Two tables are for {table.jurors:,} seats. Give one for each size.")
    name = ", ".join(repr(table.name) for table in tables.values())
    payer = _table_payer(arguments, tables.__getitem__)
    return Terms(name, [payer], _juries(arguments, record, tables))


def _table_payer(arguments: Namespace, table_for: Callable[[int], Table]) -> Payer:
    if arguments.unit is None:
        return TablePayer(table_for)
    payments_for = cache(lambda seats: round_to_wei(table_for(seats), arguments.unit))
    return WeiPayer(payments_for, arguments.absence_penalty or 0)


def _kleros_terms(arguments: Namespace, record: Record) -> Terms:
    has_rulings = bool(np.any(record.case_ruling != UNKNOWN))
    against = arguments.against or ("ruling" if has_rulings else "majority")
    if against == "ruling" and not has_rulings:
        raise InputError("--against ruling needs a column headed ruling, with each final ruling.")
    juries = _juries(arguments, record, _ANY_SIZE)
    stated = set(given_flags(arguments, RULE_FLAGS["kleros"])) - {"--token-price"}
    if not stated and record.jury_amounts.keys() >= {"fees", "stake"}:
        payers = recorded_payers(arguments.token_price)
        checks = against == "ruling" and "penalties" in record.jury_amounts
        return Terms("Kleros's rule", payers, juries, against, checks)
    details = rule_from(arguments)(1).details
    fee, stake = details["fee"], details["stake"]
    payer = KlerosPayer(lambda jury: (sum(jury.counts) * fee, stake), Unit.EFFORT)
    return Terms("Kleros's rule", [payer], juries, against)


def _juries(arguments: Namespace, record: Record, covered: Collection[int]) -> Booleans:
    """The juries whose size has a table."""
    sizes = jury_sizes(record)
    fits = np.isin(sizes, list(covered))
    if fits.all() or (arguments.skip_other_sizes and fits.any()):
        return fits
    missing = ", ".join(f"{size:,}" for size in np.unique(sizes[~fits])[:12])
    example = record.jury_name(int(np.argmin(fits)))["case"] or ""
    advice = (
        f"A jury has at most {MAX_JURORS:,} seats: check which column is the case."
        if sizes.max() > MAX_JURORS
        else "Give a --table for each size, or a --rule."
    )
    raise InputError(
        f"No table is for {missing} seats, the size of {np.sum(~fits):,} of the {len(fits):,} "
        f"juries, such as case {example[:48]!r}. {advice}"
        + " --skip-other-sizes leaves them out."
        * bool(fits.any())
    )
