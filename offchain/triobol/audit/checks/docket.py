"""Checks that matter once one choice is right more often than another, or there are over two."""

from triobol.audit.analysis import Analysis
from triobol.audit.findings import Check, Finding
from triobol.audit.remedies import redesign, rounded_up
from triobol.audit.wording import share_of_cases
from triobol.formatting import accuracy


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


def shunned_choice(analysis: Analysis) -> Finding | None:
    """Repeated play cannot show this: its jurors treat whatever they find alike."""
    found, shares = analysis.overruling, analysis.assumptions.population.shares
    if found is None:
        return None
    advice = "Pay more for being right about a rare choice, with a table for each"
    if not analysis.assumptions.population.is_lopsided:
        advice = "Use a table under which a juror votes for what she finds"
    return Finding(
        Check.SHUNNED_CHOICE,
        f"A juror who reads the case and finds choice {found.signal} right still does better to "
        f"vote for choice {found.vote}, by {analysis.worded(found.gain)} over all disputes. So "
        f"choice {found.signal}, which is right in {share_of_cases(shares[found.signal - 1])}, "
        "will lose the cases that it should win.",
        f"{advice}: {redesign(analysis)}.",
        {"choice": found.signal, "preferred_choice": found.vote, "gain": found.gain},
    )


def misinformed(analysis: Analysis) -> Finding | None:
    """The other checks of the equilibrium take every juror as informed, as the designer does."""
    settled, real = analysis.settled, analysis.with_misinformed
    if settled is None or not analysis.has_stray_jurors:
        return None
    outcome, numbers = "no one keeps working", {"accuracy": analysis.guess_accuracy}
    if real is not None:
        least, most = (end(play.utility for play in real.plays) for end in (min, max))
        outcome = (
            f"votes are right with chance {accuracy(real.accuracy)} and not "
            f"{accuracy(settled.accuracy)}. The best-off juror then nets {analysis.worded(most)}, "
            f"and the worst-off {analysis.amount(least)}"
        )
        numbers = {"accuracy": real.accuracy, "least_utility": least, "most_utility": most}
    share = 1 - analysis.assumptions.population.informed_share
    top_up = ""
    if loss := analysis.loss_among_misinformed:
        top_up = f" So that the informed break even, add {rounded_up(loss):f} to every payment."
    return Finding(
        Check.MISINFORMED,
        f"{100 * share:.3g}% of these jurors are misinformed. With over two choices, voting "
        f"against what they find does not lead them to the truth, so {outcome}.",
        "Rely on the verdicts in repeated play, and seat more jurors if too few are right."
        f"{top_up} If effort misleads none of your jurors, add '--informed 1' to 'triobol audit'.",
        numbers,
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


CHECKS = (blind_voting, shunned_choice, misinformed, even_rivals)
