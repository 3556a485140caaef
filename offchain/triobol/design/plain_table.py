"""The plain table of a method, against which every design is scaled and judged.

For the stable method it has two levels, with one step at the majority line. Any table that meets
the condition of the paper's Lemma 4 is a sum of steps, and this one pulls hardest toward the target
from both sides. For the paper's methods it is a straight line.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.optimize import brentq, root

from triobol.design.constraints import Constraints
from triobol.design.request import Method, Request
from triobol.game.arrays import Floats, floats
from triobol.game.mixed_jury import Jury
from triobol.game.table import Table

# The slope is measured over this share of the way to the ceiling, and must show above rounding.
_NUDGE = 1e-5
_LEAST_RISE = 1e-10
# Neighbouring states in a cost range differ by this much in the logarithm of the error rate.
_RANGE_STEP = 0.03
_MOST_RANGE_STEPS = 600


@dataclass(frozen=True)
class State:
    """Play at one vote accuracy. Arrays have an entry for each group of jurors."""

    incentives: Floats
    """What makes each group choose this play: the paper's Q."""
    efforts: Floats
    plain_accuracies: Floats
    incentive_weights: Floats
    pay_weights: Floats
    """Times a table's payments, these two give each group's incentive and expected pay."""
    spread: float
    """The spread at which the plain table pays those incentives; infinite if none does."""


class PlainTable:
    """The plain table for a request with at least two jurors and a target below the ceiling."""

    def __init__(self, request: Request) -> None:
        self._request, self._jury = request, request.jury
        counts = np.arange(1, request.jurors + 1)
        two_levels = request.method == Method.STABLE
        self.shape = Table(
            2 * counts > request.jurors if two_levels else (counts - 1) / (request.jurors - 1)
        )
        self.at_target = self.state(request.target)
        self.spread = self.at_target.spread * request.margin

    @staticmethod
    def of(request: Request) -> "PlainTable":
        """Requests that differ only in their limits share one, so a search over limits is quick."""
        cost_range = Constraints(cost_range=request.constraints.cost_range)
        return _remembered(replace(request, constraints=cost_range))

    @cached_property
    def table(self) -> Table:
        """The shape at its full spread. Its level changes no incentive, and is left at zero."""
        return Table(self.spread * self.shape.payments)

    @cached_property
    def is_stable(self) -> bool:
        """Whether a little more accuracy would take a wider spread."""
        higher = self.state(self.toward_ceiling(_NUDGE))
        return higher.spread > self.at_target.spread * (1 + _LEAST_RISE)

    def tips_below(self, accuracy: float | None) -> bool:
        """Whether its tipping point is this low. No table of its method has a lower one."""
        if accuracy is None or accuracy >= self._request.target:
            return True
        return self.state(accuracy).spread < self.spread

    @cached_property
    def utility_weights(self) -> Floats:
        """Times a table's payments: each group's pay less effort, across the cost range.

        The cost of effort that makes a state an equilibrium is in proportion to the incentive that
        the table pays there, so this too is linear in the table.
        """
        rows = []
        for state in self._cost_range_states():
            cost = state.efforts / (state.incentives * self._request.margin)
            rows.append(state.pay_weights - cost[:, np.newaxis] * state.incentive_weights)
        return np.vstack(rows)

    def _cost_range_states(self) -> list[State]:
        """Where play settles as effort cheapens through the cost range, from the target up."""
        low, high = self._request.constraints.cost_range
        widest = self.at_target.spread * high / low
        states = [self.at_target]
        for steps in range(1, _MOST_RANGE_STEPS if low < high else 0):
            state = self.state(self.toward_ceiling(steps * _RANGE_STEP))
            if state.spread >= widest:
                before = states[-1].spread
                steps_back = math.log(state.spread / widest) / math.log(state.spread / before)
                last = self.toward_ceiling((steps - steps_back) * _RANGE_STEP)
                return [*states, self.state(last)] if math.isfinite(state.spread) else states
            states.append(state)
        return states

    def state(self, accuracy: float, shape: Table | None = None) -> State:
        """Play at this accuracy. How unlike jurors share the work depends on the `shape`."""
        jury = self._jury
        incentives = np.full(len(jury.groups), common_incentive(jury, accuracy))
        if len(jury.groups) > 1:
            incentives = self._own_incentives(shape or self.shape, incentives, accuracy)
        efforts, accuracies = jury.respond(incentives)
        incentive_weights, pay_weights = jury.weights(accuracies)
        paid = jury.mean(incentive_weights @ self.shape.payments)
        spread = jury.mean(incentives) / paid if paid > 0 else math.inf
        return State(incentives, efforts, accuracies, incentive_weights, pay_weights, spread)

    def _own_incentives(self, shape: Table, common: Floats, accuracy: float) -> Floats:
        """A juror does not count her own vote, so each group meets a slightly different jury."""
        jury = self._jury

        def mismatch(logs: Floats) -> Floats:
            incentives = np.exp(np.clip(logs, -200, 200))
            accuracies = jury.respond(incentives)[1]
            ratios = jury.incentives(shape, accuracies) * jury.mean(incentives) / incentives
            return np.append(np.diff(ratios), jury.accuracy(accuracies) - accuracy)

        return floats(np.exp(np.clip(root(mismatch, np.log(common), tol=1e-13).x, -200, 200)))

    def toward_ceiling(self, distance: float) -> float:
        """The accuracy whose gap to the ceiling is exp(-distance) times the target's."""
        ceiling = self._jury.accuracy_ceiling
        return ceiling - (ceiling - self._request.target) * math.exp(-distance)


_remembered = lru_cache(maxsize=4)(PlainTable)


def common_incentive(jury: Jury, accuracy: float) -> float:
    """The incentive that, given to every juror, makes votes right with this chance."""
    if len(jury.groups) == 1:
        (model,) = jury.models
        slope = float(model.effort_function.slope(model.effort_for(accuracy)))
        return 1 / max(slope, 1e-200)

    def excess(log_incentive: float) -> float:
        incentives = np.full(len(jury.groups), math.exp(log_incentive))
        return jury.accuracy(jury.respond(incentives)[1]) - accuracy

    return math.exp(brentq(excess, -100, 100, xtol=1e-14))
