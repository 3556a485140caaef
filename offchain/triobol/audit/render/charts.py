"""The page's four charts. Tables that are compared share each chart."""

from collections.abc import Sequence

import numpy as np

from triobol.audit.analysis import Analysis
from triobol.audit.render.line_chart import Axis, Dot, Guide, Line, Plot
from triobol.formatting import accuracy

_MOST_DOTS = 31
# A curve that rises higher is cut off, so that its crossings of 1 stay legible.
_HIGHEST_GAIN = 6.0


def charts(analyses: Sequence[Analysis]) -> list[Plot]:
    return [chart(analyses) for chart in (_payments, _curve, _verdicts, _effort)]


def _percent(share: float) -> str:
    return f"{100 * share:.0f}%"


def _payments(analyses: Sequence[Analysis]) -> Plot:
    unit, scale = analyses[0].currency
    sizes = {analysis.table.jurors for analysis in analyses}
    x_axis = Axis.spanning("jurors who voted alike", [0, max(sizes)], least_step=1)
    if len(sizes) > 1:
        x_axis = Axis.spanning("share of the jury that voted alike", [0, 1], _percent)
    lines, dots = [], []
    for series, analysis in enumerate(analyses):
        jurors, payments = analysis.table.jurors, analysis.table.payments
        places = np.arange(1, jurors + 1) / (jurors if len(sizes) > 1 else 1)
        lines.append(Line(series, places, payments * scale))
        for index in range(jurors if jurors <= _MOST_DOTS else 0):
            tip = f"{index + 1} of {jurors}: {analysis.amount(payments[index])}"
            dots.append(Dot(series, places[index], payments[index] * scale, tip))
    return Plot(
        "The table",
        "What a juror is paid, by how many voted as she did, herself included.",
        x_axis,
        Axis.spanning(f"payment ({unit})", np.hstack([0, *(line.ys for line in lines)])),
        lines,
        dots,
        [Guide("", y=0)],
    )


def _curve(analyses: Sequence[Analysis]) -> Plot:
    lines, dots = [], []
    for series, analysis in enumerate(analyses):
        lines.append(Line(series, analysis.curve.accuracies, analysis.curve.gains))
        for each in analysis.equilibria:
            if each.is_aligned:
                tip = f"{'stable' if each.stable else 'unstable'} at {accuracy(each.accuracy)}"
                dots.append(Dot(series, each.accuracy, 1, tip, hollow=not each.stable))
    gains = np.clip(np.hstack([0, 1.2, *(line.ys for line in lines)]), -2, _HIGHEST_GAIN)
    targets = {analysis.assumptions.target for analysis in analyses} - {None}
    return Plot(
        "When more work pays",
        "Above 1, extra effort earns more than it costs, so jurors work harder. Play returns to a "
        "filled dot, and runs away from a hollow one."
        + (" Dots at one point share a disc." if len(analyses) > 1 else "")
        + (" The top of the curve is cut off." if gains.max() == _HIGHEST_GAIN else ""),
        Axis.spanning("chance that a vote is right", [0.5, 1]),
        Axis.spanning("what extra effort earns, over its cost", gains),
        lines,
        dots,
        [Guide("", y=1), *(Guide("target", x=target) for target in targets if len(targets) == 1)],
    )


def _rounds_axis(analyses: Sequence[Analysis]) -> Axis:
    return Axis.spanning("round", [0, analyses[0].dynamics.rounds], least_step=1)


def _course(analyses: Sequence[Analysis], measure: str) -> list[Line]:
    """A measure round by round and, dashed, its value at the settled equilibrium."""
    lines = []
    for series, analysis in enumerate(analyses):
        rounds = np.arange(analysis.dynamics.rounds + 1)
        if analysis.settled is not None:
            level = getattr(analysis.settled, measure)
            lines.append(Line(series, rounds[[0, -1]], [level, level], dashed=True))
        lines.append(Line(series, rounds, getattr(analysis.dynamics, measure)))
    return lines


def _verdicts(analyses: Sequence[Analysis]) -> Plot:
    lines = _course(analyses, "verdict_accuracy")
    ceilings = {analysis.dynamics.verdict_ceiling for analysis in analyses} - {1.0}
    return Plot(
        "Verdicts in repeated play",
        "In each round, jurors do what would have paid best before. Dashes mark the equilibrium.",
        _rounds_axis(analyses),
        Axis.spanning(
            "verdicts that are right", np.hstack([0.4, 1, *(line.ys for line in lines)]), _percent
        ),
        lines,
        guides=[Guide("coin toss", y=0.5), *(Guide("best possible", y=each) for each in ceilings)],
    )


def _effort(analyses: Sequence[Analysis]) -> Plot:
    lines = _course(analyses, "effort")
    return Plot(
        "Effort in repeated play",
        "How hard a juror works on each dispute, on average. Dashes mark the equilibrium.",
        _rounds_axis(analyses),
        Axis.spanning("units of effort", np.hstack([0, *(line.ys for line in lines)])),
        lines,
    )
