"""What a sweep reports for each cell of its grid, and the work that a worker does to find it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from triobol.errors import ImpossibleError
from triobol.game.arrays import Floats, floats
from triobol.game.model import Model
from triobol.simulate.engines import DEFAULT_RUNS, choose_engine, simulate
from triobol.simulate.results import Engine, Interval
from triobol.simulate.sweep.exact_grid import exact_grid
from triobol.simulate.sweep.scenario import Scenario

# `effort` and `cost` are the last round's. NaN stands for an interval of an exact result, and for
# every column where no table meets the design.
SWEPT_MEASURES = ("final", "mean", "effort", "cost")
ENDS = tuple(f"{name}_{end}" for name in SWEPT_MEASURES for end in ("low", "high"))
COLUMNS = (*SWEPT_MEASURES, *ENDS, "verdict_ceiling")
# `final` for the true choice that fares worst.
WORST = "worst"
PLOTTED_MEASURES = (*SWEPT_MEASURES, WORST)

# Bots on a chain fill a cell too. Their evaluator is in `triobol.bots`, since it needs web3.
CHAIN = "chain"
ENGINES = (*(engine.value for engine in Engine), CHAIN)
DEFAULT_GAMES = 10
MIN_GAMES = 2
MAX_GAMES = 1000


class Evaluator(Protocol):
    """A way to fill one cell. It must pickle, and its repr must show all its settings."""

    def engine_for(self, scenario: Scenario) -> str:
        """The name of the engine that will run. Refuses a scenario past its limits."""

    def __call__(self, scenario: Scenario) -> Floats:
        """The cell's `COLUMNS`, and then `final` for each true choice."""


@dataclass(frozen=True)
class Simulator:
    """Every cell has the same seed, so that `triobol simulate` can repeat any one of them."""

    engine: str = Engine.AUTO
    runs: int = DEFAULT_RUNS
    seed: int = 0

    def engine_for(self, scenario: Scenario) -> str:
        engine, _ = choose_engine(
            scenario.source.jurors,
            scenario.population,
            rounds=scenario.rounds,
            pool=scenario.pool,
            engine=self.engine,
            runs=self.runs,
            table_choices=scenario.source.choices,
        )
        return engine.value

    def __call__(self, scenario: Scenario) -> Floats:
        found = simulate(
            scenario.table(),
            scenario.population,
            initial_effort=scenario.initial_effort,
            rounds=scenario.rounds,
            pool=scenario.pool,
            **vars(self),
        )
        measures = (found.final, found.mean, found.effort[-1], found.cost[-1])
        return cell(measures, found.intervals, found.verdict_ceiling, found.final_by_truth)


def cell(
    measures: Sequence[float],
    intervals: Mapping[str, Interval],
    ceiling: float,
    by_truth: Sequence[float],
) -> Floats:
    """What an `Evaluator` gives. Of an interval with an entry for each round, the last is taken."""
    ends = [
        np.ravel(getattr(intervals[name], end))[-1] if intervals else np.nan
        for name in SWEPT_MEASURES
        for end in ("low", "high")
    ]
    return floats([*measures, *ends, ceiling, *by_truth])


def evaluate_cell(evaluator: Evaluator, scenario: Scenario) -> Floats:
    try:
        return evaluator(scenario)
    except ImpossibleError:
        return np.full(len(COLUMNS), np.nan)


def evaluate_block(
    scenarios: Sequence[Scenario],
    model: Model,
    *,
    initial_efforts: Sequence[float],
    informed: Sequence[int],
    rounds: Sequence[int],
) -> Floats:
    """Each scenario's table from every start, exactly. Indexed as in `exact_grid`."""
    tables = {}
    for place, scenario in enumerate(scenarios):
        with suppress(ImpossibleError):
            tables[place] = scenario.table()
    shape = (len(scenarios), len(rounds), len(initial_efforts), len(informed), len(COLUMNS))
    block = np.full(shape, np.nan)
    if tables:
        block[list(tables), ..., : len(SWEPT_MEASURES)] = exact_grid(
            list(tables.values()),
            model,
            initial_efforts=initial_efforts,
            informed=informed,
            rounds=rounds,
        )
        block[list(tables), ..., -1] = model.difficulty.verdict_ceiling
    return block
