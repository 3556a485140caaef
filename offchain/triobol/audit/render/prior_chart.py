"""The chart of what working and voting unread earn, against the prior."""

from collections.abc import Sequence

import numpy as np

from triobol.audit.analysis import Analysis
from triobol.audit.attacks.voting_unread import Temptation
from triobol.audit.render.line_chart import Axis, Dot, Guide, Line, Plot

_SHARES = np.linspace(0, 1, 41).tolist()


def prior_chart(analyses: Sequence[Analysis]) -> Plot:
    lone, (unit, scale) = len(analyses) == 1, analyses[0].currency
    lines, dots = [], []
    for place, analysis in enumerate(analyses):
        earnings = _earnings(analysis)
        shares = sorted(earnings)
        found = [earnings[share] for share in shares]
        lines.append(Line(place, shares, [each.work * scale for each in found]))
        if lone:
            lines.append(Line(1, shares, [each.unread[0] * scale for each in found]))
            lines.append(Line(2, shares, [each.unread[1:].max() * scale for each in found]))
        else:
            lines.append(Line(place, shares, [each.best_unread * scale for each in found], "thin"))
        for end in analysis.safe_prior or ():
            if 0 < end < 1 and end in earnings:
                tip = f"the safe range ends at {end:.4f}"
                dots.append(Dot(place, end, earnings[end].work * scale, tip))
    priors = {analysis.assumptions.population.shares[0] for analysis in analyses}
    other = "choice 2" if analyses[0].choices == 2 else "the best other choice"
    legend = {0: "working", 1: "choice 1 unread", 2: f"{other} unread"}
    return Plot(
        "When reading the case pays",
        _caption(analyses, any(np.size(line.xs) for line in lines)),
        Axis.spanning("share of cases in which choice 1 is right", [0, 1]),
        Axis.spanning(f"pay less effort ({unit})", np.hstack([0, *(line.ys for line in lines)])),
        lines,
        dots,
        [Guide("", y=0), *(Guide("prior", x=prior) for prior in priors if len(priors) == 1)],
        legend if lone else {},
        analyses[0].safe_prior if lone else None,
    )


def _earnings(analysis: Analysis) -> dict[float, Temptation]:
    """By the share of choice 1, wherever work is a stable equilibrium."""
    own = analysis.assumptions.population.shares[0]
    # Outward from the audited prior, since each equilibrium is found from its neighbour.
    shares = sorted({*_SHARES, *(analysis.safe_prior or ())}, key=lambda share: abs(share - own))
    found = {share: analysis.across_priors.options(share) for share in shares}
    return {share: Temptation.greatest(each) for share, each in found.items() if each is not None}


def _caption(analyses: Sequence[Analysis], is_drawn: bool) -> str:
    if not is_drawn:
        return "There is nothing to draw, since jurors keep working under no prior."
    caption = "What one juror nets while the others work. "
    if len(analyses) > 1:
        caption += "Thick lines are for working, and thin ones for her best vote unread."
    elif analyses[0].safe_prior is None:
        caption += "Work pays best under no prior."
    else:
        caption += "Work pays best in the shaded range."
    if any(analysis.choices > 2 for analysis in analyses):
        caption += " The other choices keep their proportions."
    return caption
