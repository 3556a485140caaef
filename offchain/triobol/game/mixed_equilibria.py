"""Equilibria of a jury whose groups have different effort functions.

Lemma 6 no longer applies: each group chooses its own effort, and faces its own incentive, since a
juror does not count her own vote. An equilibrium is a list of incentives that the groups' best
responses reproduce. It is stable if a small change in any group's effort fades as jurors adjust.

The search traces the branch on which all groups side with the truth, and runs Newton's method from
its crossings and turns and, in juries of up to `SMALL_JURY`, from scattered starts of either sign.
Whatever it returns is an equilibrium, checked by its regret. It can miss one off that branch or
within rounding of no effort, and it does not look for those in which jurors of one group play
differently from each other.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import approx_fprime, brentq, minimize_scalar, root

from triobol.game.arrays import Floats, floats
from triobol.game.difficulty import case_accuracy
from triobol.game.equilibria import Equilibrium, effort_grid, symmetric_equilibria
from triobol.game.mixed_jury import Group, Jury
from triobol.game.model import Model
from triobol.game.response import work_surplus
from triobol.game.table import Table

SMALL_JURY = 31
# The most that a juror may gain by deviating, as a share of her incentive.
REGRET_TOLERANCE = 1e-9
_MARGIN_TOLERANCE = 1e-3
_SCATTERED_STARTS = 48
_BRANCH_POINTS = 128
_BRANCH_STEPS = 12
_BRANCH_TOLERANCE = 1e-4
_FIRST_SAMPLES = 16
_FIRST_RESPONSES = 3
_BARELY = 1e-5
_ROOT_TOLERANCE = 1e-8
_SAME_ROOT = 1e-6


@dataclass(frozen=True)
class GroupPlay:
    """What each juror of one group does and gets. `regret` is her gain from the best deviation."""

    group: Group
    effort: float
    plain_accuracy: float
    accuracy: float
    incentive: float
    expected_payment: float
    regret: float

    @property
    def utility(self) -> float:
        return self.expected_payment - self.effort


@dataclass(frozen=True)
class MixedEquilibrium(Equilibrium):
    """An equilibrium group by group. The inherited figures are averages over seats."""

    plays: tuple[GroupPlay, ...]

    @property
    def plain_accuracies(self) -> Floats:
        return floats([play.plain_accuracy for play in self.plays])

    @property
    def incentives(self) -> Floats:
        return floats([play.incentive for play in self.plays])

    @property
    def is_aligned(self) -> bool:
        """Whether the equilibrium is simple: no group works in order to vote for the falsehood."""
        return bool(self.plain_accuracies.min() >= 0.5)

    @property
    def regret(self) -> float:
        return max(play.regret for play in self.plays)


@dataclass(frozen=True)
class Branch:
    """The equilibrium curve: each accuracy is an equilibrium if effort is `gain` times as dear.

    For like jurors the gain is the paper's f'(e) Q. `incentives` has a column for each group.
    """

    accuracies: Floats
    gains: Floats
    incentives: Floats


def mixed_equilibria(
    table: Table, jury: Jury, branch: Branch | None = None
) -> list[MixedEquilibrium]:
    """Equilibria with votes right more often than not, by rising accuracy. All, for one group."""
    if len(jury.groups) == 1:
        (model,) = jury.models
        return [
            _describe(
                table,
                jury,
                floats([found.effort]),
                model.effort_function.accuracy([found.effort]),
                found.stable,
            )
            for found in symmetric_equilibria(table, model)
        ]
    search = _Search(table, jury)
    equilibria: list[MixedEquilibrium] = []
    for point in search.roots(branch or trace_branch(table, jury)):
        efforts, accuracies = jury.respond(search.incentives(point))
        found = _describe(table, jury, efforts, accuracies, search.is_stable(point))
        if all(each.regret <= REGRET_TOLERANCE * abs(each.incentive) for each in found.plays):
            equilibria.append(found)
    return sorted(equilibria, key=lambda equilibrium: equilibrium.accuracy)


def settle_near(table: Table, jury: Jury, incentives: Floats) -> MixedEquilibrium | None:
    """The stable working equilibrium next to that of these incentives, if there is one."""
    search = _Search(table, jury)
    point = search.stable_root(incentives)
    if point is None:
        return None
    found = _describe(table, jury, *jury.respond(search.incentives(point)), stable=True)
    return found if found.is_aligned and found.effort > 0 else None


def trace_branch(table: Table, jury: Jury) -> Branch:
    """The curve from no effort to past the last equilibrium."""
    if len(jury.groups) == 1:
        (model,) = jury.models
        efforts = _wide_grid(table, jury, model)
        levels = 1 / model.effort_function.slope(efforts)
        gains = model.marginal_gain(table, efforts)
        return Branch(model.accuracy(efforts), gains, levels[:, np.newaxis])
    points = []
    shape = np.ones(len(jury.groups))
    for level in _levels(table, jury):
        points.append(_branch_point(table, jury, level, shape))
        shape = points[-1][2] / level
    return Branch(*map(floats, zip(*points, strict=True)))


def cost_margin(table: Table, jury: Jury, branch: Branch, settled: MixedEquilibrium) -> float:
    """How many times as dear effort can become before it collapses from this equilibrium.

    Dearer effort lowers the curve in proportion, so this is the curve's peak on the way down.
    """
    gains = np.where(branch.accuracies <= settled.accuracy, branch.gains, 0.0)
    peak = int(gains.argmax())
    ends = branch.incentives[[max(peak - 1, 0), min(peak + 1, len(gains) - 1)]]
    low, high = (math.log(jury.mean(end)) for end in ends)
    shape = branch.incentives[peak] / jury.mean(branch.incentives[peak])
    refined = minimize_scalar(
        lambda level: -_branch_point(table, jury, math.exp(level), shape)[1],
        bounds=(low, high),
        method="bounded",
        options={"xatol": 1e-3 * (high - low)},
    )
    return max(1.0, float(gains[peak]), -float(refined.fun))


def profit_margin(
    table: Table, jury: Jury, settled: MixedEquilibrium, collapse: float, other_costs: float = 0.0
) -> float:
    """How many times as dear effort can become before some juror loses money by serving.

    At most `collapse`, the cost margin, since past it there is no work to profit from.
    """

    def profit(log_factor: float) -> float:
        # Dearer effort is smaller pay, counted in a larger unit.
        factor = math.exp(log_factor)
        found = mixed_equilibria(table.with_entries(table.entries / factor), jury)
        working = [each for each in found if each.stable and each.is_aligned]
        # Dearer effort moves this equilibrium down, and never up to another.
        lower = [each for each in working if each.accuracy <= settled.accuracy + 1e-9]
        if not lower:
            return -1.0
        return min(play.utility for play in lower[-1].plays) - other_costs / factor

    highest = math.log(collapse) - _MARGIN_TOLERANCE
    if highest <= 0 or profit(0) <= 0 or profit(_MARGIN_TOLERANCE) <= 0:
        return 1.0
    if profit(highest) >= 0:
        return collapse
    return math.exp(brentq(profit, 0, highest, xtol=_MARGIN_TOLERANCE / 10))


def _branch_point(
    table: Table, jury: Jury, level: float, shape: Floats
) -> tuple[float, float, Floats]:
    """The accuracy, gain and incentives on the branch where the mean incentive is `level`."""
    for _ in range(_BRANCH_STEPS):
        incentives = level * shape
        efforts, accuracies = jury.respond(incentives)
        met = jury.incentives(table, accuracies)
        if met.min() < 0 or met.max() == 0:
            break
        if np.abs(met / jury.mean(met) - shape).max() < _BRANCH_TOLERANCE:
            return jury.accuracy(accuracies), jury.mean(met) / level, incentives
        # Damped, since in a small jury one group's gain is another's loss.
        shape = shape + (met / jury.mean(met) - shape) * (1 - 1 / jury.jurors)
    # The groups' gains differ here, and effort lasts only if the least of them is enough.
    gains = (met / incentives)[efforts > 0]
    return jury.accuracy(accuracies), float(gains.min()) if len(gains) else 0.0, incentives


def _wide_grid(table: Table, jury: Jury, model: Model) -> Floats:
    """Efforts for the curve, so wide that a table too weak for effort has a curve too."""
    return effort_grid(table, model, 20 * _least_incentive(jury))


def _least_incentive(jury: Jury) -> float:
    """The incentive under which no one works."""
    return 1 / max(float(group.effort_function.slope(0.0)) for group in jury.groups)


def _levels(table: Table, jury: Jury) -> Floats:
    """Incentives that are close together wherever some group's accuracy moves quickly."""
    slopes = [model.effort_function.slope(_wide_grid(table, jury, model)) for model in jury.models]
    levels = 1 / np.unique(np.concatenate(slopes))[::-1]
    chosen = np.unique(np.linspace(0, len(levels) - 1, _BRANCH_POINTS).round().astype(int))
    return floats(levels[chosen])


class _Search:
    """Newton's method on asinh(incentive), which suits incentives of any size and sign."""

    def __init__(self, table: Table, jury: Jury) -> None:
        self._table, self._jury = table, jury
        self._scale = _least_incentive(jury)

    def incentives(self, point: Floats) -> Floats:
        return floats(self._scale * np.sinh(np.clip(point, -200, 200)))

    def roots(self, branch: Branch) -> list[Floats]:
        roots: list[Floats] = []
        for start in self._starts(branch):
            point = floats(root(self._drift, start, options={"xtol": 1e-13}).x)
            lean = self._jury.mean(self._jury.respond(self.incentives(point))[1]) - 0.5
            point = point * math.copysign(1, lean)  # Lemma 3
            known = any(np.abs(point - other).max() < _SAME_ROOT for other in roots)
            if lean != 0 and not known and np.abs(self._drift(point)).max() < _ROOT_TOLERANCE:
                roots.append(point)
        return roots

    def stable_root(self, incentives: Floats) -> Floats | None:
        # A few best responses first, which lead away from an unstable root.
        point = self._point(incentives)
        for _ in range(_FIRST_RESPONSES):
            point = point + self._drift(point)
        point = floats(root(self._drift, point, options={"xtol": 1e-12}).x)
        is_root = np.abs(self._drift(point)).max() < _ROOT_TOLERANCE
        return point if is_root and self.is_stable(point) else None

    def is_stable(self, point: Floats) -> bool:
        return bool(
            np.linalg.eigvals(np.atleast_2d(approx_fprime(point, self._drift))).real.max() < 0
        )

    def _point(self, incentives: Floats) -> Floats:
        return floats(np.arcsinh(incentives / self._scale))

    def _drift(self, point: Floats) -> Floats:
        accuracies = self._jury.respond(self.incentives(point))[1]
        return self._point(self._jury.incentives(self._table, accuracies)) - point

    def _barely_working(self) -> list[Floats]:
        """Starts at which only the keenest few groups work, and they hardly at all.

        A generous table tips there, too near to no effort for the branch's samples to show it.
        """
        least = 1 / floats([group.effort_function.slope(0.0) for group in self._jury.groups])
        return [
            self._point(least * np.where(least <= last, 1 + _BARELY, 1 - _BARELY))
            for last in np.unique(least)
        ]

    def _starts(self, branch: Branch) -> list[Floats]:
        points, excess = self._point(branch.incentives), branch.gains - 1
        starts = [
            points[index] + (points[index + 1] - points[index]) * before / (before - after)
            for index, (before, after) in enumerate(pairwise(excess))
            if (before > 0) != (after > 0)
        ]
        # Two roots can hide between samples, on either side of a turn near 1.
        steps = np.diff(excess)
        for turn in np.flatnonzero((steps[:-1] * steps[1:] < 0) & (np.abs(excess[1:-1]) < 0.05)):
            starts += [points[turn], points[turn + 2]]
        if excess[:_FIRST_SAMPLES].max() > 0:
            starts += self._barely_working()
        if self._jury.jurors <= SMALL_JURY:
            generator = np.random.default_rng(0)
            shape = (_SCATTERED_STARTS, len(self._jury.groups))
            starts += list(generator.uniform(-0.5, 1, shape) * points.max())
        return starts


def _describe(
    table: Table, jury: Jury, efforts: Floats, plain_accuracies: Floats, stable: bool
) -> MixedEquilibrium:
    incentives = jury.incentives(table, plain_accuracies)
    rewards = (plain_accuracies - 0.5) * incentives
    payments = jury.coin_payments(table, plain_accuracies) + rewards
    plays = []
    for index, group in enumerate(jury.groups):
        function, prize = group.effort_function, abs(incentives[index])
        best = work_surplus(function, prize, function.best_effort(prize))
        plays.append(
            GroupPlay(
                group=group,
                effort=float(efforts[index]),
                plain_accuracy=float(plain_accuracies[index]),
                accuracy=float(
                    case_accuracy(plain_accuracies[index], jury.difficulty.mean, jury.choices)
                ),
                incentive=float(incentives[index]),
                expected_payment=float(payments[index]),
                regret=max(0.0, float(best - (rewards[index] - efforts[index]))),
            )
        )
    return MixedEquilibrium(
        accuracy=jury.accuracy(plain_accuracies),
        stable=stable,
        effort=jury.mean(efforts),
        verdict_accuracy=jury.verdict_accuracy(plain_accuracies),
        expected_payment=jury.mean(payments),
        plays=tuple(plays),
    )
