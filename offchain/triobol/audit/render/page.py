"""An audit as one HTML page, with no script and nothing to fetch."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined

from triobol import formatting
from triobol.audit.remedies import TYPED
from triobol.audit.render import figures, summary
from triobol.audit.render.charts import charts
from triobol.audit.render.outcome import outcome
from triobol.version import VERSION

if TYPE_CHECKING:
    from triobol.audit.review import Review

# Hues in degrees, far apart for most kinds of colour vision. Further ones turn by the golden
# angle, so that neighbours differ too.
_HUES = (255, 55, 165, 335, 205, 95)
_GOLDEN_ANGLE = 137.5


def render_page(review: Review) -> str:
    environment = Environment(
        loader=PackageLoader("triobol.audit.render"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    plots = charts([report.analysis for report in review.reports])
    series = 1 + max(line.series for plot in plots for line in plot.lines)
    further = [round(_GOLDEN_ANGLE * place) % 360 for place in range(series)]
    return environment.get_template("report.html").render(
        review=review,
        names=summary.names(review),
        hues=[*_HUES, *further][:series],
        charts=plots,
        outcome=outcome,
        split_at_commands=TYPED.split,
        summary=summary,
        figures=figures,
        formatting=formatting,
        version=VERSION,
    )
