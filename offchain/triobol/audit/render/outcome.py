"""An audit's first line. "Passed" never stands above bad news without saying so."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from triobol.audit.analysis import Analysis
from triobol.audit.checks.repeated_play import DRIFT_TOLERANCE
from triobol.audit.findings import Check, Finding, Severity, any_as_grave
from triobol.audit.wording import in_play
from triobol.formatting import count, percent

if TYPE_CHECKING:
    from triobol.audit.report import Report
    from triobol.audit.review import Review

# With fewer right verdicts than this, a pass says how many there are.
GOOD_VERDICTS = 0.9
# No one knows a prior more closely than this.
PRIOR_SLACK = 0.02


@dataclass(frozen=True)
class Outcome:
    tally: str
    """Such as "Passed: 2 warnings, 1 note"."""
    but: str
    """Such as ", but jurors give up working", or nothing."""
    tone: str
    """The colour: "failed", "warning" or "passed"."""


def outcome(review: Review, report: Report | None = None) -> Outcome:
    """Of the whole review, or of one of its tables."""
    findings = (report or review).findings
    if any_as_grave(findings, review.fail_on):
        return Outcome(f"Failed: {_tally(findings)}", "", "failed")
    said = reservations(review.reports if report is None else [report])
    return Outcome(
        f"Passed: {_tally(findings)}",
        f", but {_listed(said)}" if said else "",
        "warning" if said or any_as_grave(findings, Severity.WARNING) else "passed",
    )


def reservations(reports: Sequence[Report]) -> list[str]:
    """Results that fail no check, but that a user would not call a success."""
    found = {finding.check for report in reports for finding in report.findings}
    worst = min((report.analysis.dynamics for report in reports), key=lambda each: each.final)
    said = []
    if Check.EFFORT_DIES_OUT in found:
        said.append("jurors give up working")
    if worst.final < GOOD_VERDICTS or Check.VERDICTS_DRIFT in found:
        only = "only" if len(reports) == 1 else "as few as"
        said.append(f"{only} {in_play(worst, worst.final)} of verdicts end up right")
    served = filter(None, (report.analysis.worst_served for report in reports))
    choice, wins = min(served, key=lambda each: each[1], default=(0, 1.0))
    if wins < min(GOOD_VERDICTS, worst.final - DRIFT_TOLERANCE):
        said.append(f"choice {choice} wins only {percent(wins)} of the cases that it should")
    if any(_trails_the_usual_answer(report.analysis) for report in reports):
        said.append("always giving the commonest answer would be right more often")
    if any(_is_near_the_edge(report.analysis) for report in reports):
        said.append("a slightly different prior would make voting unread pay")
    if any(report.analysis.loss_among_misinformed for report in reports):
        said.append("the misinformed make serving a loss for everyone")
    elif Check.MISINFORMED in found:
        said.append("the misinformed keep votes below the equilibrium's accuracy")
    if Check.REFUSAL_PAYS in found:
        said.append("refusing pays better than work")
    if Check.GAS_LOSS in found:
        said.append("serving is a loss at today's gas price")
    elif any(report.analysis.leaves_nothing_for_gas for report in reports):
        said.append("jurors earn nothing to pay for gas")
    return said


def _trails_the_usual_answer(analysis: Analysis) -> bool:
    population, interval = analysis.assumptions.population, analysis.dynamics.intervals.get("final")
    at_best = analysis.dynamics.final if interval is None else float(interval.high)
    return population.is_lopsided and at_best < max(population.shares)


def _is_near_the_edge(analysis: Analysis) -> bool:
    share = analysis.assumptions.population.shares[0]
    # A share near 0 or 1 can be known more closely.
    slack = min(PRIOR_SLACK, min(share, 1 - share) / 5)
    return any(0 < end < 1 and abs(end - share) < slack for end in analysis.safe_prior or ())


def _listed(clauses: Sequence[str]) -> str:
    *first, last = clauses
    return f"{', '.join(first)}, and {last}" if first else last


def _tally(findings: Sequence[Finding]) -> str:
    found = Counter(finding.severity for finding in findings)
    counts = (count(found[severity], severity) for severity in Severity if found[severity])
    return ", ".join(counts) or "no findings"
