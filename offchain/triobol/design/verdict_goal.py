"""A goal for the verdicts, and the repeated play in which it is judged."""

import math
from dataclasses import dataclass, replace

from triobol import checks
from triobol.design.conflicts import ConflictError
from triobol.game.population import DEFAULT_ROUNDS, Population
from triobol.game.table import MAX_JURORS, Table
from triobol.simulate import Engine, Simulation, simulate
from triobol.simulate.engines import (
    DEFAULT_RUNS,
    MAX_INITIAL_EFFORT,
    MAX_ROUNDS,
    MAX_SAMPLED_VOTES,
    choose_engine,
    vote_weight,
)
from triobol.simulate.results import BY_TRUTH

# Four times the runs halve the interval.
_CONFIRMING_RUNS = 4 * DEFAULT_RUNS
_GLANCE_RUNS = DEFAULT_RUNS // 8
_NO_LEAD = 1e-12


@dataclass(frozen=True)
class Goal:
    verdict_accuracy: float
    population: Population
    initial_effort: float
    rounds: int

    @classmethod
    def checked(
        cls, verdict_accuracy: float, population: Population, initial_effort: float, rounds: int
    ) -> "Goal":
        return cls(
            checks.number("verdict_accuracy", verdict_accuracy, 0.5, 1, exclusive=True),
            population,
            checks.number("initial_effort", initial_effort, 0, MAX_INITIAL_EFFORT),
            checks.whole_number("rounds", rounds, 1, MAX_ROUNDS),
        )

    def check_start(self) -> None:
        """Round 0 must favour the truth, and not just because shares round to whole jurors."""
        lead = math.fsum(
            (each.share if each.informed else -each.share)
            * (float(each.effort_function.accuracy(self.initial_effort)) - 0.5)
            for each in self.population.classes
            if each.always_votes is None
        )
        if lead <= _NO_LEAD:
            raise ConflictError(
                "A table rewards agreement, so it leads to the truth only if votes favour the "
                "truth when play starts. That takes --informed above 0.5, and "
                "--initial-effort above 0.",
                ["verdict_accuracy", "informed" if self.initial_effort else "initial_effort"],
                {},
            )

    @property
    def largest_jury(self) -> int:
        """Below the court's limit only where the choices are so many that sampling is slow."""
        work = _CONFIRMING_RUNS * DEFAULT_ROUNDS * vote_weight(self.population)
        return min(MAX_JURORS, MAX_SAMPLED_VOTES // work)

    def needs_sampling(self, jurors: int) -> bool:
        """Whether play has no exact answer. Refuses a sample past the simulator's limits."""
        settings = {"rounds": self.rounds, "runs": _CONFIRMING_RUNS}
        engine, _ = choose_engine(jurors, self.population, pool=None, engine="auto", **settings)
        return engine != Engine.EXACT

    def costlier(self, factor: float) -> "Goal":
        """The same goal and the same start, with effort `factor` times as dear."""
        if factor == 1:
            return self
        population = self.population.costlier(factor)
        return replace(self, population=population, initial_effort=self.initial_effort * factor)

    def rough_promise(self, table: Table) -> float:
        """As `promise`, but from a small sample if that is clearly above or below the goal."""
        play = self._play(table, _GLANCE_RUNS, seed=2)
        low, final, high = self._result(play)
        is_clear = not play.intervals or abs(final - self.verdict_accuracy) > 0.7 * (high - low)
        return final if is_clear else self.promise(table)

    def promise(self, table: Table) -> float:
        """What `assured` is likely to say of this table, from a quicker look."""
        low, final, _ = self._result(self._play(table, DEFAULT_RUNS, seed=0))
        return (final + low) / 2

    def confirm(self, table: Table) -> Simulation:
        """Play with a fresh sample, since a search picks whatever its own sample flatters."""
        return self._play(table, _CONFIRMING_RUNS, seed=1)

    def assured(self, play: Simulation) -> float:
        """The chance of a right last verdict: if sampled, the low end of its interval."""
        return self._result(play)[0]

    def _result(self, play: Simulation) -> tuple[float, float, float]:
        """That chance, between the ends of its interval.

        On a lopsided docket it is that of the worst truth, or voting unread would meet the goal.
        """
        if not play.intervals:
            return play.final, play.final, play.final
        if not self.population.is_lopsided:
            interval = play.intervals["final"]
            return float(interval.low), play.final, float(interval.high)
        interval = play.intervals[BY_TRUTH]
        return (
            float(interval.low[-1].min()),
            min(play.final_by_truth),
            float(interval.high[-1].min()),
        )

    def _play(self, table: Table, runs: int, seed: int) -> Simulation:
        return simulate(
            table,
            self.population,
            initial_effort=self.initial_effort,
            rounds=self.rounds,
            runs=runs,
            seed=seed,
        )
