"""One function for each check of a table. Each returns its finding, or None."""

import math

import numpy as np

from triobol.audit.analysis import Analysis
from triobol.audit.findings import Check, Finding, gravest_first
from triobol.formatting import accuracy, count, number, percent
from triobol.game.population import Feedback

THIN_MARGIN = 1.2
DRIFT_TOLERANCE = 0.05
_SAME_AS_ROUND_0 = 0.01


def check_table(analysis: Analysis) -> tuple[Finding, ...]:
    checks = (
        no_effort,
        target_missed,
        unstable_target,
        unprofitable,
        effort_dies_out,
        verdicts_drift,
        thin_margin,
        not_simple,
        blind_consensus,
        outside_model,
        thin_profit,
        accuracy_ceiling,
        splitting_pays,
        hiding_pays,
    )
    return gravest_first(check(analysis) for check in checks)


def no_effort(analysis: Analysis) -> Finding | None:
    if analysis.settled is not None:
        return None
    peak = max(0.0, float(analysis.curve.gains.max()))
    if analysis.table.jurors == 1:
        reason = "A lone juror is paid the same however she votes."
        remedy = "Seat at least 2 jurors."
    elif peak < 1e-9:
        reason = "Voting as the others do never pays more than voting against them."
        remedy = "Pay the majority more than the minority: 'triobol design' finds such a table."
    else:
        reason = f"At best, one more unit of effort earns a juror {peak:.3g} times its cost."
        remedy = (
            "Multiply the gap between the majority's pay and the minority's by "
            f"{number(THIN_MARGIN / min(peak, 1))}, or run 'triobol design'."
        )
    return Finding(
        Check.NO_EFFORT,
        f"There is no stable equilibrium in which jurors work to find the truth. {reason}",
        remedy,
        {"peak_marginal_gain": peak},
    )


def target_missed(analysis: Analysis) -> Finding | None:
    target, settled = analysis.assumptions.target, analysis.settled
    if target is None or analysis.at_target is not None:
        return None
    remedy = f"Design a table for {target:g}, with the same jurors and cases as this audit."
    if target >= analysis.accuracy_ceiling:
        outcome = f"No effort takes these jurors past {accuracy(analysis.accuracy_ceiling)}."
        remedy = "Ask for less than that ceiling. No table can pass it."
    elif settled is None:
        outcome = "Play settles at no effort."
    else:
        outcome = (
            f"Play settles {'above' if settled.accuracy > target else 'below'} it, at "
            f"{accuracy(settled.accuracy)}, and costs {analysis.amount(analysis.expected_fee)} "
            "a dispute there."
        )
    return Finding(
        Check.TARGET_MISSED,
        f"The target accuracy {target:g} is not an equilibrium. {outcome}",
        remedy,
        {"target": target, "accuracy": 0.5 if settled is None else settled.accuracy},
    )


def unstable_target(analysis: Analysis) -> Finding | None:
    found, settled = analysis.at_target, analysis.settled
    if found is None or found.stable:
        return None
    above = settled is not None and settled.accuracy > found.accuracy
    stable_accuracy = settled.accuracy if settled and above else None
    rise = (
        f", and just above it play runs to {accuracy(stable_accuracy)}" if stable_accuracy else ""
    )
    return Finding(
        Check.UNSTABLE_TARGET,
        f"The target {analysis.assumptions.target:g} is an unstable equilibrium: just below it "
        f"effort falls away{rise}.",
        "Use a stable table from 'triobol design'. A low target may need more jurors.",
        {"accuracy": found.accuracy, "stable_accuracy": stable_accuracy},
    )


def unprofitable(analysis: Analysis) -> Finding | None:
    settled, gas_cost = analysis.settled, analysis.assumptions.gas_cost
    if settled is None:
        return None
    worst = min(settled.plays, key=lambda play: play.utility)
    loss = gas_cost - worst.utility
    if loss <= analysis.negligible:
        return None
    who = "a juror" if len(settled.plays) == 1 else f"a juror of class {worst.group.name!r}"
    gas = f" and {analysis.amount(gas_cost)} of gas" if gas_cost else ""
    return Finding(
        Check.UNPROFITABLE,
        f"At the stable equilibrium ({accuracy(settled.accuracy)}) {who} expects "
        f"{analysis.amount(worst.expected_payment)} for {analysis.amount(worst.effort)} of "
        f"effort{gas}, so she would leave the court.",
        f"Add at least {analysis.amount(loss)} to every payment. That changes no incentive.",
        {"expected_payment": worst.expected_payment, "effort": worst.effort, "shortfall": loss},
    )


def effort_dies_out(analysis: Analysis) -> Finding | None:
    settled, dynamics = analysis.settled, analysis.dynamics
    survives = analysis.effort_survives_rounds
    if settled is None or survives == dynamics.rounds:
        return None
    return Finding(
        Check.EFFORT_DIES_OUT,
        f"In repeated play, effort is under half of its equilibrium level from round "
        f"{survives + 1} on. In round {dynamics.rounds}, {percent(dynamics.final)} of verdicts "
        "are right.",
        _remedy_outside_the_table(analysis)
        or "Lower the tipping point: pay more for any majority, not only for a large one, or seat "
        "more jurors.",
        {
            "rounds_survived": survives,
            "final_effort": float(dynamics.effort[-1]),
            "equilibrium_effort": settled.effort,
            "final_verdict_accuracy": dynamics.final,
        },
    )


def verdicts_drift(analysis: Analysis) -> Finding | None:
    settled, dynamics = analysis.settled, analysis.dynamics
    if settled is None or analysis.effort_survives_rounds < dynamics.rounds:
        return None
    if dynamics.final >= settled.verdict_accuracy - DRIFT_TOLERANCE:
        return None
    if dynamics.verdict_accuracy[0] <= 0.5 + 1e-9:
        cause = "Round 0 does not favour the truth, and jurors follow where it leads."
        remedy = "No table can tell the truth from its mirror image. Seat more informed jurors."
    elif abs(dynamics.final - dynamics.verdict_accuracy[0]) <= _SAME_AS_ROUND_0:
        cause = "The jury holds on to whichever side round 0 took, right or wrong."
        remedy = "Seat more jurors, or more informed ones. Higher pay would gain little."
    elif analysis.jury.difficulty.varies:
        cause = "After a murky case effort lapses, and it can resume on the side of the falsehood."
        remedy = "Seat more jurors, or design for a higher accuracy."
        if analysis.assumptions.population.feedback == Feedback.LAST:
            remedy += " Jurors who learn from many disputes do better: see --feedback average."
    else:
        cause = "One wrong majority teaches the jury to vote against what it finds."
        remedy = "Seat more jurors, or design for a higher accuracy."
    return Finding(
        Check.VERDICTS_DRIFT,
        f"In repeated play jurors keep working, but only {percent(dynamics.final)} of verdicts "
        f"are right in round {dynamics.rounds}, against {percent(settled.verdict_accuracy)} at "
        f"equilibrium. {cause}",
        _remedy_outside_the_table(analysis) or remedy,
        {
            "final_verdict_accuracy": dynamics.final,
            "equilibrium_verdict_accuracy": settled.verdict_accuracy,
        },
    )


def _remedy_outside_the_table(analysis: Analysis) -> str | None:
    """Where repeated play may fail for a reason that lies in the assumptions."""
    assumed = analysis.assumptions
    if not all(each.is_strategic for each in assumed.population.present_classes):
        return (
            "Absent, bribed or fixed jurors may be the cause: audit without them to see. More "
            "jurors and a wider gap between the majority's pay and the minority's resist them."
        )
    if assumed.population.starts_weakly(assumed.initial_effort):
        return (
            f"Round 0's effort of {assumed.initial_effort:g} buys these jurors little accuracy. If "
            "they would start by working harder, raise --initial-effort. If not, seat more."
        )
    return None


def thin_margin(analysis: Analysis) -> Finding | None:
    margin = analysis.cost_margin
    if margin is None or margin >= THIN_MARGIN:
        return None
    return Finding(
        Check.THIN_MARGIN,
        f"Effort collapses if it costs jurors {100 * (margin - 1):.2g}% more than is assumed.",
        f"Widen the gap between the majority's pay and the minority's by "
        f"{math.ceil(100 * (THIN_MARGIN / margin - 1))}%, or design with --cost-range.",
        {"cost_margin": margin},
    )


def thin_profit(analysis: Analysis) -> Finding | None:
    margin = analysis.profit_margin
    if margin is None or margin >= THIN_MARGIN or margin == analysis.cost_margin:
        return None
    if unprofitable(analysis):
        return None
    dearer = "any" if margin == 1 else f"{100 * (margin - 1):.2g}%"
    return Finding(
        Check.THIN_PROFIT,
        f"If effort costs jurors {dearer} more than is assumed, serving is a loss, and they leave.",
        "Design with --cost-range, or add the same amount to every payment.",
        {"profit_margin": margin},
    )


def not_simple(analysis: Analysis) -> Finding | None:
    table = analysis.table
    if table.is_simple:
        return None
    # The differences mirror each other, so each fall is also found on the majority's side.
    middle = (table.jurors - 1) // 2
    allies = middle + int(np.diff(table.differences[middle:]).argmin())
    before, after = table.differences[allies : allies + 2].tolist()
    return Finding(
        Check.NOT_SIMPLE,
        f"Joining {count(allies + 1, 'other juror')} gains less ({analysis.amount(after)}) than "
        f"joining {allies:,} ({analysis.amount(before)}). That breaks Lemma 4's condition, so "
        "there may be equilibria in which jurors work against each other.",
        "Use a table that never falls as more jurors agree.",
        {"allies": allies, "gain": before, "gain_with_one_more": after},
    )


def blind_consensus(analysis: Analysis) -> Finding | None:
    alone, unanimous = analysis.table.payments[[0, -1]].tolist()
    if analysis.settled is None or unanimous < alone:
        return None
    honest = min(play.utility for play in analysis.settled.plays)
    if unanimous - honest <= analysis.negligible:
        return None
    return Finding(
        Check.BLIND_CONSENSUS,
        f"If all vote for one label without looking, each gets {analysis.amount(unanimous)}, "
        f"against {analysis.amount(honest)} net of effort for honest work, and no one gains by "
        "breaking ranks.",
        "Design with --no-blind-gain, which takes a larger deposit, or make sure that neither "
        "label is the obvious one to agree on.",
        {"unanimous_payment": unanimous, "honest_utility": honest},
    )


def outside_model(analysis: Analysis) -> Finding | None:
    population = analysis.assumptions.population
    share = math.fsum(each.share for each in population.present_classes if not each.is_strategic)
    if share == 0:
        return None
    dynamics = analysis.dynamics
    return Finding(
        Check.OUTSIDE_MODEL,
        f"{100 * share:.3g}% of these jurors can be absent, bribed or fixed on one label. The "
        "equilibria treat them as ordinary jurors; only the dynamics play them as they are.",
        f"Rely on the dynamics: {percent(dynamics.final)} of verdicts are right in round "
        f"{dynamics.rounds}.",
        {"share": share, "final_verdict_accuracy": dynamics.final},
    )


def accuracy_ceiling(analysis: Analysis) -> Finding | None:
    difficulty = analysis.jury.difficulty
    if not difficulty.varies:
        return None
    ceiling = difficulty.verdict_ceiling
    return Finding(
        Check.ACCURACY_CEILING,
        f"Some cases mislead most jurors, so no table or jury size gets more than "
        f"{percent(ceiling)} of verdicts right.",
        "Only clearer cases or better evidence raise this ceiling.",
        {"verdict_ceiling": ceiling, "accuracy_ceiling": analysis.accuracy_ceiling},
    )


def splitting_pays(analysis: Analysis) -> Finding | None:
    holder = analysis.first_splitter
    if holder is None:
        return None
    return Finding(
        Check.SPLITTING_PAYS,
        f"One person with {holder.seats} seats expects {analysis.amount(holder.splitting_gain)} "
        f"more by casting {holder.dissenting_seats} of her votes against what she finds.",
        "Do not let pay fall as a majority grows, and keep each holder's share of the stake small.",
        {"seats": holder.seats, "gain": holder.splitting_gain},
    )


def hiding_pays(analysis: Analysis) -> Finding | None:
    holder = analysis.first_hider
    if holder is None:
        return None
    penalty = max(each.deterring_penalty for each in analysis.holders)
    matters = holder.hiding_gain > analysis.negligible
    usual = analysis.amount(holder.hiding_gain) if matters else "next to nothing"
    return Finding(
        Check.HIDING_PAYS,
        f"One person with {holder.seats} seats who reveals last can gain up to "
        f"{analysis.amount(holder.largest_hiding_gain)} in some tallies by hiding votes, and "
        f"{usual} on average.",
        f"An absence penalty of {analysis.amount(penalty)} deters every holder of up to "
        f"{analysis.holders[-1].seats} seats.",
        {
            "seats": holder.seats,
            "largest_gain": holder.largest_hiding_gain,
            "expected_gain": holder.hiding_gain,
            "deterring_penalty": penalty,
        },
    )
