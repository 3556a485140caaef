"""The cheapest jury and table whose verdicts are still right after repeated play.

For each jury size, a higher target gives better verdicts and costs more. So a size is worth a
closer look only if it reaches the goal at the highest target that could still beat the best cost so
far, and then its lowest sufficient target is found by bisection. Until then the plain table stands
in for the design, since constraints change pay far more than incentives. Under a lopsided prior the
goal must be met for each truth, and a draft for that prior stands in.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from triobol import checks
from triobol.design.attempts import Obstacle, attempt, draft, inherent_obstacle
from triobol.design.conflicts import RISING_PAY, ConflictError, changed, explain
from triobol.design.constraints import NO_CONSTRAINTS, Constraints
from triobol.design.plain_table import PlainTable, common_incentive
from triobol.design.request import Request
from triobol.design.short_decimals import amounts_between, ever_wider_steps, first_that
from triobol.design.verdict_goal import Goal
from triobol.game.population import DEFAULT_INITIAL_EFFORT, DEFAULT_ROUNDS, Feedback, Population
from triobol.game.table import MAX_JURORS, Table
from triobol.simulate import Simulation

_FIRST_SIZES = (3, 5, 7, 11, 17, 25, 41, 65, 101, 161, 255, 401, 641)
# Where play has to be sampled: every fifth target, and sizes this many times the best so far.
_SAMPLED_STRIDE = 5
_NEARBY_SIZES = (0.8, 1.25, 0.9, 1.1)
# A larger jury comes little nearer, and its sample would keep a plain refusal waiting.
_NEAR_THE_CEILING = 255


def design_for_verdicts(
    verdict_accuracy: float,
    population: Population,
    *,
    jurors: int | None = None,
    constraints: Constraints = NO_CONSTRAINTS,
    initial_effort: float = DEFAULT_INITIAL_EFFORT,
    rounds: int = DEFAULT_ROUNDS,
    on_size: Callable[[int], None] = lambda jurors: None,
) -> Table:
    """The stable table of least expected fee whose verdict in round `rounds` is right this often.

    Every jury size is considered, unless `jurors` fixes it or play has to be sampled. `on_size` is
    called with each. Raises `ConflictError` if the goal is out of reach.
    """
    population = checks.instance("constraints", constraints, Constraints).fitted(population)
    goal = Goal.checked(verdict_accuracy, population, initial_effort, rounds)
    if jurors is not None:
        jurors = checks.whole_number("jurors", jurors, 1, MAX_JURORS)
    goal.check_start()
    found = _Search(goal, constraints, jurors, on_size).cheapest()
    record: dict[str, Any] = {
        "verdict_accuracy": goal.verdict_accuracy,
        "initial_effort": goal.initial_effort,
        "rounds": goal.rounds,
        "achieved": found.play.final,
        "runs": found.play.runs,
    }
    if population.is_lopsided:
        record["achieved_by_truth"] = list(found.play.final_by_truth)
    table = found.table
    return table.with_entries(table.entries, details={**table.details, "goal": record})


class _Fees(NamedTuple):
    expected: float = math.inf
    worst_case: float = math.inf

    def exceeds(self, limits: "_Fees") -> bool:
        return self.expected > limits.expected or self.worst_case > limits.worst_case


@dataclass(frozen=True)
class _Found:
    table: Table
    fees: _Fees
    play: Simulation


class _Search:
    def __init__(
        self, goal: Goal, wanted: Constraints, jurors: int | None, on_size: Callable[[int], None]
    ) -> None:
        self._goal = goal.costlier(wanted.cost_range[1])
        self._population, self._wanted = goal.population, wanted
        self._jurors, self._on_size = jurors, on_size
        self._largest = jurors or goal.largest_jury
        self._is_sampled = goal.needs_sampling(self._largest)
        self._promise = cache(self._plain_promise)
        self._confirmed: dict[bytes, Simulation] = {}
        self._refused: Request | None = None

    def cheapest(self) -> _Found:
        uncapped, cap = replace(self._wanted, max_fee=None), self._wanted.max_fee
        found = None
        if self._goal.verdict_accuracy < self._population.verdict_ceiling:
            found = self._least("expected", uncapped, _Fees())
        if found is None:
            raise self._out_of_reach() if self._refused is None else explain(self._refused)
        if cap is None:
            return found
        if capped := self._least("expected", self._wanted, _Fees(worst_case=cap)):
            return capped
        lowest = (
            self._least("worst_case", uncapped, _Fees(worst_case=found.fees.worst_case)) or found
        )
        shape = f" {RISING_PAY}" if self._wanted.allows_monotone else ""
        raise ConflictError(
            f"No stable table{shape} reaches a verdict accuracy of {self._goal.verdict_accuracy} "
            f"for a fee of at most {cap:g}. A jury of {lowest.table.jurors:,} has the lowest fee.",
            ["verdict_accuracy", "max_fee"],
            {"max_fee": amounts_between(0, lowest.fees.worst_case)[-1]},
        )

    def _least(self, fee: str, wanted: Constraints, limits: _Fees) -> _Found | None:
        """The table within the limits whose `fee` is lowest."""
        cheaper: list[_Found] = []
        for jurors in self._sizes(cheaper):
            self._on_size(jurors)
            found = self._at_size(jurors, wanted, limits)
            if found is not None and not found.fees.exceeds(limits):
                cheaper.append(found)
                limits = limits._replace(**{fee: getattr(found.fees, fee)})
        return cheaper[-1] if cheaper else None

    def _sizes(self, cheaper: Sequence[_Found]) -> Iterator[int]:
        """A few sizes, for a good cost to beat, and then the rest. `cheaper` grows meanwhile."""
        if self._jurors is not None:
            yield self._jurors
            return
        yield from (*_FIRST_SIZES, self._largest)
        if self._is_sampled:
            for factor in _NEARBY_SIZES if cheaper else ():
                yield min(max(round(cheaper[-1].table.jurors * factor) | 1, 3), self._largest)
        elif cheaper or self._refused is None:
            yield from (size for size in range(2, self._largest) if size not in _FIRST_SIZES)

    def _at_size(self, jurors: int, wanted: Constraints, limits: _Fees) -> _Found | None:
        targets, goal = self._targets(jurors), self._goal.verdict_accuracy
        request = self._request(jurors, targets[0], wanted)
        within = bisect_left(targets, True, key=lambda x: _least_fees(request, x).exceeds(limits))
        lowest = first_that(lambda x: self._promise(jurors, x) >= goal, targets[:within])
        if lowest is None:
            return None
        # The table itself, or a fresh sample, can fall short where the plain table did not.
        for target in ever_wider_steps(targets[targets.index(lowest) : within]):
            request = replace(request, target=target)
            table = attempt(request, lambda table: self._assured(table) >= goal)
            if isinstance(table, Table):
                return _Found(table, _fees(table, request), self._confirm(table))
            if not isinstance(draft(request), Table):
                if wanted.max_fee is None:
                    self._refused = self._refused or request
                break
        return None

    def _confirm(self, table: Table) -> Simulation:
        key = table.entries.tobytes()
        if key not in self._confirmed:
            self._confirmed[key] = self._goal.confirm(table)
        return self._confirmed[key]

    def _assured(self, table: Table) -> float:
        return self._goal.assured(self._confirm(table))

    def _request(self, jurors: int, target: float, wanted: Constraints) -> Request:
        return Request(jurors, target, self._population, constraints=wanted)

    def _targets(self, jurors: int) -> list[float]:
        targets = self._request(jurors, 1.0, NO_CONSTRAINTS).targets
        return targets[:: -_SAMPLED_STRIDE if self._is_sampled else -1][::-1]

    def _plain_promise(self, jurors: int, target: float) -> float:
        request = self._request(jurors, target, self._wanted)
        if inherent_obstacle(request) is not None:
            return 0.0
        plain = PlainTable.of(request)
        if not plain.tips_below(self._wanted.max_tipping_point):
            return 0.0
        stand_in = _stand_in(request)
        return self._goal.rough_promise(stand_in) if isinstance(stand_in, Table) else 0.0

    def _out_of_reach(self) -> ConflictError:
        """The best that can be had is at the highest target, in the size that promises most."""
        goal, cap = self._goal, self._wanted.max_fee
        sizes = list(self._sizes(()))
        if goal.verdict_accuracy >= self._population.verdict_ceiling:
            sizes = [self._jurors or _NEAR_THE_CEILING]
        jurors = max(sizes, key=lambda size: self._promise(size, self._targets(size)[-1]))
        request = self._request(
            jurors, self._targets(jurors)[-1], replace(self._wanted, max_fee=None)
        )
        reason = self._shortfall()
        conflict = ["verdict_accuracy", *["jurors"] * (self._jurors is not None)]
        nearest: dict[str, Any] = {}
        if not isinstance(attempt(request), Table):
            further = explain(request)
            reason, nearest = f"{reason} {further.reason}", further.nearest
            conflict += further.conflict
            request = changed(request, nearest)
        if not isinstance(table := attempt(request), Table):
            return ConflictError(reason, conflict, self._larger_jury())
        stand_in = _stand_in(request)
        promised = goal.promise(stand_in if isinstance(stand_in, Table) else table)
        best = min(promised, self._assured(table))
        if _just_under(best) <= 0.5:
            return ConflictError(reason, conflict, self._larger_jury())
        if best < goal.verdict_accuracy or not nearest:
            nearest["verdict_accuracy"] = _just_under(min(best, goal.verdict_accuracy))
        if cap is not None and request.fee_of(table) > cap:
            nearest["max_fee"] = None
        return ConflictError(reason, conflict, nearest)

    def _larger_jury(self) -> dict[str, Any]:
        """What is left to offer where the jury that was asked for does no better than a coin."""
        uncapped, cap = replace(self._wanted, max_fee=None), self._wanted.max_fee
        reachable = self._goal.verdict_accuracy < self._population.verdict_ceiling
        for jurors in _FIRST_SIZES if reachable else ():
            if jurors > self._largest and (found := self._at_size(jurors, uncapped, _Fees())):
                too_dear = cap is not None and found.fees.worst_case > cap
                return {"jurors": jurors, **({"max_fee": None} if too_dear else {})}
        return {}

    def _shortfall(self) -> str:
        goal, ceiling = self._goal, self._population.verdict_ceiling
        juries = f"up to {self._largest:,}" if self._jurors is None else f"{self._jurors:,}"
        highest = self._targets(self._largest)[-1]
        gets = "was found to reach" if self._is_sampled else "reaches"
        reason = (
            f"No stable table for a jury of {juries} and a target of up to {highest} {gets} "
            f"a verdict accuracy of {goal.verdict_accuracy} in round {goal.rounds:,}."
        )
        if self._population.starts_weakly(goal.initial_effort):
            reason += (
                f" Play starts from an effort of {goal.initial_effort:g}, which buys these jurors "
                "little accuracy. A higher --initial-effort may help."
            )
        if ceiling == 1:
            return reason
        if goal.verdict_accuracy >= ceiling:
            reason = f"A verdict accuracy of {goal.verdict_accuracy} is above the ceiling."
        reason += (
            " Some cases mislead most jurors, so no table or jury size reaches a verdict accuracy "
            f"above {ceiling:.4f}."
        )
        if self._population.feedback == Feedback.LAST:
            reason += " Jurors who learn from many disputes come nearer: try --feedback average."
        return reason


def _stand_in(request: Request) -> Table | Obstacle:
    """A table with the design's incentives, before the constraints that mostly change its pay."""
    if not request.guards_prior:
        return PlainTable.of(request).table
    wanted = request.constraints
    shaping = Constraints(cost_range=(1.0, wanted.cost_range[1]), prior_range=wanted.prior_range)
    return draft(replace(request, constraints=shaping))


def _just_under(chance: float) -> float:
    """A short decimal below it, with two digits of what it lacks of a certainty."""
    decimals = max(3, math.ceil(-math.log10(max(1 - chance, 1e-9))) + 1)
    return float(f"{math.ceil(chance * 10**decimals) - 1}e-{decimals}")


def _least_fees(request: Request, target: float) -> _Fees:
    """No table for this target has lower fees.

    Jurors must be paid their costs. And a vote that is right with chance x earns at least the
    lowest payment plus x Q, and at most the highest less (1 - x) Q.
    """
    jury, wanted = request.jury, request.constraints
    incentive = common_incentive(jury, target)
    efforts, accuracies = jury.respond(np.full(len(jury.groups), incentive))
    accuracy = jury.mean(accuracies)
    # With more choices, this is x Q in the scale of the incentive.
    earned = (accuracy - 0.5 + 0.5 / (jury.choices - 1)) * incentive
    pay = max(jury.mean(efforts) + wanted.gas_cost, wanted.lowest_payment + earned)
    # Only a monotone table pays its highest payment to a whole jury.
    top = pay + (1 - accuracy) * incentive * wanted.allows_monotone
    return _Fees(request.jurors * pay, request.jurors * top)


def _fees(table: Table, request: Request) -> _Fees:
    pay = request.jury.payments(table, PlainTable.of(request).at_target.plain_accuracies)
    return _Fees(request.jurors * request.jury.mean(pay), request.fee_of(table))
