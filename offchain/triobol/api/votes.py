"""Calibration and back-tests on recorded votes. Each keyword is the flag of the same name."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from triobol import checks
from triobol.errors import InputError, TriobolWarning
from triobol.files.atomic import check_writable
from triobol.files.overwriting import protecting
from triobol.files.rules import RULE_TERMS
from triobol.files.tables import read_table
from triobol.files.votes.layout import ColumnChoice
from triobol.files.votes.options import Reading, Source, WordChoice, is_path, parts_of
from triobol.files.votes.reading import read_votes
from triobol.files.votes.record import Record
from triobol.game.effort import FAMILIES, MAX_RATE, MIN_RATE, Exponential
from triobol.game.population import Feedback
from triobol.game.table import Table
from triobol.votes.backtest.result import Backtest, backtest
from triobol.votes.backtest.terms import AGAINST, Pay
from triobol.votes.calibration.cases import MAX_CORRELATION
from triobol.votes.calibration.fit import fit_votes
from triobol.votes.calibration.result import Calibration, plot_path
from triobol.votes.estimates import Estimate
from triobol.votes.sources import CourtVotes, check_source

if TYPE_CHECKING:
    from triobol.api.court import CourtClient

__all__ = ["Backtest", "Calibration", "Estimate", "backtest_votes", "calibrate_votes"]


def calibrate_votes(
    votes: Source | None = None,
    *,
    court: "CourtClient | None" = None,
    truth: Source | None = None,
    columns: ColumnChoice | None = None,
    labels: str | Sequence[object] | None = None,
    wide: bool = False,
    refusal: WordChoice | None = None,
    absent: WordChoice | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    truth_columns: ColumnChoice | None = None,
    truth_sheet: str | None = None,
    ignore_truth: bool = False,
    correlation: float | None = None,
    seed: int = 0,
    effort_family: str = Exponential.family,
    effort_rate: float = 1.0,
    feedback: Feedback | str = Feedback.AVERAGE,
    output: Path | str | None = None,
    plot: Path | str | None = None,
    export: Path | str | None = None,
) -> Calibration:
    """Fit the model of cases and jurors to `votes`, or to the history of an opened `court`.

    `votes` and `truth` are each a file's path, rows in memory or a pandas DataFrame. `votes`
    may also be a list of paths, and `truth` a dict or a Series from each case to its true label.
    """
    if checks.flag("ignore_truth", ignore_truth) and truth is not None:
        raise InputError("--truth gives a truth and --ignore-truth ignores it. Drop one.")
    if correlation is not None:
        correlation = checks.number("correlation", correlation, 0, MAX_CORRELATION)
    seed = checks.seed(seed)
    family = FAMILIES[checks.one_of("effort_family", effort_family, FAMILIES)]
    effort_function = family(checks.number("effort_rate", effort_rate, MIN_RATE, MAX_RATE), 1.0)
    feedback = checks.member("feedback", feedback, Feedback)
    if plot is not None:
        plot = plot_path("plot", plot)
    reading = Reading(
        columns, labels, truth, truth_columns, sheet, truth_sheet, encoding, wide, refusal, absent
    )
    inputs = _inputs(court, *parts_of(votes), truth)
    with protecting(inputs, _writable(output=output, plot=plot, export=export)):
        record, _ = _read(votes, court, reading, export)
        fitted = fit_votes(record, use_truth=not ignore_truth, correlation=correlation, seed=seed)
        calibration = Calibration(fitted, effort_function, feedback, inputs, output is not None)
        if plot is not None:
            calibration.write_plot(plot)
        if output is not None and calibration.identified:
            calibration.write_population(output)
        elif output is not None:
            reason = (
                f"No population was written to {output}: the votes cannot tell skill from habit."
            )
            warnings.warn(reason, TriobolWarning, stacklevel=2)
    return calibration


def backtest_votes(
    votes: Source | None = None,
    table: Table | Path | str | Sequence[Table | Path | str] | None = None,
    *,
    court: "CourtClient | None" = None,
    columns: ColumnChoice | None = None,
    labels: str | Sequence[object] | None = None,
    wide: bool = False,
    refusal: WordChoice | None = None,
    absent: WordChoice | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    rule: str | None = None,
    award: float | None = None,
    loss: float | None = None,
    fee: float | None = None,
    stake: float | None = None,
    courts: Path | str | None = None,
    kleros_court: int | str | None = None,
    token_price: int | str | None = None,
    effort_cost: int | str | None = None,
    against: str | None = None,
    unit: int | str | None = None,
    absence_penalty: int | str | None = None,
    refusal_pay: int | str | None = None,
    skip_other_sizes: bool = False,
    output: Path | str | None = None,
    export: Path | str | None = None,
) -> Backtest:
    """Replay `votes`, or the history of an opened `court`, and work out what each juror earns.

    Jurors are paid by a `table`, by a list of tables with one for each jury size, or by a `rule`
    with the terms of `rule_table`. A court's jurors are paid by its own tables by default.
    """
    tables = [] if table is None else list(table) if isinstance(table, list | tuple) else [table]
    pay = Pay(
        tables=[_table(each) for each in tables],
        rule=None if rule is None else checks.one_of("rule", rule, RULE_TERMS),
        rule_terms={
            "award": award,
            "loss": loss,
            "fee": fee,
            "stake": stake,
            "courts": courts,
            "kleros_court": kleros_court,
            "effort_cost": effort_cost,
        },
        token_price=token_price,
        unit=_amount("unit", unit, lowest=1),
        absence_penalty=_amount("absence_penalty", absence_penalty),
        refusal_pay=_amount("refusal_pay", refusal_pay),
        against=None if against is None else checks.one_of("against", against, AGAINST),
        skip_other_sizes=checks.flag("skip_other_sizes", skip_other_sizes),
    )
    pay.check(has_court=court is not None)
    reading = Reading(
        columns, labels, sheet=sheet, encoding=encoding, wide=wide, refusal=refusal, absent=absent
    )
    inputs = _inputs(court, *parts_of(votes), courts, *tables)
    with protecting(inputs, _writable(output=output, export=export)):
        record, history = _read(votes, court, reading, export, with_amounts=pay.rule == "kleros")
        result = backtest(record, pay.terms(record, history), inputs)
        if output is not None:
            result.write_jurors(output)
    return result


def _read(
    votes: Source | None,
    court: "CourtClient | None",
    reading: Reading,
    export: Path | str | None,
    *,
    with_amounts: bool = False,
) -> tuple[Record, CourtVotes | None]:
    check_source(votes, court, reading, export)
    if votes is not None:
        return read_votes(votes, reading, with_amounts=with_amounts), None
    # Imported here so that the analysis of a file never loads web3.
    from triobol.api.court import CourtClient

    if not isinstance(court, CourtClient):
        raise InputError(f"court must come from open_court(chain, address), not {court!r:.48}.")
    history = court.history()
    heard = CourtVotes(
        address=history.address,
        tables_wei=history.tables_by_choice_wei or [[table] for table in history.tables_wei],
        absence_penalty_wei=history.absence_penalty_wei,
        refusal_pay_wei=history.refusal_pay_wei,
        seats=[
            (
                each.dispute_id,
                each.round,
                each.juror,
                each.vote,
                each.final_ruling,
                each.payment_wei,
            )
            for each in history.votes
        ],
        choices={each.dispute_id: each.choices for each in history.votes},
    )
    return heard.record(reading, None if export is None else Path(export)), heard


def _table(value: object) -> Table:
    if isinstance(value, Table):
        return value
    if not is_path(value):
        raise InputError(f"table must be a Table or a file's path, not {value!r:.40}.")
    return read_table(Path(value))


def _amount(name: str, value: object, lowest: int = 0) -> int | None:
    return None if value is None else checks.amount(name, value, lowest)


def _inputs(court: object, *values: object) -> list[Path]:
    """The files read, as absolute paths: a result still guards them after a change of folder."""
    named = (getattr(court, "record_path", None), *values)
    return [Path(value).absolute() for value in named if is_path(value)]


def _writable(**outputs: object) -> list[Path]:
    paths = [checks.path(name, value) for name, value in outputs.items() if value is not None]
    for path in paths:
        check_writable(path)
    return paths
