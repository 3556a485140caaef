"""A finished back-test."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from triobol import checks
from triobol.files.atomic import FORMAT
from triobol.files.overwriting import protecting
from triobol.files.tabular.rows import write_rows
from triobol.files.votes.record import Record
from triobol.votes.backtest.payers import Amount
from triobol.votes.backtest.replay import Account, Replay, prepare, settle
from triobol.votes.backtest.report import backtest_document, juror_rows, penalties_document
from triobol.votes.backtest.terms import Terms


@dataclass(frozen=True, repr=False, eq=False)
class Backtest:
    """What recorded votes would have earned, beside the ways of voting without reading."""

    _terms: Terms
    _replay: Replay
    _accounts: Sequence[Account]
    _inputs: Sequence[object]

    def __repr__(self) -> str:
        return f"<Backtest of {self._replay.replayed.sum():,} juries under {self._terms.name}>"

    @property
    def units(self) -> list[str]:
        """The currencies paid: "effort" or "wei", and for Kleros's own amounts also "pnk_wei"."""
        return [account.unit.value for account in self._accounts]

    def per_seat(self, unit: str | None = None) -> dict[str, Amount]:
        """What a seat earns on average by each strategy. Name the `unit` if there are two."""
        if unit is None and len(self.units) == 1:
            unit = self.units[0]
        account = self._accounts[self.units.index(checks.one_of("unit", unit, self.units))]
        seats, totals = len(self._replay.seats), account.by_juror.sum(axis=0).tolist()
        return {
            name: account.unit.share(total, seats)
            for name, total in zip(self._replay.strategies, totals, strict=True)
        }

    def jurors(self) -> list[dict[str, Any]]:
        """A row for each juror, the busiest first, with her seats and her earnings."""
        header, *rows = juror_rows(self._replay, self._accounts)
        return [dict(zip(header, row, strict=True)) for row in rows]

    def write_jurors(self, path: Path | str) -> None:
        """Write those rows, as .csv, .tsv or .xlsx."""
        with protecting(self._inputs):
            write_rows(checks.path("path", path), juror_rows(self._replay, self._accounts))

    def document(self) -> dict[str, Any]:
        """What `triobol backtest --json` prints."""
        terms = self._terms
        return {
            "format": FORMAT,
            "rule": terms.name,
            "against": terms.against,
            **backtest_document(self._replay, self._accounts),
            "penalties": penalties_document(self._replay) if terms.checks_penalties else None,
        }


def backtest(record: Record, terms: Terms, inputs: Sequence[object]) -> Backtest:
    """Replay the record. The result refuses to write over any of the `inputs`."""
    replay = prepare(record, terms.juries, against_ruling=terms.against == "ruling")
    return Backtest(terms, replay, [settle(replay, payer) for payer in terms.payers], inputs)
