"""An audit in the terminal. The conclusion comes first."""

from collections.abc import Iterable, Sequence
from textwrap import fill, wrap

from rich.console import Console
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from triobol.audit import Finding, Report, Review, Severity
from triobol.audit.remedies import TYPED
from triobol.audit.render import figures, summary
from triobol.audit.render.outcome import Outcome, outcome
from triobol.audit.wording import in_play
from triobol.cli.render.output import console, grid
from triobol.formatting import count
from triobol.text import printable

MOST_COLUMNS = 4
_COLOURS = {Severity.ERROR: "red", Severity.WARNING: "yellow", Severity.NOTE: "cyan"}
_TONES = {"failed": "red", "warning": "yellow", "passed": "green"}
_MEASURE = 100
_NARROWEST_LABEL = 24
_COLUMN_GAP = 3
_UNBROKEN = "\N{NO-BREAK SPACE}"


def screen_for_prose(*, stderr: bool = False) -> Console:
    screen = console(stderr=stderr)
    screen.width = min(screen.width, _MEASURE)
    return screen


def print_review(review: Review) -> None:
    screen, fail_on = screen_for_prose(), review.fail_on
    names, reports = summary.names(review), review.reports
    lone = len(reports) == 1
    subject = names[0] if lone else count(len(reports), "table")
    if review.court is not None:
        subject = f"court {review.court.address}"
    # Unwrapped, so that a script which reads the first line gets the whole of it.
    screen.print(_outcome(outcome(review), f" ({subject})"), soft_wrap=True)
    if review.court is None and len(reports) > MOST_COLUMNS:
        _print_list(screen, review, fail_on)
        return
    for name, report in zip(names, reports, strict=True):
        own = _outcome(outcome(review, report))
        lead = () if lone else ((f"\n{name}. ", "bold"), own, ".\n")
        screen.print(Text.assemble(*lead, summary.conclusion(report)))
    _print_findings(screen, review.court_findings, "Findings: the court")
    for name, report in zip(names, reports, strict=True):
        _print_findings(screen, report.findings, "Findings" if lone else f"Findings: {name}")
    if review.court is not None:
        _print_facts(screen, "Court", figures.court_rows(review.court), [])
    for first in range(0, len(reports), MOST_COLUMNS):
        part = slice(first, first + MOST_COLUMNS)
        print_figures(reports[part], names[part] if len(reports) > 1 else ())
    for name, report in zip(names, reports, strict=True):
        title = _heading("Equilibria" if lone else f"Equilibria: {name}")
        title.append(f" (for one juror, in {report.analysis.currency[0]})", "not bold")
        equilibria = grid(*figures.EQUILIBRIUM_HEADINGS, left=2)
        for row in figures.equilibrium_rows(report.analysis):
            equilibria.add_row(*row, style="bold" if row[0] == figures.SETTLES else None)
        screen.print(title, equilibria, sep="\n")
    if limits := summary.limits(review):
        screen.print(_heading("Not analysed"), Padding("\n".join(limits), (0, 0, 0, 2)), sep="\n")
    _print_facts(screen, "What was assumed", figures.assumptions(reports), names)
    terms = (summary.TERMS | summary.ATTACKS).items()
    _print_facts(screen, "Terms", [figures.Row(term, (meaning,)) for term, meaning in terms], [])
    if reports[0].tables_wei is None:
        screen.print(
            "\nAmounts are in units of effort. To see them in ether, say what a unit is worth, "
            "such as --unit 0.01ether."
        )


def print_findings(findings: Iterable[Finding], *, stderr: bool = False) -> None:
    """Each finding with its remedy, for another command that runs an audit."""
    for finding in findings:
        _print_finding(screen_for_prose(stderr=stderr), finding)


def print_figures(
    reports: Sequence[Report], names: Sequence[str] = (), topics: Iterable[str] | None = None
) -> None:
    """The figures on these topics, or on all, with a column for each table."""
    screen, by_topic = screen_for_prose(), figures.by_topic(reports)
    shown = {topic: by_topic[topic] for topic in topics or by_topic}
    columns = zip(*(row.values for rows in shown.values() for row in rows), strict=True)
    # The labels wrap before the figures do, since a number is hard to read in two pieces.
    room = screen.width - sum(max(map(len, values)) + _COLUMN_GAP for values in columns)
    sheet = grid("", *(names or [""]), left=1)
    sheet.show_header = bool(names)
    sheet.columns[0].no_wrap = True
    for place, (topic, rows) in enumerate(shown.items()):
        sheet.add_row(_heading(topic) if place else Text(topic, "bold"))
        for row in rows:
            sheet.add_row(_label(row.label, max(room, _NARROWEST_LABEL)), *row.values)
    screen.print("", sheet, sep="\n")


def _label(text: str, width: int) -> str:
    return fill(text, width, initial_indent="  ", subsequent_indent="    ")


def _outcome(result: Outcome, subject: str = "") -> Text:
    style = f"bold {_TONES[result.tone]}"
    return Text.assemble((result.tally, style), subject, (result.but, style))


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
        # A command stays on one line, however long, so that it can be pasted.
        glued = TYPED.sub(lambda typed: typed[0].replace(" ", _UNBROKEN), printable(text))
        width = max(screen.width - 2, 20)
        lines = wrap(glued, width, break_long_words=False, break_on_hyphens=False)
        shown = "\n".join(f"  {line}" for line in lines).replace(_UNBROKEN, " ")
        screen.print(Text(shown, style), soft_wrap=True)


def _print_facts(
    screen: Console, title: str, rows: Iterable[figures.Row], names: Sequence[str]
) -> None:
    facts = Grid.grid(padding=(0, 3))
    facts.add_column(no_wrap=True)
    facts.add_column(overflow="fold")
    for row in rows:
        facts.add_row(_label(row.label, screen.width // 3), "\n".join(row.lines(names)))
    screen.print(_heading(title), facts, sep="\n")


def _print_list(screen: Console, review: Review, fail_on: Severity) -> None:
    """Too many tables for a column each, so a line each."""
    last = f"verdicts right in round {review.reports[0].analysis.dynamics.rounds:,}"
    listing = grid(
        "table", "errors and warnings", last, "safe prior", "deposit", "expected fee", left=2
    )
    for name, report in zip(summary.names(review), review.reports, strict=True):
        analysis = report.analysis
        grave = [each for each in report.findings if each.severity != Severity.NOTE]
        shown = report.findings if fail_on == Severity.NOTE else grave
        listing.add_row(
            name,
            Text(", ").join(Text(each.check.value, _COLOURS[each.severity]) for each in shown),
            in_play(analysis.dynamics, analysis.dynamics.final),
            figures.safe_prior(analysis),
            analysis.amount(report.table.deposit),
            analysis.amount(analysis.expected_fee),
        )
    screen.print("", listing, sep="\n")
    screen.print("\nFor the details, audit fewer tables at once, or add --html report.html.")
