"""Tables that were audited together, and whether they pass."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from triobol.audit.findings import Finding, Severity, any_as_grave, gravest_first
from triobol.audit.render.document import review_document
from triobol.audit.render.page import render_page

if TYPE_CHECKING:
    from triobol.audit.court import DeployedCourt
    from triobol.audit.report import Report


@dataclass(frozen=True)
class Review:
    """One table, rivals side by side, or a court with a table for each hearing."""

    reports: tuple[Report, ...]
    court: DeployedCourt | None = None
    court_findings: tuple[Finding, ...] = ()
    fail_on: Severity = Severity.ERROR

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Those of the court and of every table, gravest first."""
        of_tables = (found for report in self.reports for found in report.findings)
        return gravest_first((*self.court_findings, *of_tables))

    @property
    def passed(self) -> bool:
        """Whether no finding is as grave as `fail_on`."""
        return not any_as_grave(self.findings, self.fail_on)

    def document(self) -> dict[str, Any]:
        """What `triobol audit --json` prints."""
        return review_document(self)

    def html(self) -> str:
        """One page, with no script and nothing to fetch."""
        return render_page(self)
