"""An audit in words: the sentences that the terminal and the page both show."""

from __future__ import annotations

from typing import TYPE_CHECKING

from triobol.amounts import format_ether
from triobol.audit.analysis import Analysis
from triobol.audit.findings import Check
from triobol.audit.wording import in_play, share_of_cases
from triobol.formatting import accuracy, count, hearing
from triobol.game.table import payment_runs
from triobol.text import printable

if TYPE_CHECKING:
    from triobol.audit.report import Report
    from triobol.audit.review import Review

TERMS = {
    "Unit of effort": "A fixed amount of a juror's work. Tables are written in multiples of what "
    "it costs her.",
    "Informed": "Effort leads an informed juror toward the truth, and a misinformed one away.",
    "Prior": "The share of cases in which choice 1 is right. If it lies far from even, a juror can "
    "do better by voting for the usual answer unread: without reading the case.",
    "Round": "One dispute in repeated play, where jurors respond to the votes that they have seen.",
    "Equilibrium": "A state in which no juror gains by changing what she does. It is stable if "
    "play returns to it after a small upset.",
    "Tipping point": "The accuracy of votes below which work stops paying, and fades away.",
    "Mirror image": "An equilibrium in which jurors work just as hard, and vote against what they "
    "find.",
}
ATTACKS = {
    "Bribe that tempts an honest majority": "The briber pays for each vote for his side. At this "
    "total, a bare majority stops working and takes it, though each expects the rest to be honest.",
    "Bribe that wins over any majority": "At this total, his side is the best vote for a bare "
    "majority, whatever they expect of the rest.",
    "Bribe covering losses": "He promises to make up what his voters would have earned on "
    "the other side, and a little more (the p + epsilon attack). He needs the budget only to be "
    "believed: if all accept, he owes just the cost shown.",
    "Splitting or hiding votes": "One person holds several seats, through several addresses. She "
    "reads the case once, may vote both ways, and may give up a deposit to keep a vote hidden.",
}


def names(review: Review) -> list[str]:
    """The tables' names, safe to show. Those that repeat get their size, or else a number."""
    if review.court is not None:
        return [hearing(place) for place in range(len(review.reports))]
    shown = [printable(report.table.name) for report in review.reports]
    sized = [
        f"{name}, {count(report.table.jurors, 'seat')}"
        for name, report in zip(shown, review.reports, strict=True)
    ]
    return [
        name if shown.count(name) == 1 else full if sized.count(full) == 1 else f"{name} ({place})"
        for place, (name, full) in enumerate(zip(shown, sized, strict=True), start=1)
    ]


def conclusion(report: Report) -> str:
    """What will happen under this table, in a few sentences."""
    return f"{_play(report)} {safe_prior(report.analysis)}"


def _play(report: Report) -> str:
    analysis, settled = report.analysis, report.analysis.settled
    found = {finding.check for finding in report.findings}
    dynamics = analysis.dynamics
    rounds = count(dynamics.rounds, "round")
    later = f"{in_play(dynamics, dynamics.final)} of verdicts are right after {rounds}"
    if worst := analysis.worst_served:
        later += f" ({in_play(dynamics, worst[1])} where choice {worst[0]} is right)"
    if settled is None:
        # Without a stable equilibrium, effort can still swing from round to round.
        if analysis.effort_survives_rounds > 0:
            return f"Jurors will not settle on doing the work, and {later}."
        if analysis.choices_differ or analysis.choices > 2:
            return f"Jurors will not do the work, and {later}."
        return "Jurors will not do the work, and verdicts will be coin tosses."
    if Check.BLIND_VOTING in found:
        play = f"Jurors gain by voting without reading the case, and {later}."
    elif shunned := analysis.overruling:
        play = f"Jurors gain by not voting for choice {shunned.signal}, even if they find it right."
    elif analysis.shortfall:
        play = "Work pays better than guessing, but serving at all is a loss, so jurors will leave."
    elif Check.EFFORT_DIES_OUT in found:
        play = f"Jurors work less and less, and {later}."
    elif Check.VERDICTS_DRIFT in found:
        play = f"Jurors work, but they can drift to the wrong side: {later}."
    elif analysis.has_stray_jurors:
        play = f"Informed jurors do the work, and {later}."
    else:
        play = (
            f"Jurors do the work. Votes are right with chance {accuracy(settled.accuracy)}, and "
            f"{later}. A dispute costs {analysis.worded(analysis.expected_fee)} on average."
        )
    if found & {Check.TARGET_MISSED, Check.UNSTABLE_TARGET}:
        return f"The table does not hold its target of {analysis.assumptions.target:g}. {play}"
    return play


def safe_prior(analysis: Analysis) -> str:
    """Always said, since a user who gave no prior may not know that hers matters."""
    safe, population = analysis.safe_prior, analysis.assumptions.population
    if safe is None:
        return "There is no prior under which work pays best."
    share = f"{100 * population.shares[0]:.3g}%"
    return f"Work beats voting unread while choice 1 is right in {share_of_cases(*safe)}" + (
        f" (with no --prior, {share} is assumed)." if population.prior is None else "."
    )


def not_analysed(analysis: Analysis) -> list[str]:
    """Where an analysis does not hold for this table or these cases, and so gives no number."""
    limits = {
        "The figures at equilibrium, and the bribes, assume that all jurors work. Here they gain "
        "by voting unread, so only repeated play shows what they do.": analysis.blind_gain > 0,
        "Every figure, those of repeated play too, has jurors vote for whatever they find. Here "
        "they gain by shunning a choice, so the figures flatter it.": bool(analysis.overruling),
        "The equilibria, margins, safe prior, expected fee and bribes take every juror as "
        "informed. With more than two choices the misinformed change them, and only repeated play "
        "and the figures that name the misinformed allow for that.": analysis.has_stray_jurors,
        "Equilibria in which jurors vote unread, or work for a false choice, are not "
        "listed.": not analysis.has_mirrors,
        "What one person gains with several seats is worked out for two choices "
        "only.": analysis.choices > 2,
        "With more than two choices, the bribes that hold in every tally are priced only for a "
        "table whose pay never falls as more jurors agree.": analysis.bribes.certain is None,
    }
    return [limit for limit, applies in limits.items() if applies]


def limits(review: Review) -> list[str]:
    """`not_analysed` for every table. A limit that is not shared names the tables that have it."""
    having: dict[str, list[str]] = {}
    for name, report in zip(names(review), review.reports, strict=True):
        for limit in not_analysed(report.analysis):
            having.setdefault(limit, []).append(name)
    return [
        limit if len(named) == len(review.reports) else f"{', '.join(named)}: {limit}"
        for limit, named in having.items()
    ]


def payment_headings(report: Report) -> list[str]:
    """For the columns of `payment_rows`."""
    units = ["units of effort", *(["ether"] if report.tables_wei else [])]
    if choices := report.table.choices:
        units = [f"choice {each + 1}, {unit}" for unit in units for each in range(choices)]
    return ["jurors who voted alike", *units]


def payment_rows(report: Report) -> list[tuple[str, ...]]:
    """Each run of equal payments: its span, the payment, and the exact ether if a unit is known.

    A table for each choice has a payment, and then the ether, for each choice in turn.
    """
    units, in_wei = report.table.entries.tolist(), report.tables_wei or ()
    return [
        (
            run.span,
            *(f"{each + 0.0:.7g}" for each in run.payment[: len(units)]),
            *map(format_ether, run.payment[len(units) :]),
        )
        for run in payment_runs(zip(*units, *in_wei, strict=True))
    ]
