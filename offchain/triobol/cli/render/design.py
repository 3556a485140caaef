"""A designed table in the terminal, with what its audit found."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.text import Text

from triobol.api.design import Design
from triobol.audit import Finding, Report, Severity
from triobol.audit.render import summary
from triobol.cli.render.audit import print_figures, print_findings, screen_for_prose
from triobol.cli.render.output import console, grid, notice, print_json
from triobol.files.tables import keeps_details
from triobol.formatting import percent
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
    screen.print(Text(f"{title} and a target of {details['target']}", "bold"))
    if "goal" in details:
        screen.print(_search_result(table, report))
    screen.print(summary.conclusion(report))
    payments = grid("jurors voting alike", "payment")
    rows = summary.payment_rows(report)
    if len(rows) > _SHOWN_ROWS:
        rows[_SHOWN_ROWS // 2 : -_SHOWN_ROWS // 2] = [("...", "...")]
    for row in rows:
        payments.add_row(*row)
    screen.print("", payments, sep="\n")
    print_figures([report], topics=("Play", "Money"))
    if grave := _grave_findings(report):
        screen.print()
        print_findings(grave)
    screen.print("\nAmounts are in units of effort. 'triobol audit' gives the full report.")


def _search_result(table: Table, report: Report) -> str:
    goal, population = table.details["goal"], report.analysis.assumptions.population
    seats = zip(population.classes, population.counts(table.jurors), strict=True)
    informed = sum(count for juror_class, count in seats if juror_class.informed)
    found = "" if goal["runs"] is None else "found "
    sample = "" if goal["runs"] is None else f" in {goal['runs']:,} fresh sampled runs"
    dearest = (
        " at the highest cost of effort" if "cost_range" in table.details["constraints"] else ""
    )
    return (
        f"It is the cheapest {found}for a verdict accuracy of {goal['verdict_accuracy']}. With "
        f"{informed:,} jurors informed, it gets {percent(goal['achieved'])} of verdicts "
        f"right{dearest}{sample}."
    )
