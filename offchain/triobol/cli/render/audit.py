"""An audit in the terminal. The conclusion comes first."""

from collections.abc import Iterable, Sequence
from textwrap import wrap

from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from triobol.audit.court import Review
from triobol.audit.findings import Finding, Severity
from triobol.audit.render import summary
from triobol.audit.report import Report
from triobol.cli.render.output import console, grid
from triobol.formatting import accuracy, count, percent
from triobol.text import printable

MOST_COLUMNS = 4
_COLOURS = {Severity.ERROR: "red", Severity.WARNING: "yellow", Severity.NOTE: "cyan"}
_TONES = {"failed": "red", "warning": "yellow", "passed": "green"}
_MEASURE = 100


def screen_for_prose(*, stderr: bool = False) -> Console:
    screen = console(stderr=stderr)
    screen.width = min(screen.width, _MEASURE)
    return screen


def print_review(review: Review, fail_on: Severity) -> None:
    screen = screen_for_prose()
    names, reports = summary.names(review), review.reports
    lone = len(reports) == 1
    subject = names[0] if lone else count(len(reports), "table")
    if review.court is not None:
        subject = f"court {review.court.address}"
    screen.print(Text.assemble(_outcome(review.findings, fail_on), f" ({subject})"))
    if review.court is None and len(reports) > MOST_COLUMNS:
        _print_list(screen, review, fail_on)
        return
    for name, report in zip(names, reports, strict=True):
        lead = () if lone else ((f"\n{name}. ", "bold"), _outcome(report.findings, fail_on), ".\n")
        screen.print(Text.assemble(*lead, summary.conclusion(report)))
    _print_findings(screen, review.court_findings, "Findings: the court")
    for name, report in zip(names, reports, strict=True):
        _print_findings(screen, report.findings, "Findings" if lone else f"Findings: {name}")
    if review.court is not None:
        _print_facts(screen, "Court", summary.court_rows(review.court), [])
    for first in range(0, len(reports), MOST_COLUMNS):
        part = slice(first, first + MOST_COLUMNS)
        print_figures(reports[part], names[part] if len(reports) > 1 else ())
    for name, report in zip(names, reports, strict=True):
        title = _heading("Equilibria" if lone else f"Equilibria: {name}")
        title.append(f" (for one seat, in {report.analysis.currency[0]})", "not bold")
        equilibria = grid(*summary.EQUILIBRIUM_HEADINGS, left=2)
        for row in summary.equilibrium_rows(report.analysis):
            equilibria.add_row(*row, style="bold" if row[0] == summary.SETTLES else None)
        screen.print(title, equilibria, sep="\n")
    _print_facts(screen, "Assumed", summary.assumptions(reports), names)
    if reports[0].payments_wei is None:
        screen.print("\nAmounts are in units of effort. Pass --unit to see them in ether.")


def print_findings(findings: Iterable[Finding], *, stderr: bool = False) -> None:
    """Each finding with its remedy, for another command that runs an audit."""
    for finding in findings:
        _print_finding(screen_for_prose(stderr=stderr), finding)


def print_figures(
    reports: Sequence[Report], names: Sequence[str] = (), topics: Iterable[str] | None = None
) -> None:
    """The figures on these topics, or on all, with a column for each table."""
    figures, by_topic = grid("", *(names or [""]), left=1), summary.figures(reports)
    figures.show_header = bool(names)
    figures.columns[0].no_wrap = True
    for place, topic in enumerate(topics or by_topic):
        figures.add_row(_heading(topic) if place else Text(topic, "bold"))
        for row in by_topic[topic]:
            figures.add_row(f"  {row.label}", *row.values)
    screen_for_prose().print("", figures, sep="\n")


def _outcome(findings: Sequence[Finding], fail_on: Severity) -> Text:
    colour = _TONES[summary.tone(findings, fail_on)]
    return Text(summary.outcome(findings, fail_on), f"bold {colour}")


def _heading(title: str) -> Text:
    return Text(f"\n{title}", "bold")


def _print_findings(screen: Console, findings: Sequence[Finding], title: str) -> None:
    if findings:
        screen.print(_heading(title))
    for finding in findings:
        _print_finding(screen, finding)


def _print_finding(screen: Console, finding: Finding) -> None:
    label = (f"{finding.severity}: ", _COLOURS[finding.severity])
    screen.print(Text.assemble(label, (finding.check.value, "bold")))
    for text, style in ((finding.message, ""), (f"Remedy: {finding.remedy}", "dim")):
        lines = wrap(printable(text), max(screen.width - 2, 20), break_on_hyphens=False)
        screen.print(Text("\n".join(f"  {line}" for line in lines), style))


def _print_facts(
    screen: Console, title: str, rows: Iterable[summary.Row], names: Sequence[str]
) -> None:
    facts = Grid.grid(padding=(0, 3))
    facts.add_column(no_wrap=True)
    facts.add_column(overflow="fold")
    for row in rows:
        facts.add_row(f"  {row.label}", "\n".join(row.lines(names)))
    screen.print(_heading(title), facts, sep="\n")


def _print_list(screen: Console, review: Review, fail_on: Severity) -> None:
    """Too many tables for a column each, so a line each."""
    last = f"right in round {review.reports[0].analysis.dynamics.rounds:,}"
    listing = grid("table", "errors and warnings", "settles at", last, "deposit", "fee", left=2)
    for name, report in zip(summary.names(review), review.reports, strict=True):
        analysis = report.analysis
        grave = [each for each in report.findings if each.severity != Severity.NOTE]
        shown = report.findings if fail_on == Severity.NOTE else grave
        listing.add_row(
            name,
            Text(", ").join(Text(each.check.value, _COLOURS[each.severity]) for each in shown),
            accuracy(analysis.settled.accuracy if analysis.settled else 0.5),
            percent(analysis.dynamics.final),
            analysis.amount(report.table.deposit),
            analysis.amount(analysis.expected_fee),
        )
    screen.print("", listing, sep="\n")
    screen.print("\nThe fee is the expected one. For the details, pass --html or fewer tables.")
