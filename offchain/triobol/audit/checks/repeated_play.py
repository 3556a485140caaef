"""What happens round after round, when each juror responds to the votes that she has seen."""

import math

from triobol.audit.analysis import Analysis
from triobol.audit.findings import Check, Finding
from triobol.audit.remedies import design_for_verdicts, redesign, rounded_up
from triobol.audit.wording import in_play, last_verdicts
from triobol.formatting import percent
from triobol.game.population import Feedback
from triobol.simulate import Simulation

DRIFT_TOLERANCE = 0.05
# Verdicts that are right less often than this are little better than a toss of a coin.
COIN_TOSS = 0.6
_SAME_AS_ROUND_0 = 0.01
_FEW_JURORS = 0.05


def coin_toss(analysis: Analysis) -> Finding | None:
    dynamics = analysis.dynamics
    if dynamics.final >= COIN_TOSS:
        return None
    interval = dynamics.intervals.get("final")
    is_close = interval is not None and interval.high >= COIN_TOSS
    close = ", which is within sampling error of the line" if is_close else ""
    return Finding(
        Check.COIN_TOSS,
        f"Under {COIN_TOSS:.0%} of verdicts are right in round {dynamics.rounds:,}: "
        f"{last_verdicts(dynamics)}{close}. Such a court is of little use to its parties.",
        _cure_for_verdicts(analysis),
        {"final_verdict_accuracy": dynamics.final},
    )


def one_sided(analysis: Analysis) -> Finding | None:
    """A court that always gives the common answer is mostly right, and still of no use."""
    dynamics, worst = analysis.dynamics, analysis.worst_served
    if worst is None or not analysis.choices_differ or dynamics.final < COIN_TOSS:
        return None
    choice, wins = worst
    if wins >= COIN_TOSS:
        return None
    return Finding(
        Check.ONE_SIDED,
        f"In round {dynamics.rounds:,}, choice {choice} wins only {in_play(dynamics, wins)} of the "
        f"cases in which it is right. The {percent(dynamics.final)} of right verdicts overall "
        "hides that.",
        _cure_for_verdicts(analysis),
        {"choice": choice, "final_verdict_accuracy": wins},
    )


def effort_dies_out(analysis: Analysis) -> Finding | None:
    settled, dynamics = analysis.settled, analysis.dynamics
    if settled is None or _effort_lasts(analysis):
        return None
    survives = analysis.effort_survives_rounds
    return Finding(
        Check.EFFORT_DIES_OUT,
        f"Jurors give up as disputes go by. From round {survives + 1:,} on, they do under half "
        f"the work that they would at equilibrium. In round {dynamics.rounds:,}, "
        f"{in_play(dynamics, dynamics.final)} of verdicts are right.{_unread(analysis)}",
        _remedy(analysis, _against_giving_up(analysis)),
        {
            "rounds_survived": survives,
            "final_effort": float(dynamics.effort[-1]),
            "equilibrium_effort": settled.effort,
            "final_verdict_accuracy": dynamics.final,
        },
    )


def verdicts_drift(analysis: Analysis) -> Finding | None:
    settled, dynamics = analysis.settled, analysis.dynamics
    if settled is None or not _effort_lasts(analysis) or _verdicts_last(analysis):
        return None
    cause, advice = _cause_of_drift(analysis)
    return Finding(
        Check.VERDICTS_DRIFT,
        f"Jurors keep working, but only {percent(dynamics.final)} of verdicts are right in round "
        f"{dynamics.rounds:,}, against {percent(settled.verdict_accuracy)} at equilibrium. {cause}",
        _remedy(analysis, advice),
        {
            "final_verdict_accuracy": dynamics.final,
            "equilibrium_verdict_accuracy": settled.verdict_accuracy,
        },
    )


def outside_model(analysis: Analysis) -> Finding | None:
    population = analysis.assumptions.population
    share = math.fsum(each.share for each in population.present_classes if not each.is_strategic)
    if share == 0:
        return None
    dynamics = analysis.dynamics
    return Finding(
        Check.OUTSIDE_MODEL,
        f"{100 * share:.3g}% of these jurors may be absent, take a bribe or always vote one way. "
        "The equilibria treat them as ordinary jurors. Only repeated play shows what they do.",
        f"Rely on the figure from repeated play: {in_play(dynamics, dynamics.final)} of verdicts "
        f"are right in round {dynamics.rounds:,}.{_search(analysis)}",
        {"share": share, "final_verdict_accuracy": dynamics.final},
    )


def _unread(analysis: Analysis) -> str:
    share = float(analysis.dynamics.unread[-1])
    if not analysis.choices_differ or share < _FEW_JURORS:
        return ""
    shown = in_play(analysis.dynamics, share)
    return f" By then, {shown} of jurors vote for a choice without reading the case."


def _against_giving_up(analysis: Analysis) -> str:
    if _unread(analysis):
        return "Seat more jurors: after one wrong or close verdict, a vote unread looks best."
    return "Pay more for any majority, not only a large one, or seat more jurors."


def _cure_for_verdicts(analysis: Analysis) -> str:
    if analysis.settled is None:
        return f"Start from a table under which jurors work: {redesign(analysis)}."
    if not _effort_lasts(analysis) and _starts_toward_truth(analysis):
        return _remedy(analysis, _against_giving_up(analysis))
    return _remedy(analysis, _cause_of_drift(analysis)[1])


def _cause_of_drift(analysis: Analysis) -> tuple[str, str]:
    """Why jurors who work give wrong verdicts, and what would help."""
    dynamics = analysis.dynamics
    advice = "Seat more jurors, or design for a higher accuracy."
    if not _starts_toward_truth(analysis):
        cause = "The first votes do not favour the truth, and later jurors follow them."
        advice = (
            "No table can help, since it sees only who agrees. Seat more informed jurors: those "
            "whom effort leads toward the truth."
        )
    elif analysis.has_stray_jurors:
        cause = "The equilibrium leaves out the misinformed, whose votes go to false choices."
    elif abs(dynamics.final - dynamics.verdict_accuracy[0]) <= _SAME_AS_ROUND_0:
        cause = "If the first jury goes against the truth, later ones keep doing so."
        advice = "Seat more jurors, or more informed ones. Higher pay would gain little."
    elif analysis.jury.difficulty.varies:
        cause = "After an unclear case jurors stop working, and may start again on the wrong side."
        if analysis.assumptions.population.feedback == Feedback.LAST:
            advice += " Jurors who learn from many disputes, not only the last, also do better."
    elif _unread(analysis):
        cause = _unread(analysis).strip()
    else:
        cause = "One wrong majority teaches jurors to vote against what they find."
    return cause, advice


def _effort_lasts(analysis: Analysis, play: Simulation | None = None) -> bool:
    return analysis.rounds_of_effort(play or analysis.dynamics) == analysis.assumptions.rounds


def _verdicts_last(analysis: Analysis, play: Simulation | None = None) -> bool:
    promised = analysis.settled.verdict_accuracy if analysis.settled else analysis.guess_accuracy
    return (play or analysis.dynamics).final >= promised - DRIFT_TOLERANCE


def _starts_toward_truth(analysis: Analysis) -> bool:
    return bool(analysis.dynamics.verdict_accuracy[0] > analysis.guess_accuracy + 1e-9)


def _remedy(analysis: Analysis, advice: str) -> str:
    """The cause may lie in the assumptions, and then `advice` about the table would mislead."""
    population = analysis.assumptions.population
    if analysis.blind_gain:
        return f"First stop jurors from gaining by voting unread: {redesign(analysis)}."
    if not all(each.is_strategic for each in population.present_classes):
        return (
            "Jurors who are absent, take bribes or always vote one way may be the cause: audit "
            "without them to see. More jurors resist them, as does a wider gap between the "
            "majority's pay and the minority's."
        )
    if effort := _better_start(analysis):
        return (
            f"The audit has jurors start with an effort of {analysis.assumptions.initial_effort:g}"
            ", which buys them little accuracy. If they would start by working harder, add "
            f"'--initial-effort {effort:g}' to 'triobol audit'. If not, seat more jurors."
        )
    return advice + _search(analysis)


def _search(analysis: Analysis) -> str:
    """A sentence on the design that is judged in repeated play, where that can help."""
    dynamics, goal = analysis.dynamics, 1 - DRIFT_TOLERANCE
    # Near the ceiling, the jury that it takes grows without bound.
    reachable = dynamics.final < goal < dynamics.verdict_ceiling - DRIFT_TOLERANCE / 2
    informed = analysis.assumptions.population.informed_share > 0.5
    if not (reachable and informed and _starts_toward_truth(analysis)):
        return ""
    search = design_for_verdicts(analysis, goal)
    return f" To search for a jury and a table whose verdicts last: {search}."


def _better_start(analysis: Analysis) -> float | None:
    """An initial effort from which play goes well, if the assumed one is weak."""
    assumed, settled = analysis.assumptions, analysis.settled
    if settled is None or not assumed.population.starts_weakly(assumed.initial_effort):
        return None
    effort = float(rounded_up(settled.effort, 2))
    play = analysis.played_from(effort)
    return effort if _effort_lasts(analysis, play) and _verdicts_last(analysis, play) else None


CHECKS = (coin_toss, one_sided, effort_dies_out, verdicts_drift, outside_model)
