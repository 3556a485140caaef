"""An audit as JSON. Amounts are in units of effort, unless the key ends in `_wei`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from triobol.audit.analysis import Analysis
from triobol.audit.findings import Check, Finding, Severity
from triobol.audit.render.outcome import reservations
from triobol.audit.render.summary import not_analysed
from triobol.files.atomic import FORMAT
from triobol.files.populations import population_document
from triobol.game.mixed_equilibria import MixedEquilibrium
from triobol.game.settlement import deposit_wei, dispute_fee_wei, fee_wei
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
    analysis, table, holders = report.analysis, report.table, report.analysis.holders
    return {
        "name": table.name,
        "jurors": table.jurors,
        "choices": analysis.choices,
        "prior": analysis.assumptions.population.prior_document,
        "safe_prior": analysis.safe_prior and list(analysis.safe_prior),
        "findings": [finding_document(found) for found in report.findings],
        "deposit": table.deposit,
        # With two choices and one table, this key has always left out refusals.
        "worst_case_fee": table.fee if analysis.has_mirrors else analysis.dispute_fee,
        "dispute_fee": analysis.dispute_fee,
        "expected_fee": analysis.expected_fee,
        "simple": all(found.check != Check.NOT_SIMPLE for found in report.findings),
        "monotone": table.is_monotone,
        "tipping_point": analysis.tipping_point,
        "cost_margin": analysis.cost_margin,
        "profit_margin": analysis.profit_margin,
        "accuracy_ceiling": analysis.accuracy_ceiling,
        "verdict_ceiling": analysis.dynamics.verdict_ceiling,
        "equilibria": [_equilibrium(each, analysis) for each in analysis.equilibria],
        "trivial_equilibrium": None if table.choices else _trivial(analysis),
        "mirror_equilibria": [_mirror(each) for each in reversed(analysis.mirrored)]
        if analysis.has_mirrors
        else None,
        "with_misinformed": _with_misinformed(analysis),
        "voting_unread": _voting_unread(analysis),
        "dynamics": {
            "effort_survives_rounds": analysis.effort_survives_rounds,
            **analysis.dynamics.describe(),
        },
        "bribes": asdict(analysis.bribes),
        "bribes_by_choice": [asdict(each) for each in analysis.bribes_by_choice],
        "holders": None if holders is None else [asdict(holder) for holder in holders],
        "not_analysed": not_analysed(analysis),
        "assumptions": _assumptions(analysis),
        **_payments("", table.entries.tolist()),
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


def _payments(suffix: str, rows: Sequence[Sequence[object]]) -> dict[str, Any]:
    if len(rows) == 1:
        return {f"payments{suffix}": rows[0]}
    return {f"payments_by_choice{suffix}": rows}


def _trivial(analysis: Analysis) -> dict[str, Any]:
    return {
        "accuracy": analysis.guess_accuracy,
        "stable": True,
        "effort": 0.0,
        "verdict_accuracy": analysis.guess_accuracy,
        "expected_payment": analysis.idle_payment,
        "utility": analysis.idle_payment,
    }


def _with_misinformed(analysis: Analysis) -> dict[str, Any] | None:
    if not analysis.has_stray_jurors:
        return None
    found = analysis.with_misinformed
    return _trivial(analysis) if found is None else _figures(found)


def _voting_unread(analysis: Analysis) -> dict[str, Any] | None:
    """For the juror who is most tempted, where play settles."""
    tempted = analysis.temptation
    if tempted is None:
        return None
    return {
        "working_utility": tempted.work,
        "unread_utilities": tempted.unread.tolist(),
        "gain": tempted.gain,
    }


def _figures(equilibrium: MixedEquilibrium) -> dict[str, Any]:
    names = ("accuracy", "stable", "effort", "verdict_accuracy", "expected_payment", "utility")
    return {name: getattr(equilibrium, name) for name in names}


def _equilibrium(equilibrium: MixedEquilibrium, analysis: Analysis) -> dict[str, Any]:
    names = ("accuracy", "effort", "expected_payment", "utility", "regret")
    overruling = analysis.overruling_at(equilibrium)
    gains = (analysis.unread_gain_at(equilibrium), overruling.gain if overruling else 0.0)
    return {
        **_figures(equilibrium),
        "settled": equilibrium is analysis.settled,
        "regret": max(equilibrium.regret, *gains),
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
        **{key: value for key, value in vars(assumed).items() if key != "population_flags"},
        "population": population_document(assumed.population),
        "unit_wei": _wei(assumed.unit_wei),
        "gas_price_wei": _wei(assumed.gas_price_wei),
    }


def _wei(amount: int | None) -> str | None:
    return None if amount is None else str(amount)


def _in_wei(report: Report) -> dict[str, Any]:
    tables_wei = report.tables_wei
    if tables_wei is None:
        return {}
    fee = dispute_fee_wei(tables_wei, report.analysis.choices)
    return {
        "unit_wei": str(report.analysis.assumptions.unit_wei),
        "deposit_wei": str(deposit_wei(tables_wei)),
        "worst_case_fee_wei": str(fee_wei(tables_wei[0]) if report.analysis.has_mirrors else fee),
        "dispute_fee_wei": str(fee),
        "break_even_gas_price_wei": _wei(report.analysis.break_even_gas_price_wei),
        **_payments("_wei", [list(map(str, row)) for row in tables_wei]),
    }


def _court(court: DeployedCourt) -> dict[str, Any]:
    return {
        "address": court.address,
        "chain_id": court.chain_id,
        "randomness": court.randomness,
        "randomness_source": court.randomness_source,
        "first_release": court.first_release,
        **asdict(court.settings),
        "absence_penalty_wei": str(court.settings.absence_penalty_wei),
        "refusal_pay_wei": str(court.settings.refusal_pay_wei),
        "keeper_pay_wei": str(court.settings.keeper_pay_wei),
        "fees_wei": list(map(str, court.fees_wei)),
        "deposits_wei": list(map(str, court.deposits_wei)),
        "gas_price_wei": str(court.gas_price_wei),
    }
