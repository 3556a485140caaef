"""An audit as one HTML page, with no script and nothing to fetch."""

import re

from jinja2 import Environment, PackageLoader, StrictUndefined

from triobol import formatting
from triobol.audit.court import Review
from triobol.audit.findings import Severity
from triobol.audit.render import summary
from triobol.audit.render.charts import charts
from triobol.version import VERSION

# Hues in degrees, far apart for most kinds of colour vision. More tables get an even sweep.
_HUES = (255, 55, 165, 335, 205, 95)
_FLAG = re.compile(r"(--[a-z-]+)")


def render_page(review: Review, fail_on: Severity = Severity.ERROR) -> str:
    environment = Environment(
        loader=PackageLoader("triobol.audit.render"),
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
        split_at_flags=_FLAG.split,
        summary=summary,
        wording=formatting,
        version=VERSION,
    )
