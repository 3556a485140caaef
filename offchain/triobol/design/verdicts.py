"""The cheapest jury and table whose verdicts are still right after repeated play.

For each jury size, a higher target gives better verdicts and costs more. So a size is worth a
closer look only if it reaches the goal at the highest target that could still beat the best cost so
far, and then its lowest sufficient target is found by bisection. The yardstick stands in for the
table until then, since constraints change pay far more than incentives.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from triobol.design.attempts import attempt, inherent_obstacle
from triobol.design.conflicts import ConflictError, explain
from triobol.design.constraints import NO_CONSTRAINTS, Constraints
from triobol.design.grid import amounts_between, first_that, targets_below
from triobol.design.request import Request
from triobol.design.yardstick import Yardstick, common_incentive
from triobol.errors import InputError
from triobol.game.mixed_jury import Jury
from triobol.game.population import DEFAULT_INITIAL_EFFORT, DEFAULT_ROUNDS, Feedback, Population
from triobol.game.table import MAX_JURORS, Table, check_jurors
from triobol.simulate import Engine, Simulation, simulate
from triobol.simulate.engines import DEFAULT_RUNS, MAX_INITIAL_EFFORT, check_range, choose_engine

_FIRST_SIZES = (3, 5, 7, 11, 17, 25, 41, 65, 101, 161, 255, 401, 641, MAX_JURORS)
# Where play has to be sampled: every fifth target, and sizes this many times the best so far.
_SAMPLED_STRIDE = 5
_NEARBY_SIZES = (0.8, 1.25, 0.9, 1.1)
_CONFIRMING_RUNS = 4 * DEFAULT_RUNS
_NO_LEAD = 1e-12


@dataclass(frozen=True)
class _Goal:
    verdict_accuracy: float
    population: Population
    initial_effort: float
    rounds: int

    def play(self, table: Table, *, confirming: bool = False) -> Simulation:
        """A confirmation draws a fresh sample: the search picks whatever its own one flatters."""
        return simulate(
            table,
            self.population,
            initial_effort=self.initial_effort,
            rounds=self.rounds,
            runs=_CONFIRMING_RUNS if confirming else DEFAULT_RUNS,
            seed=int(confirming),
        )

    def is_met(self, play: Simulation) -> bool:
        return _assured(play) >= self.verdict_accuracy


@dataclass(frozen=True)
class _Found:
    price: float
    table: Table
    play: Simulation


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
    if not 0.5 < verdict_accuracy < 1:
        raise InputError(
            f"The verdict accuracy must be above 0.5 and below 1, not {verdict_accuracy:g}."
        )
    if jurors is not None:
        check_jurors(jurors)
    check_range("initial effort", initial_effort, 0, MAX_INITIAL_EFFORT)
    goal = _Goal(verdict_accuracy, population, initial_effort, rounds)
    search = _Search(goal, constraints, jurors, on_size)
    _check_start(goal)
    found = search.cheapest()
    record = {
        "verdict_accuracy": verdict_accuracy,
        "initial_effort": initial_effort,
        "rounds": rounds,
        "achieved": found.play.final,
        "runs": found.play.runs,
    }
    return Table(found.table.payments, found.table.name, {**found.table.details, "goal": record})


def _check_start(goal: _Goal) -> None:
    """Round 0 must favour the truth, and not merely because shares are rounded to whole jurors."""
    lead = math.fsum(
        (1 if each.informed else -1)
        * each.share
        * (float(each.effort_function.accuracy(goal.initial_effort)) - 0.5)
        for each in goal.population.classes
        if each.always_votes is None
    )
    if lead <= _NO_LEAD:
        raise ConflictError(
            "No table can tell the truth from its mirror image unless round 0 favours the truth. "
            "That takes an informed majority (--informed above 0.5) and some --initial-effort.",
            ["verdict_accuracy", "informed" if goal.initial_effort else "initial_effort"],
            {},
        )


def _assured(play: Simulation) -> float:
    """The chance of a right verdict in the last round: if sampled, the low end of its interval."""
    return float(play.intervals["final"].low) if play.intervals else play.final


class _Search:
    def __init__(
        self, goal: _Goal, wanted: Constraints, jurors: int | None, on_size: Callable[[int], None]
    ) -> None:
        self._goal, self._wanted, self._jurors, self._on_size = goal, wanted, jurors, on_size
        largest = jurors or MAX_JURORS
        engine, _ = choose_engine(
            largest,
            goal.population,
            rounds=goal.rounds,
            pool=None,
            engine=Engine.AUTO,
            runs=_CONFIRMING_RUNS,
        )
        self._is_sampled = engine != Engine.EXACT
        self._yardstick_accuracy = cache(self._play_yardstick)
        self._refused: Request | None = None

    def cheapest(self) -> _Found:
        uncapped = replace(self._wanted, max_fee=None)
        found = None
        if self._goal.verdict_accuracy < self._goal.population.difficulty.verdict_ceiling:
            found = self._least(uncapped, _expected_fee, math.inf)
        if found is None:
            raise self._out_of_reach() if self._refused is None else explain(self._refused)
        cap = self._wanted.max_fee
        if cap is None:
            return found
        # No table's expected fee is above its worst-case fee.
        capped = self._least(self._wanted, _expected_fee, cap)
        if capped is not None:
            return capped
        lowest = self._least(uncapped, lambda table, _: table.fee, found.table.fee) or found
        raise ConflictError(
            f"No jury gets {self._goal.verdict_accuracy} of verdicts right for a fee of at most "
            f"{cap:g}. The lowest fee is with {lowest.table.jurors:,} jurors.",
            ["verdict_accuracy", "max_fee"],
            {"max_fee": amounts_between(cap, lowest.table.fee * (1 + 1e-5))[-1]},
        )

    def _least(
        self, wanted: Constraints, price: Callable[[Table, Request], float], budget: float
    ) -> _Found | None:
        best: _Found | None = None
        for jurors in self._sizes(lambda: best):
            self._on_size(jurors)
            request = self._lowest_sufficient(jurors, wanted, budget)
            found = None if request is None else self._designed(request, price)
            if found is not None and found.price <= budget:
                best, budget = found, found.price
        return best

    def _sizes(self, best: Callable[[], _Found | None]) -> Iterator[int]:
        """A few sizes first, for a good cost to beat, and then the rest."""
        if self._jurors is not None:
            yield self._jurors
            return
        yield from _FIRST_SIZES
        if not self._is_sampled:
            if best() is not None or self._refused is None:
                yield from (size for size in range(2, MAX_JURORS) if size not in _FIRST_SIZES)
            return
        for factor in _NEARBY_SIZES:
            if (found := best()) is not None:
                yield min(max(round(found.table.jurors * factor) | 1, 3), MAX_JURORS)

    def _targets(self, jurors: int) -> list[float]:
        targets = targets_below(Jury.of(self._goal.population, jurors).accuracy_ceiling)
        return targets[:: -_SAMPLED_STRIDE if self._is_sampled else -1][::-1]

    def _lowest_sufficient(self, jurors: int, wanted: Constraints, budget: float) -> Request | None:
        targets = self._targets(jurors)
        request = Request(jurors, targets[0], self._goal.population, constraints=wanted)
        within = bisect_left(targets, budget, key=lambda each: _least_fee(request, each))
        target = first_that(
            lambda each: self._yardstick_accuracy(jurors, each) >= self._goal.verdict_accuracy,
            targets[:within],
        )
        return None if target is None else replace(request, target=target)

    def _play_yardstick(self, jurors: int, target: float) -> float:
        request = Request(jurors, target, self._goal.population, constraints=self._wanted)
        if inherent_obstacle(request) is not None:
            return 0.0
        yardstick = Yardstick(request)
        if not yardstick.has_low_tipping_point:
            return 0.0
        return _assured(self._at_dearest.play(yardstick.table))

    @property
    def _at_dearest(self) -> _Goal:
        """The goal must hold when effort is at the dear end of the cost range."""
        goal, factor = self._goal, self._wanted.cost_range[1]
        if factor == 1:
            return goal
        classes = tuple(
            replace(each, effort_function=each.effort_function.costlier(factor))
            for each in goal.population.classes
        )
        population = replace(goal.population, classes=classes)
        return replace(goal, population=population, initial_effort=goal.initial_effort * factor)

    def _designed(
        self, request: Request, price: Callable[[Table, Request], float]
    ) -> _Found | None:
        """The table at this target or, if it narrowly fails the goal, at one a little higher."""
        goal = self._at_dearest
        play = cache(lambda table: goal.play(table, confirming=True))
        higher = [each for each in self._targets(request.jurors) if each >= request.target]
        for steps in (0, 1, 2, 4, 8, 16):
            if steps >= len(higher):
                break
            raised = replace(request, target=higher[steps])
            table = attempt(raised, lambda table: goal.is_met(play(table)))
            if isinstance(table, Table):
                return _Found(price(table, raised), table, play(table))
            if not isinstance(attempt(raised), Table):
                if request.constraints.max_fee is None:
                    self._refused = self._refused or raised
                break
        return None

    def _out_of_reach(self) -> ConflictError:
        goal, population = self._goal, self._goal.population
        best = max(
            self._yardstick_accuracy(size, self._targets(size)[-1])
            for size in self._sizes(lambda: None)
        )
        ceiling = population.difficulty.verdict_ceiling
        conflict = ["verdict_accuracy"] + ["jurors"] * (self._jurors is not None)
        if goal.verdict_accuracy >= ceiling:
            reason = (
                f"Some cases mislead most jurors, so no table or jury size gets more than "
                f"{ceiling:.4g} of verdicts right, and {goal.verdict_accuracy} is above that "
                "ceiling."
            )
        else:
            juries = f"up to {MAX_JURORS:,}" if self._jurors is None else f"{self._jurors:,}"
            reason = (
                f"No table for a jury of {juries} gets {goal.verdict_accuracy} of verdicts right "
                f"in round {goal.rounds:,}."
            )
        reason += _hint(goal, best, self._wanted)
        nearest = _reachable(min(best, goal.verdict_accuracy), self._is_sampled)
        return ConflictError(
            reason, conflict, {"verdict_accuracy": nearest} if nearest > 0.5 else {}
        )


def _hint(goal: _Goal, best: float, wanted: Constraints) -> str:
    population = goal.population
    if best == 0 and wanted.max_tipping_point is not None:
        return f" None has a tipping point as low as {wanted.max_tipping_point}."
    if population.difficulty.varies and population.feedback == Feedback.LAST:
        return " Jurors who learn from many disputes hold on better: see --feedback average."
    return ""


def _reachable(best: float, is_sampled: bool) -> float:
    """A round goal just under the best result, with room for the luck of a sample."""
    if is_sampled:
        best -= 2 * math.sqrt(best * (1 - best) / DEFAULT_RUNS)
    scale = 10 ** max(3, math.ceil(-math.log10(max(1 - best, 1e-9))) + 1)
    return (math.ceil(best * scale) - 1) / int(scale)


def _least_fee(request: Request, target: float) -> float:
    """No table for this target has a lower expected fee.

    Jurors must be paid their costs. And a coin toss earns at least the lowest payment and half the
    incentive, to which work adds its share of the incentive.
    """
    jury, wanted = request.jury, request.constraints
    incentive = common_incentive(jury, target)
    efforts, accuracies = jury.respond(np.full(len(jury.groups), incentive))
    above_floor = wanted.lowest_payment + jury.mean(accuracies) * incentive
    return request.jurors * max(jury.mean(efforts) + wanted.gas_cost, above_floor)


def _expected_fee(table: Table, request: Request) -> float:
    _, pay = request.jury.weights(Yardstick(request).at_target.plain_accuracies)
    return request.jurors * request.jury.mean(pay @ table.payments)
