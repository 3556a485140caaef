"""A designed table in the terminal, with what its audit found."""

from rich.text import Text

from triobol.audit import Report, Severity
from triobol.audit.render import summary
from triobol.cli.render.audit import print_figures, print_findings, screen_for_prose
from triobol.cli.render.output import grid
from triobol.formatting import percent
from triobol.game.table import Table

_SHOWN_ROWS = 16


def print_design(table: Table, report: Report) -> None:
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
    if grave := [each for each in report.findings if each.severity != Severity.NOTE]:
        screen.print()
        print_findings(grave)
    screen.print("\nAmounts are in units of effort. 'triobol audit' gives the full report.")


def _search_result(table: Table, report: Report) -> str:
    goal, population = table.details["goal"], report.analysis.assumptions.population
    seats = zip(population.classes, population.counts(table.jurors), strict=True)
    informed = sum(count for juror_class, count in seats if juror_class.informed)
    found = "" if goal["runs"] is None else "found "
    sample = "" if goal["runs"] is None else f" in {goal['runs']:,} fresh sampled runs"
    dearest = " at the dearest effort" if "cost_range" in table.details["constraints"] else ""
    return (
        f"It is the cheapest {found}for a verdict accuracy of {goal['verdict_accuracy']}: with "
        f"{informed:,} of them informed, it gets {percent(goal['achieved'])}{dearest}{sample}."
    )
