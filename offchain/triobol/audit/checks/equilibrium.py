"""Where play settles: do jurors work there, at the target, at a profit, and with room to spare?"""

from dataclasses import replace

import numpy as np

from triobol.audit.analysis import Analysis
from triobol.audit.findings import Check, Finding
from triobol.audit.remedies import redesign, rounded_up
from triobol.audit.wording import gwei
from triobol.formatting import accuracy, count, percent
from triobol.game.gas import juror_gas_cost
from triobol.game.table import SHAPE_TOLERANCE

THIN_MARGIN = 1.2
_WIDER_MARGIN = "--cost-range 1 1.25"
# Under this many wei to the unit, rounding alone can move an equilibrium off its target.
_COARSE_UNIT = 1000
_AT_ODDS = (
    "When a larger side is worth less, jurors may settle into working against each other, in ways "
    "that this audit does not list."
)


def no_effort(analysis: Analysis) -> Finding | None:
    if analysis.settled is not None:
        return None
    peak = max(0.0, float(analysis.curve.gains.max()))
    if analysis.table.jurors == 1 and not analysis.table.choices:
        reason = "A lone juror is paid the same however she votes."
        advice = "Seat more jurors"
    elif peak < 1e-9:
        reason = "Voting as the others do never pays more than voting against them."
        advice = "Pay the majority more than the minority"
    else:
        reason = f"At best, extra effort earns a juror {peak:.3g} times what it costs her."
        advice = (
            "Multiply the gap between the majority's pay and the minority's by "
            f"{rounded_up(THIN_MARGIN / min(peak, 1)):f}, or design another table"
        )
    return Finding(
        Check.NO_EFFORT,
        f"Jurors will not keep working to find the truth under this table. {reason}",
        f"{advice}: {redesign(analysis)}.",
        {"peak_marginal_gain": peak},
    )


def target_missed(analysis: Analysis) -> Finding | None:
    target, settled = analysis.assumptions.target, analysis.settled
    if target is None or analysis.at_target is not None:
        return None
    advice = "Design a table for these jurors and cases"
    if target >= analysis.accuracy_ceiling:
        outcome = f"No effort takes these jurors past {accuracy(analysis.accuracy_ceiling)}."
        advice = "No table can change that, so ask for less"
    elif settled is None:
        outcome = "They stop working instead."
    else:
        outcome = (
            f"They settle {'above' if settled.accuracy > target else 'below'} it, at "
            f"{accuracy(settled.accuracy)}, where a dispute costs "
            f"{analysis.worded(analysis.expected_fee)}."
        )
    if (analysis.assumptions.unit_wei or _COARSE_UNIT) < _COARSE_UNIT:
        outcome += " The unit is so small that rounding the payments to wei may be the cause."
    return Finding(
        Check.TARGET_MISSED,
        f"Jurors will not settle at the target, where votes are right with chance {target:g}. "
        f"{outcome}",
        f"{advice}: {redesign(analysis)}.",
        {"target": target, "accuracy": settled.accuracy if settled else analysis.guess_accuracy},
    )


def unstable_target(analysis: Analysis) -> Finding | None:
    found, settled = analysis.at_target, analysis.settled
    if found is None or found.stable:
        return None
    above = settled is not None and settled.accuracy > found.accuracy
    stable_accuracy = settled.accuracy if settled and above else None
    rise = ""
    if stable_accuracy:
        rise = f" If they are a little better, accuracy climbs to {accuracy(stable_accuracy)}."
    return Finding(
        Check.UNSTABLE_TARGET,
        f"Jurors will not stay at the target of {analysis.assumptions.target:g}. If votes are a "
        f"little worse than that, they work less and less.{rise}",
        f"Design a table that pulls jurors back to its target: {redesign(analysis)}.",
        {"accuracy": found.accuracy, "stable_accuracy": stable_accuracy},
    )


def unprofitable(analysis: Analysis) -> Finding | None:
    settled, gas_cost, loss = analysis.settled, analysis.assumptions.gas_cost, analysis.shortfall
    if settled is None or not loss:
        return None
    worst = min(settled.plays, key=lambda play: play.utility)
    who = "a juror" if len(settled.plays) == 1 else f"a juror of class {worst.group.name!r}"
    gas = f" and {analysis.amount(gas_cost)} on gas" if gas_cost else ""
    return Finding(
        Check.UNPROFITABLE,
        f"Serving is a loss, so jurors will leave. Where play settles, {who} expects to be paid "
        f"{analysis.worded(worst.expected_payment)}, and spends {analysis.amount(worst.effort)} "
        f"on the case{gas}.",
        f"Add {rounded_up(loss):f} to every payment in the table's file, which leaves the reason "
        f"to work unchanged. Or design a table that covers her costs: {redesign(analysis)}.",
        {"expected_payment": worst.expected_payment, "effort": worst.effort, "shortfall": loss},
    )


def gas_loss(analysis: Analysis, gas_price_wei: int) -> Finding | None:
    """For a price that a node reports. It will change, so this is a warning and no error."""
    assumed = analysis.assumptions
    if assumed.unit_wei is None or analysis.shortfall:
        return None
    gas_cost = juror_gas_cost(assumed.unit_wei, gas_price_wei, analysis.choices)
    if not (loss := analysis.loss_with_gas(gas_cost)):
        return None
    priced = replace(assumed, gas_cost=gas_cost, gas_price_wei=gas_price_wei)
    return Finding(
        Check.GAS_LOSS,
        f"Serving is a loss at today's gas price of {gwei(gas_price_wei)}. A juror nets "
        f"{analysis.amount(analysis.least_profit)} after her effort, and her commit and reveal "
        f"cost {analysis.amount(gas_cost)}.",
        "Relay the jurors' votes for them, or design a table that pays for their gas: "
        f"{redesign(replace(analysis, assumptions=priced))}.",
        {"gas_price_wei": str(gas_price_wei), "gas_cost": gas_cost, "shortfall": loss},
    )


def thin_margin(analysis: Analysis) -> Finding | None:
    margin = analysis.cost_margin
    if margin is None or margin >= THIN_MARGIN or analysis.blind_gain:
        return None
    dearer = f"{100 * (margin - 1):.2g}%" if margin > 1 + 1e-6 else "any"
    return Finding(
        Check.THIN_MARGIN,
        f"Jurors stop working if effort costs {dearer} more than assumed.",
        f"Design a table that allows for dearer effort: {redesign(analysis, _WIDER_MARGIN)}.",
        {"cost_margin": margin},
    )


def thin_profit(analysis: Analysis) -> Finding | None:
    margin = analysis.profit_margin
    if margin is None or margin >= THIN_MARGIN or margin == analysis.cost_margin:
        return None
    if analysis.shortfall:
        return None
    message = f"Serving is a loss if effort costs {100 * (margin - 1):.2g}% more than assumed."
    if margin == 1:
        message = "Jurors only break even, so any extra cost makes serving a loss."
    if analysis.leaves_nothing_for_gas:
        message += " Gas is such a cost. To count it in every figure, give --unit and --gas-price."
    return Finding(
        Check.THIN_PROFIT,
        message,
        "Add the same amount to every payment, or design a table that allows for dearer effort: "
        f"{redesign(analysis, _WIDER_MARGIN)}.",
        {"profit_margin": margin},
    )


def not_simple(analysis: Analysis) -> Finding | None:
    table = analysis.table
    if table.choices:
        return _not_simple_by_choice(analysis)
    if table.is_simple:
        return None
    # The differences mirror each other, so each fall is also found on the majority's side.
    middle = (table.jurors - 1) // 2
    allies = middle + int(np.diff(table.differences[middle:]).argmin())
    before, after = table.differences[allies : allies + 2].tolist()
    return Finding(
        Check.NOT_SIMPLE,
        f"A juror gains {analysis.worded(before)} by siding with {count(allies, 'other')} against "
        f"the rest, but only {analysis.amount(after)} by siding with {allies + 1:,}. {_AT_ODDS}",
        f"Use a table whose pay never falls as more jurors agree: {redesign(analysis)}.",
        {"allies": allies, "gain": before, "gain_with_one_more": after},
    )


def _not_simple_by_choice(analysis: Analysis) -> Finding | None:
    """The same condition, for the gain from each choice over each other one."""
    rows = analysis.table.entries
    gains = rows[:, np.newaxis] - rows[np.newaxis, :, ::-1]
    falls = -np.diff(gains) * ~np.eye(len(rows), dtype=bool)[..., np.newaxis]
    if falls.max(initial=0) <= SHAPE_TOLERANCE * np.abs(rows).max():
        return None
    choice, rival, allies = map(int, np.unravel_index(falls.argmax(), falls.shape))
    before, after = gains[choice, rival, allies : allies + 2].tolist()
    return Finding(
        Check.NOT_SIMPLE,
        f"A juror gains {analysis.worded(before)} by voting for choice {choice + 1} and not "
        f"{rival + 1} alongside {count(allies, 'other')}, but only {analysis.amount(after)} "
        f"alongside {allies + 1:,}. {_AT_ODDS}",
        f"Use a table whose pay never falls as more jurors agree: {redesign(analysis)}.",
        {"choice": choice + 1, "allies": allies, "gain": before, "gain_with_one_more": after},
    )


def accuracy_ceiling(analysis: Analysis) -> Finding | None:
    if not analysis.has_misleading_cases:
        return None
    ceiling, commonest = analysis.dynamics.verdict_ceiling, max(analysis.jury.shares)
    unread = ""
    if analysis.jury.is_lopsided and commonest > ceiling:
        unread = f" That is for jurors who read: the commonest answer gets {percent(commonest)}."
    return Finding(
        Check.ACCURACY_CEILING,
        f"Some cases mislead most jurors, so no table or jury size gets more than "
        f"{percent(ceiling)} of verdicts right.{unread}",
        "Only clearer cases or better evidence can raise that limit.",
        {"verdict_ceiling": ceiling, "accuracy_ceiling": analysis.accuracy_ceiling},
    )


CHECKS = (
    no_effort,
    target_missed,
    unstable_target,
    unprofitable,
    thin_margin,
    thin_profit,
    not_simple,
    accuracy_ceiling,
)
