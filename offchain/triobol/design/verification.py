"""Checks of a finished table that use the game alone, and nothing of the linear program."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from triobol.design.plain_table import PlainTable
from triobol.design.request import Method, Request
from triobol.game.mixed_equilibria import MixedEquilibrium, mixed_equilibria
from triobol.game.mixed_jury import Jury
from triobol.game.population import Population
from triobol.game.table import Table
from triobol.simulate import Simulation, simulate

# As shares of the table's spread, and of the way from the target to its ceiling.
_AMOUNT_TOLERANCE = 1e-7
_TARGET_TOLERANCE = 1e-4
# Between the costs of effort that the program holds exactly, as a share of the effort.
_RANGE_TOLERANCE = 5e-4
_RANGE_POINTS = 4

_INFORMED_SHARES = (0.6, 0.75)
_LAST_ROUNDS = 10


@dataclass(frozen=True)
class _Allowance:
    """How far a table may fall behind its plain table in repeated play."""

    effort_kept: float
    more_wrong: float
    """As a share of all verdicts, on top of a tenth of the plain table's wrong ones."""

    def admits(self, ours: Simulation, theirs: Simulation) -> bool:
        most_wrong = 1.1 * (1 - theirs.verdict_accuracy) + self.more_wrong
        effort, usual = (each.effort[-_LAST_ROUNDS:].sum() for each in (ours, theirs))
        kept = effort >= self.effort_kept * usual
        return bool(kept and np.all(1 - ours.verdict_accuracy <= most_wrong))


_CLOSE = _Allowance(effort_kept=0.9, more_wrong=0.002)
# A balanced budget must pay a tie the average, which halves the gain from breaking one.
_WITH_BALANCED_TIES = _Allowance(effort_kept=0.75, more_wrong=0.04)


def faults(table: Table, request: Request, plain: PlainTable) -> Iterator[str]:
    """Each way in which the table fails the request."""
    yield from _shape_faults(table, request)
    yield from _target_faults(table, request, plain)
    if request.method == Method.STABLE:
        yield from _stability_faults(table, request)
    highest = request.constraints.max_tipping_point or 1.0
    if highest < request.target:
        tipping = (each.accuracy for each in _aligned(table, request.jury) if not each.stable)
        if any(highest < each < request.target + _target_tolerance(request) for each in tipping):
            yield "its tipping point is too high"


def keeps_up(table: Table, request: Request, plain: PlainTable) -> bool:
    """Whether the table does about as well as its plain table in repeated play."""
    difference = np.abs(table.differences - plain.table.differences).max()
    if difference <= _AMOUNT_TOLERANCE * plain.spread:
        return True
    (model,) = request.jury.models
    # The paper's initial effort of 1, on the scale of this effort function.
    function = model.effort_function
    start = float((function.ceiling - 0.5) / function.slope(0.0))
    balanced_ties = request.constraints.budget_balance and table.jurors % 2 == 0
    allowance = _WITH_BALANCED_TIES if balanced_ties else _CLOSE
    for share in _INFORMED_SHARES:
        ours, theirs = (
            simulate(each, Population.of(share, model), initial_effort=start)
            for each in (table, plain.table)
        )
        if not allowance.admits(ours, theirs):
            return False
    return True


def _shape_faults(table: Table, request: Request) -> Iterator[str]:
    wanted, payments = request.constraints, table.payments
    if not table.is_simple:
        yield "it breaks Lemma 4's condition"
    if wanted.allows_monotone and not table.is_monotone:
        yield "it is not monotone"
    if request.method == Method.STABLE and payments[table.jurors // 2 :].min() < 0:
        yield "a juror in the majority loses money"
    if payments.min() < wanted.lowest_payment:
        yield "a payment is too low"
    if wanted.max_fee is not None and table.fee > wanted.max_fee:
        yield "its fee is too high"
    imbalance = np.ptp(table.outlays) / table.jurors
    if wanted.budget_balance and imbalance > _AMOUNT_TOLERANCE * table.spread:
        yield "its budget is not balanced"


def _target_faults(table: Table, request: Request, plain: PlainTable) -> Iterator[str]:
    """Let the others vote at the target, and see what a juror does and earns."""
    jury, accuracies = request.jury, plain.at_target.plain_accuracies
    incentives = jury.incentives(table, accuracies)
    efforts, responses = jury.respond(incentives / request.margin)
    tolerance = _target_tolerance(request)
    if not np.abs(responses - accuracies).max() <= tolerance:
        yield "jurors' best response leaves the target"
    if not abs(jury.accuracy(accuracies) - request.target) <= tolerance:
        yield "play misses the target"
    pay = jury.coin_payments(table, accuracies) + (accuracies - 0.5) * incentives
    yield from _pay_faults(table, request, float((pay - efforts).min()), 0.0)


def _stability_faults(table: Table, request: Request) -> Iterator[str]:
    low, high = request.constraints.cost_range
    tolerance = _target_tolerance(request)
    for cost in np.geomspace(high, low, _RANGE_POINTS if low < high else 1).tolist():
        found = _aligned(table, request.jury.costlier(cost / high))
        settled = next((each for each in found if each.stable), None)
        if settled is None or settled.accuracy < request.target - tolerance:
            yield "play settles below the target"
        elif cost == high and settled.accuracy > request.target + tolerance:
            yield "the target is not stable"
        else:
            utility = min(play.utility for play in settled.plays)
            yield from _pay_faults(table, request, utility, _RANGE_TOLERANCE * settled.effort)


def _pay_faults(table: Table, request: Request, utility: float, slack: float) -> Iterator[str]:
    utility += slack + _AMOUNT_TOLERANCE * table.spread
    if not utility >= request.constraints.gas_cost:
        yield "jurors lose by serving"
    if request.constraints.no_blind_gain and table.payments[-1] > utility:
        yield "blind consensus pays"


def _aligned(table: Table, jury: Jury) -> list[MixedEquilibrium]:
    return [each for each in mixed_equilibria(table, jury) if each.is_aligned]


def _target_tolerance(request: Request) -> float:
    room = min(request.target - 0.5, request.jury.accuracy_ceiling - request.target)
    return _TARGET_TOLERANCE * room
