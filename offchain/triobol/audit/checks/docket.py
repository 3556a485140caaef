"""Checks that matter once one choice is right more often than another, or there are over two."""

from triobol.audit.analysis import Analysis
from triobol.audit.findings import Check, Finding
from triobol.audit.remedies import redesign
from triobol.audit.wording import share_of_cases


def blind_voting(analysis: Analysis) -> Finding | None:
    tempted, safe = analysis.temptation, analysis.safe_prior
    share, groups = analysis.assumptions.population.shares[0], analysis.jury.groups
    numbers = {"prior": share}
    if tempted is not None and analysis.blind_gain:
        who = "A juror" if len(groups) == 1 else f"A juror of class {groups[tempted.group].name!r}"
        what = (
            f"{who} gains by voting for choice {tempted.choice} without reading the case, even if "
            f"all the others work. That nets her {analysis.worded(tempted.best_unread)}, against "
            f"{analysis.amount(tempted.work)} for working."
        )
        numbers |= {
            "choice": tempted.choice,
            "unread_utility": tempted.best_unread,
            "working_utility": tempted.work,
            "gain": tempted.gain,
        }
    elif tempted is None and safe is not None and not safe[0] <= share <= safe[1]:
        what = "These tables suit another prior, and here jurors will vote without reading."
    else:
        return None
    where = "There is no prior under which work pays best."
    if safe is not None:
        where = (
            f"Work pays best only while choice 1 is right in {share_of_cases(*safe)}, and "
            f"here it is right in {100 * share:.7g}%."
        )
    advice = "Pay more for being right about a rare choice, with a table for each"
    if analysis.table.choices:
        advice = "Check the prior. If it is right, design the tables for it"
    return Finding(
        Check.BLIND_VOTING, f"{what} {where}", f"{advice}: {redesign(analysis)}.", numbers
    )


def even_rivals(analysis: Analysis) -> Finding | None:
    if analysis.choices == 2 or analysis.assumptions.population.rival_concentration is not None:
        return None
    return Finding(
        Check.EVEN_RIVALS,
        "This audit spreads wrong votes evenly over the wrong choices. Real ones tend to gather on "
        "one rival, which then beats the truth more often, so these verdicts are flattering.",
        "Fit your jurors' past votes with the calibrate command, and give its file as "
        "--population.",
    )


CHECKS = (blind_voting, even_rivals)
