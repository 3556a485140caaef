"""An audit as one HTML page, with no script and nothing to fetch."""

from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined

from triobol.amounts import format_ether
from triobol.audit import summary, wording
from triobol.audit.charts import charts
from triobol.audit.court import Review
from triobol.audit.findings import Severity
from triobol.audit.report import Report
from triobol.version import VERSION

# Hues in degrees, far apart for most kinds of colour vision. More tables get an even sweep.
_HUES = (255, 55, 165, 335, 205, 95)


def render_page(review: Review, fail_on: Severity = Severity.ERROR) -> str:
    environment = Environment(
        loader=PackageLoader("triobol.audit"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    tables = len(review.reports)
    sweep = [round(300 - 260 * place / tables) for place in range(tables)]
    return environment.get_template("report.html").render(
        review=review,
        names=summary.names(review),
        hues=_HUES[:tables] if tables <= len(_HUES) else sweep,
        charts=charts([report.analysis for report in review.reports]),
        outcome=lambda findings: summary.outcome(findings, fail_on),
        tone=lambda findings: summary.tone(findings, fail_on),
        fail_on=fail_on,
        payment_rows=_payment_rows,
        summary=summary,
        wording=wording,
        version=VERSION,
    )


def _payment_rows(report: Report) -> list[tuple[str, ...]]:
    """Each run of equal payments: its span, the payment, and the exact ether if a unit is known."""
    in_wei = report.payments_wei or (None,) * report.table.jurors
    rows, first = [], 1
    for (units, wei), run in groupby(zip(report.table.payments.tolist(), in_wei, strict=True)):
        last = first + len(list(run)) - 1
        span = f"{first}" if first == last else f"{first} to {last}"
        rows.append((span, f"{units + 0.0:.7g}", *([] if wei is None else [format_ether(wei)])))
        first = last + 1
    return rows
