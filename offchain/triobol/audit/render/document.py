"""An audit as JSON. Amounts are in units of effort, unless the key ends in `_wei`."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from triobol.audit.analysis import Analysis
from triobol.audit.findings import Finding, Severity
from triobol.audit.render.outcome import reservations
from triobol.files.atomic import FORMAT
from triobol.files.populations import population_document
from triobol.game.mixed_equilibria import MixedEquilibrium
from triobol.game.settlement import fee_wei, worst_loss_wei
from triobol.version import VERSION

if TYPE_CHECKING:
    from triobol.audit.court import DeployedCourt
    from triobol.audit.report import Report
    from triobol.audit.review import Review


def review_document(review: Review) -> dict[str, Any]:
    """One table's keys at the top level; several under `tables`. A court has both."""
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "passed": review.passed,
        "fail_on": review.fail_on.value,
        "reservations": reservations(review.reports),
    }
    tables = [report_document(report) for report in review.reports]
    if review.court is None and len(tables) == 1:
        return {**document, **tables[0]}
    findings = [{**finding_document(found), "table": None} for found in review.court_findings]
    for place, table in enumerate(tables):
        findings += [{**found, "table": place} for found in table["findings"]]
    findings.sort(key=lambda found: Severity(str(found["severity"])).rank)
    if review.court is not None:
        document |= {**tables[0], "court": _court(review.court)}
    return {**document, "findings": findings, "tables": tables}


def report_document(report: Report) -> dict[str, Any]:
    analysis, table = report.analysis, report.table
    return {
        "name": table.name,
        "jurors": table.jurors,
        "findings": [finding_document(found) for found in report.findings],
        "deposit": table.deposit,
        "worst_case_fee": table.fee,
        "expected_fee": analysis.expected_fee,
        "simple": table.is_simple,
        "monotone": table.is_monotone,
        "tipping_point": analysis.tipping_point,
        "cost_margin": analysis.cost_margin,
        "profit_margin": analysis.profit_margin,
        "accuracy_ceiling": analysis.accuracy_ceiling,
        "verdict_ceiling": analysis.jury.difficulty.verdict_ceiling,
        "equilibria": [_equilibrium(each, analysis) for each in analysis.equilibria],
        "trivial_equilibrium": {
            "accuracy": 0.5,
            "stable": True,
            "effort": 0.0,
            "verdict_accuracy": 0.5,
            "expected_payment": analysis.idle_payment,
            "utility": analysis.idle_payment,
        },
        "mirror_equilibria": [_mirror(each) for each in reversed(analysis.equilibria)],
        "dynamics": {
            "effort_survives_rounds": analysis.effort_survives_rounds,
            **analysis.dynamics.describe(),
        },
        "bribes": asdict(analysis.bribes),
        "holders": [asdict(holder) for holder in analysis.holders],
        "assumptions": _assumptions(analysis),
        "payments": table.payments.tolist(),
        **_in_wei(report),
    }


def finding_document(finding: Finding) -> dict[str, Any]:
    return {
        "check": finding.check.value,
        "severity": finding.severity.value,
        "message": finding.message,
        "remedy": finding.remedy,
        "numbers": dict(finding.numbers),
    }


def _figures(equilibrium: MixedEquilibrium) -> dict[str, Any]:
    names = ("accuracy", "stable", "effort", "verdict_accuracy", "expected_payment", "utility")
    return {name: getattr(equilibrium, name) for name in names}


def _equilibrium(equilibrium: MixedEquilibrium, analysis: Analysis) -> dict[str, Any]:
    names = ("accuracy", "effort", "expected_payment", "utility", "regret")
    return {
        **_figures(equilibrium),
        "settled": equilibrium is analysis.settled,
        "regret": equilibrium.regret,
        "groups": [
            {
                "name": play.group.name,
                "seats": play.group.seats,
                **{name: getattr(play, name) for name in names},
            }
            for play in equilibrium.plays
        ],
    }


def _mirror(equilibrium: MixedEquilibrium) -> dict[str, Any]:
    return {
        **_figures(equilibrium),
        "accuracy": 1 - equilibrium.accuracy,
        "verdict_accuracy": 1 - equilibrium.verdict_accuracy,
    }


def _assumptions(analysis: Analysis) -> dict[str, Any]:
    assumed = analysis.assumptions
    return {
        **vars(assumed),
        "population": population_document(assumed.population),
        "unit_wei": _wei(assumed.unit_wei),
        "gas_price_wei": _wei(assumed.gas_price_wei),
    }


def _wei(amount: int | None) -> str | None:
    return None if amount is None else str(amount)


def _in_wei(report: Report) -> dict[str, Any]:
    if report.payments_wei is None:
        return {}
    return {
        "unit_wei": str(report.analysis.assumptions.unit_wei),
        "deposit_wei": str(worst_loss_wei(report.payments_wei)),
        "worst_case_fee_wei": str(fee_wei(report.payments_wei)),
        "break_even_gas_price_wei": _wei(report.analysis.break_even_gas_price_wei),
        "payments_wei": [str(payment) for payment in report.payments_wei],
    }


def _court(court: DeployedCourt) -> dict[str, Any]:
    return {
        "address": court.address,
        "chain_id": court.chain_id,
        "randomness": court.randomness,
        **asdict(court.settings),
        "absence_penalty_wei": str(court.settings.absence_penalty_wei),
        "refusal_pay_wei": str(court.settings.refusal_pay_wei),
        "keeper_pay_wei": str(court.settings.keeper_pay_wei),
        "gas_price_wei": str(court.gas_price_wei),
    }
