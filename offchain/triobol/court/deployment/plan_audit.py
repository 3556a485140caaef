"""The audit that stands between a plan and its deployment."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from triobol.audit import Finding, Severity, audit
from triobol.audit.court import CourtSettings, check_settings, in_court
from triobol.audit.render.document import finding_document
from triobol.court.deployment.plan import CourtPlan
from triobol.errors import ImpossibleError, TriobolWarning
from triobol.formatting import count
from triobol.game.population import Population
from triobol.game.table import Table


@dataclass(frozen=True, slots=True)
class HearingTable:
    """One hearing's table, what messages call it, and the jurors that it is audited for."""

    table: Table
    label: str
    population: Population
    target: float | None
    initial_effort: float
    population_flags: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class AuditedPart:
    """The findings about the table of one hearing, or about the settings if `hearing` is None."""

    label: str
    hearing: int | None
    findings: tuple[Finding, ...]
    expected_pay: float | None = None
    """A seat's, in units of effort, where play settles."""

    def of_severity(self, severity: Severity) -> list[Finding]:
        return [each for each in self.findings if each.severity is severity]


class FailedAuditError(ImpossibleError):
    """The audit found an error, so nothing was deployed. `findings` has all that it found."""

    def __init__(self, parts: Sequence[AuditedPart]) -> None:
        self.findings = tuple(each for part in parts for each in part.findings)
        errors = [each.check for part in parts for each in part.of_severity(Severity.ERROR)]
        super().__init__(
            f"The audit found {count(len(errors), 'error')} ({', '.join(dict.fromkeys(errors))}), "
            "so nothing was deployed. Mend the tables, or deploy them as they are with --force.",
            {"findings": findings_document(parts)},
        )


def audit_plan(
    plan: CourtPlan, hearings: Sequence[HearingTable], unit_wei: int, gas_price: int
) -> list[AuditedPart]:
    """Each table as the court will hold it, rounded to wei, and then the settings."""
    settings = CourtSettings(
        absence_penalty_wei=plan.absence_penalty,
        commit_period=plan.commit_period,
        reveal_period=plan.reveal_period,
        appeal_period=plan.appeal_period,
        wait_period=plan.wait_period,
        evidence_period=plan.evidence_period,
        choices=plan.choices,
        refusal_pay_wei=plan.refusal_pay,
        keeper_pay_wei=plan.keeper_pay,
        beneficiary=plan.beneficiary,
    )
    parts = []
    for number, hearing in enumerate(hearings):
        report = audit(
            hearing.table,
            population=hearing.population,
            target=hearing.target,
            unit_wei=unit_wei,
            absence_penalty_wei=plan.absence_penalty,
            initial_effort=hearing.initial_effort,
            population_flags=hearing.population_flags,
        )
        report = in_court(report, settings, gas_price).lenient()
        pay = report.analysis.expected_fee / hearing.table.jurors
        parts.append(AuditedPart(hearing.label, number, report.findings, pay))
    findings = check_settings(settings, len(hearings), gas_price)
    return [*parts, AuditedPart("the settings", None, findings)]


def findings_document(parts: Sequence[AuditedPart]) -> list[dict[str, Any]]:
    return [
        {**finding_document(finding), "table": part.hearing}
        for part in parts
        for finding in part.findings
    ]


def warn_of_findings(part: AuditedPart) -> None:
    """For a caller who does not ask for the findings, and should still hear of the grave ones."""
    for finding in part.findings:
        if finding.severity is not Severity.NOTE:
            message = f"Audit of {part.label}: {finding.check}. {finding.message} {finding.remedy}"
            warnings.warn(message, TriobolWarning, stacklevel=5)
