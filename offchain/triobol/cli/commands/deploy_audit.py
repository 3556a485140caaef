"""The audit that stands between a table and a deployment."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from typing import Any

from triobol.audit import Finding, Severity, audit
from triobol.audit.court import CourtSettings, check_settings
from triobol.audit.render.document import finding_document
from triobol.chain.node import Node
from triobol.cli.flags.population import population_from
from triobol.cli.render.audit import print_findings
from triobol.cli.render.output import notice
from triobol.court.deployment.plan import CourtPlan
from triobol.court.deployment.verification import seed_delay
from triobol.errors import ImpossibleError
from triobol.formatting import count
from triobol.game.table import Table


class FailedAuditError(ImpossibleError):
    def __init__(self, errors: Sequence[str], findings: Sequence[Mapping[str, Any]]) -> None:
        super().__init__(
            f"The audit found {count(len(errors), 'error')} ({', '.join(dict.fromkeys(errors))}), "
            "so nothing was deployed. Mend the tables, or pass --force.",
            {"findings": findings},
        )


def audit_plan(
    arguments: Namespace, tables: Sequence[Table], plan: CourtPlan, node: Node, gas_price: int
) -> list[dict[str, Any]]:
    """Show the findings, and return them as JSON. `table` in each is its round, or None."""
    settings = CourtSettings(
        absence_penalty_wei=plan.absence_penalty,
        commit_period=plan.commit_period,
        reveal_period=plan.reveal_period,
        appeal_period=plan.appeal_period,
        wait_period=plan.wait_period,
        evidence_period=plan.evidence_period,
    )
    found: dict[int | None, Sequence[Finding]] = {
        round: audit(
            table,
            population=population_from(arguments, table),
            target=arguments.target,
            unit_wei=arguments.unit,
            absence_penalty_wei=plan.absence_penalty,
            initial_effort=arguments.initial_effort,
        ).findings
        for round, table in enumerate(tables)
    }
    found[None] = check_settings(settings, len(tables), gas_price)
    for round, findings in found.items():
        _show("the settings" if round is None else str(arguments.tables[round]), findings)
    if plan.randomness and (code := node.code(plan.randomness)) and seed_delay(code) is None:
        notice(f"The code at {plan.randomness} is not Triobol's. Its seeds will choose every jury.")
    documents = [
        {**finding_document(finding), "table": round}
        for round, findings in found.items()
        for finding in findings
    ]
    errors = [each["check"] for each in documents if each["severity"] == Severity.ERROR]
    if errors and not arguments.force:
        raise FailedAuditError(errors, documents)
    return documents


def _show(subject: str, findings: Sequence[Finding]) -> None:
    """Notes are left to `triobol audit` and to the record."""
    errors = [each for each in findings if each.severity is Severity.ERROR]
    warnings = [each for each in findings if each.severity is Severity.WARNING]
    outcome = count(len(errors), "error") if errors else "no errors"
    notice(f"Audit of {subject}: {outcome}, {count(len(warnings), 'warning')}.")
    print_findings([*errors, *warnings], stderr=True)
