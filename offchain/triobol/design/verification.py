"""Checks of a finished table that use the game alone, and nothing of the linear program."""

from collections.abc import Iterator

import numpy as np

from triobol.design.plain_table import PlainTable
from triobol.design.request import Method, Request
from triobol.design.scenarios import costs_of_effort, scenarios
from triobol.game.arrays import floats
from triobol.game.mixed_equilibria import MixedEquilibrium, mixed_equilibria, settle_near
from triobol.game.mixed_jury import Jury
from triobol.game.settlement import tally_payments
from triobol.game.table import Table
from triobol.game.unread import best_overruling, options

# As shares of the table's spread, and of the way from the target to its ceiling.
AMOUNT_TOLERANCE = 1e-7
_TARGET_TOLERANCE = 1e-4
# Between the costs of effort that the program holds exactly, as a share of the effort.
_RANGE_TOLERANCE = 5e-4


def faults(table: Table, request: Request, plain: PlainTable) -> Iterator[str]:
    """Each way in which the table fails the request."""
    yield from _shape_faults(table, request)
    yield from _target_faults(table, request, plain)
    if request.method == Method.STABLE:
        yield from _stability_faults(table, request)
    if request.guards_prior:
        yield from _prior_faults(table, request, plain)
    highest = request.constraints.max_tipping_point or 1.0
    if highest < request.target:
        tipping = (each.accuracy for each in _aligned(table, request.jury) if not each.stable)
        if any(highest < each < request.target + _target_tolerance(request) for each in tipping):
            yield "its tipping point is too high"


def _prior_faults(table: Table, request: Request, plain: PlainTable) -> Iterator[str]:
    """Let play settle at each prior and cost of the request, and weigh every option of a juror."""
    for scenario in scenarios(request, plain):
        settled = settle_near(table, scenario.jury, plain.at_target.incentives)
        if settled is None:
            yield "work is no stable equilibrium"
            continue
        found = options(table, scenario.jury, settled.plain_accuracies)
        leads = found.work - found.unread.max(axis=1)
        if (leads < scenario.leads - AMOUNT_TOLERANCE * table.spread).any():
            yield "work does not beat voting unread by enough"
        if best_overruling(table, scenario.jury, settled.plain_accuracies):
            yield "a juror gains by overruling her signal"
        yield from _pay_faults(table, request, float(found.work.min()))


def _shape_faults(table: Table, request: Request) -> Iterator[str]:
    wanted, payments = request.constraints, table.entries
    if request.jury.choices == 2 and not table.choices and not table.is_simple:
        yield "it breaks Lemma 4's condition"
    if wanted.allows_monotone and not table.is_monotone:
        yield "it is not monotone"
    if request.method == Method.STABLE and payments[:, table.jurors // 2 :].min() < 0:
        yield "a juror in the majority loses money"
    if payments.min() < wanted.lowest_payment:
        yield "a payment is too low"
    if wanted.max_fee is not None and request.fee_of(table) > wanted.max_fee:
        yield "its fee is too high"
    if wanted.budget_balance:
        tallies = floats([(0, votes, table.jurors - votes) for votes in range(table.jurors + 1)])
        outlays = (tallies * tally_payments(table, tallies)).sum(axis=1)
        if np.ptp(outlays) / table.jurors > AMOUNT_TOLERANCE * table.spread:
            yield "its budget is not balanced"


def _target_faults(table: Table, request: Request, plain: PlainTable) -> Iterator[str]:
    """Let the others vote at the target, and see what a juror does and earns."""
    jury, accuracies = request.jury, plain.state(request.target, table).plain_accuracies
    incentives = jury.incentives(table, accuracies)
    efforts, responses = jury.respond(incentives / request.margin)
    tolerance = _target_tolerance(request)
    if not np.abs(responses - accuracies).max() <= tolerance:
        yield "jurors' best response leaves the target"
    if not abs(jury.accuracy(accuracies) - request.target) <= tolerance:
        yield "play misses the target"
    pay = jury.payments(table, accuracies)
    yield from _pay_faults(table, request, float((pay - efforts).min()))


def _stability_faults(table: Table, request: Request) -> Iterator[str]:
    tolerance = _target_tolerance(request)
    for cost in costs_of_effort(request):
        found = _aligned(table, request.jury.costlier(cost))
        settled = next((each for each in found if each.stable), None)
        if settled is None or settled.accuracy < request.target - tolerance:
            yield "play settles below the target"
        elif cost == 1 and settled.accuracy > request.target + tolerance:
            yield "the target is not stable"
        else:
            utility = min(play.utility for play in settled.plays)
            yield from _pay_faults(table, request, utility, _RANGE_TOLERANCE * settled.effort)


def _pay_faults(
    table: Table, request: Request, utility: float, slack: float = 0.0
) -> Iterator[str]:
    utility += slack + AMOUNT_TOLERANCE * table.spread
    if not utility >= request.constraints.gas_cost:
        yield "jurors lose by serving"
    if request.constraints.no_blind_gain and table.entries[:, -1].max() > utility:
        yield "blind consensus pays"


def _aligned(table: Table, jury: Jury) -> list[MixedEquilibrium]:
    return [each for each in mixed_equilibria(table, jury) if each.is_aligned]


def _target_tolerance(request: Request) -> float:
    room = min(request.target - request.jury.chance, request.jury.accuracy_ceiling - request.target)
    return _TARGET_TOLERANCE * room
