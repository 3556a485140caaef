"""A designed table in the terminal, with what its audit found."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import RenderableType
from rich.text import Text

from triobol.api.design import Design
from triobol.audit import Finding, Report, Severity
from triobol.audit.render import summary
from triobol.cli.render.audit import print_figures, print_findings, screen_for_prose
from triobol.cli.render.output import console, grid, notice, print_json
from triobol.files.tables import keeps_details
from triobol.formatting import amount, percent
from triobol.game.docket import prior_text
from triobol.game.table import Table

_SHOWN_ROWS = 16


@contextmanager
def search_status() -> Iterator[Callable[[int], None]]:
    """Yields a function that shows the jury size being tried. Nothing shows until it is called."""
    status = console(stderr=True).status("")

    def show(jurors: int) -> None:
        status.update(f"Trying a jury of {jurors:,}")
        status.start()

    try:
        yield show
    finally:
        status.stop()


def print_design(design: Design, *, as_json: bool) -> None:
    if as_json:
        print_json(design.document())
        print_findings(_grave_findings(design.report), stderr=True)
    else:
        _print_summary(design.table, design.report)


def print_written(path: Path) -> None:
    rows_only = " Rows keep only the payments, not the target or the model."
    notice(f"Wrote {path}.{'' if keeps_details(path) else rows_only}")


def _grave_findings(report: Report) -> list[Finding]:
    return [each for each in report.findings if each.severity != Severity.NOTE]


def _print_summary(table: Table, report: Report) -> None:
    screen, details = screen_for_prose(), table.details
    title = f"A {details['method']} table for {table.jurors:,} jurors"
    population = report.analysis.assumptions.population
    docket = [f"{population.choices} choices"] * (population.choices > 2)
    docket += [f"a prior of {prior_text(population.shares)}"] * population.is_lopsided
    title = ", ".join([title, *docket])
    screen.print(Text(f"{title} and a target of {details['target']}", "bold"))
    if "goal" in details:
        screen.print(_search_result(table, report))
    screen.print(summary.conclusion(report))
    if "on_even_docket" in details:
        screen.print(_price_of_cure(table, report))
    screen.print("", _payments(table, report), sep="\n")
    print_figures([report], topics=("Play", "Money"))
    if grave := _grave_findings(report):
        screen.print()
        print_findings(grave)
    units = "Amounts" if report.tables_wei is None else "Amounts without a currency"
    screen.print(f"\n{units} are in units of effort. 'triobol audit' gives the full report.")


def _payments(table: Table, report: Report) -> RenderableType:
    """A run of equal payments on each line. With a table for each choice, each has its own runs."""
    rows, tables = summary.payment_rows(report), len(table.entries)
    headings = ["jurors voting alike", "payment", *["in ether"] * (report.tables_wei is not None)]
    payments = grid(*["vote for"] * (tables > 1), *headings)
    if len(rows) > _SHOWN_ROWS:
        rows[_SHOWN_ROWS // 2 : -_SHOWN_ROWS // 2] = [("...",) * len(rows[0])]
    for choice in range(tables):
        for span, *amounts in rows:
            payments.add_row(
                *[f"choice {choice + 1}"] * (tables > 1), span, *amounts[choice::tables]
            )
    return payments


def _price_of_cure(table: Table, report: Report) -> str:
    even, unit = table.details["on_even_docket"], report.analysis.assumptions.unit_wei
    fee, even_fee = amount(table.fee, unit), amount(even["fee"], unit)
    deposit, even_deposit = amount(table.deposit, unit), amount(even["deposit"], unit)
    return (
        "Each choice has its own payments, so that work beats voting unread. That takes a fee of "
        f"{fee} and a deposit of {deposit}, where an even docket needs {even_fee} and "
        f"{even_deposit}. What the jury is not paid of a fee is refunded. --max-fee and "
        "--max-deposit shift the burden from one to the other."
    )


def _search_result(table: Table, report: Report) -> str:
    goal, population = table.details["goal"], report.analysis.assumptions.population
    seats = zip(population.classes, population.counts(table.jurors), strict=True)
    informed = sum(count for juror_class, count in seats if juror_class.informed)
    found = "" if goal["runs"] is None else "found "
    sample = "" if goal["runs"] is None else f" in {goal['runs']:,} fresh sampled runs"
    dearest = (
        " at the highest cost of effort" if "cost_range" in table.details["constraints"] else ""
    )
    by_truth = goal.get("achieved_by_truth")
    each = (
        f" Whichever choice is true, it gets {percent(min(by_truth))} or more." if by_truth else ""
    )
    return (
        f"It is the cheapest {found}for a verdict accuracy of {goal['verdict_accuracy']}. With "
        f"{informed:,} jurors informed, it gets {percent(goal['achieved'])} of verdicts "
        f"right{dearest}{sample}.{each}"
    )
