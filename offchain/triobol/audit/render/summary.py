"""An audit in words: the sentences that the terminal and the page both show."""

from __future__ import annotations

from typing import TYPE_CHECKING

from triobol.amounts import format_ether
from triobol.audit.findings import Check
from triobol.formatting import accuracy, count, hearing, percent
from triobol.game.table import payment_runs
from triobol.text import printable

if TYPE_CHECKING:
    from triobol.audit.report import Report
    from triobol.audit.review import Review

TERMS = {
    "Unit of effort": "A fixed amount of a juror's work. Tables are written in multiples of what "
    "it costs her.",
    "Informed": "Effort leads an informed juror toward the truth, and a misinformed one away.",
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
    analysis, settled = report.analysis, report.analysis.settled
    found = {finding.check for finding in report.findings}
    later = (
        f"{percent(analysis.dynamics.final)} of verdicts are right after "
        f"{count(analysis.dynamics.rounds, 'round')}"
    )
    if settled is None:
        # Without a stable equilibrium, effort can still swing from round to round.
        if analysis.effort_survives_rounds > 0:
            return f"Jurors will not settle on doing the work, and {later}."
        return "Jurors will not do the work, and verdicts will be coin tosses."
    if Check.UNPROFITABLE in found:
        play = "Work pays better than guessing, but serving at all is a loss, so jurors will leave."
    elif Check.EFFORT_DIES_OUT in found:
        play = f"Jurors work less and less, and {later}."
    elif Check.VERDICTS_DRIFT in found:
        play = f"Jurors work, but they can drift to the wrong side: {later}."
    else:
        play = (
            f"Jurors do the work. Votes are right with chance {accuracy(settled.accuracy)}, and "
            f"{later}. A dispute costs {analysis.worded(analysis.expected_fee)} on average."
        )
    if found & {Check.TARGET_MISSED, Check.UNSTABLE_TARGET}:
        return f"The table does not hold its target of {analysis.assumptions.target:g}. {play}"
    return play


def payment_rows(report: Report) -> list[tuple[str, ...]]:
    """Each run of equal payments: its span, the payment, and the exact ether if a unit is known."""
    in_wei = report.payments_wei or (None,) * report.table.jurors
    rows = []
    for run in payment_runs(zip(report.table.payments.tolist(), in_wei, strict=True)):
        units, wei = run.payment
        rows.append((run.span, f"{units + 0.0:.7g}", *([] if wei is None else [format_ether(wei)])))
    return rows
