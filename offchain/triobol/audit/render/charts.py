"""The page's charts. Tables that are compared share each chart, with a colour for each.

A lone table has the first colour, and its choices take the next ones where they differ.
"""

from collections.abc import Sequence

import numpy as np

from triobol.audit.analysis import Analysis
from triobol.audit.render.line_chart import Axis, Dot, Guide, Line, Plot
from triobol.audit.render.prior_chart import prior_chart
from triobol.formatting import accuracy

_MOST_DOTS = 31
_MOST_TRUTHS = 5
# A curve that rises higher is cut off, so that its crossings of 1 stay legible.
_HIGHEST_GAIN = 6.0


def charts(analyses: Sequence[Analysis]) -> list[Plot]:
    wanted = [_payments, _curve, prior_chart, _verdicts, _effort]
    if any(analysis.dynamics.labels_differ for analysis in analyses):
        wanted.append(_unread)
    return [chart(analyses) for chart in wanted]


def _percent(share: float) -> str:
    return f"{100 * share:.0f}%"


def _payments(analyses: Sequence[Analysis]) -> Plot:
    unit, scale = analyses[0].currency
    sizes = {analysis.table.jurors for analysis in analyses}
    x_axis = Axis.spanning("jurors who voted alike", [0, max(sizes)], least_step=1)
    if len(sizes) > 1:
        x_axis = Axis.spanning("share of the jury that voted alike", [0, 1], _percent)
    lines, dots = [], []
    by_choice = len(analyses) == 1 and analyses[0].table.choices
    for place, analysis in enumerate(analyses):
        jurors, rows = analysis.table.jurors, analysis.table.entries
        places = np.arange(1, jurors + 1) / (jurors if len(sizes) > 1 else 1)
        for choice, payments in enumerate(rows, start=1):
            series = choice if by_choice else place
            lines.append(Line(series, places, payments * scale))
            for index in range(jurors if jurors <= _MOST_DOTS and len(rows) == 1 else 0):
                tip = f"{index + 1} of {jurors}: {analysis.amount(payments[index])}"
                dots.append(Dot(series, places[index], payments[index] * scale, tip))
    several = not by_choice and any(analysis.table.choices for analysis in analyses)
    return Plot(
        "The table",
        "What a juror is paid, by how many voted as she did, herself included."
        + (" A table with pay for each choice has a line for each." if several else ""),
        x_axis,
        Axis.spanning(f"payment ({unit})", np.hstack([0, *(line.ys for line in lines)])),
        lines,
        dots,
        [Guide("", y=0)],
        {choice: f"choice {choice}" for choice in range(1, (by_choice or 0) + 1)},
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
        + (" This leaves out voting unread." if any(each.blind_gain for each in analyses) else "")
        + (" Dots at one point share a disc." if len(analyses) > 1 else "")
        + (" The top of the curve is cut off." if gains.max() == _HIGHEST_GAIN else ""),
        Axis.spanning(
            "chance that a vote is right", [*(each.guess_accuracy for each in analyses), 1]
        ),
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
        if analysis.settled is not None and not analysis.blind_gain:
            level = getattr(analysis.settled, measure)
            lines.append(Line(series, rounds[[0, -1]], [level, level], "dashed"))
        lines.append(Line(series, rounds, getattr(analysis.dynamics, measure)))
    return lines


def _choices_to_follow(analysis: Analysis) -> Sequence[int]:
    if (worst := analysis.worst_served) is None:
        return ()
    return range(1, analysis.choices + 1) if analysis.choices <= _MOST_TRUTHS else worst[:1]


def _verdicts(analyses: Sequence[Analysis]) -> Plot:
    lines = _course(analyses, "verdict_accuracy")
    lone, thin = len(analyses) == 1, ""
    legend: dict[int, str] = {}
    for place, analysis in enumerate(analyses):
        for series, choice in enumerate(_choices_to_follow(analysis), start=1):
            wins = analysis.dynamics.verdict_accuracy_by_truth[:, choice - 1]
            (rounds,) = np.nonzero(~np.isnan(wins))
            lines.append(Line(series if lone else place, rounds, wins[rounds], "thin"))
            legend |= {0: "all cases", series: f"choice {choice} is right"} if lone else {}
            thin = " Each thin line is for the cases in which one choice is right."
    if thin and any(analysis.choices > _MOST_TRUTHS for analysis in analyses):
        thin += " Of many choices, only the one that fares worst is drawn."
    guesses = {analysis.guess_accuracy for analysis in analyses}
    ceilings = {analysis.dynamics.verdict_ceiling for analysis in analyses} - {1.0}
    return Plot(
        "Verdicts in repeated play",
        "In each round, jurors do what would have paid best before. Dashes mark the equilibrium."
        + thin,
        _rounds_axis(analyses),
        Axis.spanning(
            "verdicts that are right",
            np.hstack([max(min(guesses) - 0.1, 0), 1, *(line.ys for line in lines)]),
            _percent,
        ),
        lines,
        guides=[
            *(Guide("coin toss" if each == 0.5 else "a guess", y=each) for each in guesses),
            *(Guide("best possible", y=each) for each in ceilings),
        ],
        legend=legend,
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


def _unread(analyses: Sequence[Analysis]) -> Plot:
    return Plot(
        "Voting unread in repeated play",
        "How many jurors vote for a choice without reading the case.",
        _rounds_axis(analyses),
        Axis.spanning("share of jurors", [0, 1], _percent),
        [
            Line(series, np.arange(analysis.dynamics.rounds + 1), analysis.dynamics.unread)
            for series, analysis in enumerate(analyses)
        ],
    )
