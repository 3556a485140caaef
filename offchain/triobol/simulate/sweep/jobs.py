"""A grid of simulations, cut into jobs.

The cut depends on the grid alone and never on the workers, so results are the same to the last
bit wherever the jobs run.
"""

import hashlib
import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from itertools import groupby, islice, product
from typing import NamedTuple

import numpy as np

from triobol.errors import InputError
from triobol.game.arrays import Floats, Integers
from triobol.game.docket import Docket
from triobol.game.model import Model
from triobol.game.population import Population
from triobol.game.table import Table
from triobol.simulate.engines import exact_jury
from triobol.simulate.results import Engine
from triobol.simulate.sweep.axes import TABLES, Axis
from triobol.simulate.sweep.evaluators import Evaluator, Simulator, evaluate_block, evaluate_cell
from triobol.simulate.sweep.parameters import CLASS_SHARE
from triobol.simulate.sweep.scenario import Scenario

MAX_CELLS = 250_000
# The earliest release whose cells this one would repeat. Raise it when an engine's results change.
_RESULTS_SINCE = "0.1.0"
# One exact chain serves every value of these. They are in the order of `exact_grid`'s indices.
_FREE_AXES = ("rounds", "initial-effort", "informed")
# An exact job takes a fraction of a second: long beside the cost of sending it, and little to lose.
_JOB_TABLES = 128
_JOB_CELLS = 2**14
_JOB_TALLIES = 2**22

# A place on each of some axes, by the axis's name.
_Point = dict[str, int]


@dataclass(frozen=True, eq=False)
class Job:
    """`work` gives the columns of `cells`, which count through the grid row by row."""

    cells: Integers
    engine: str
    work: Callable[[], Floats]


class _Chain(NamedTuple):
    """What exact scenarios must have in common to be computed together."""

    jurors: int
    model: Model
    initial_efforts: tuple[float, ...]
    informed: tuple[int, ...]
    rounds: tuple[int, ...]


class _Line(NamedTuple):
    """The cells that share a point on the axes that are not free."""

    point: _Point
    scenario: Scenario
    chain: _Chain | None


@dataclass(frozen=True)
class Sweep:
    """`base`, varied along one or two axes. A sweep past the limits is refused as it is made."""

    base: Scenario
    axes: tuple[Axis, ...]
    evaluator: Evaluator = field(default_factory=Simulator)

    def __post_init__(self) -> None:
        names = [axis.name for axis in self.axes]
        if not 1 <= len(names) <= 2:
            raise InputError(
                f"A sweep has one or two axes, not {len(names)}. Each --vary is one, and so is a "
                "folder or a list of tables."
            )
        if len(set(names)) < len(names):
            raise InputError(f"Both axes vary {names[0]}. Give it once.")
        if sum(name == "informed" or name.startswith(CLASS_SHARE) for name in names) > 1:
            raise InputError(f"{' and '.join(names)} both set the classes' shares. Vary only one.")
        plain = self.base.population.difficulty.is_plain
        if "case-correlation" in names and "case-mean" not in names and plain:
            raise InputError(
                "case-correlation changes nothing while every case is plain. Give a --population "
                "with a difficulty, or vary case-mean too."
            )
        if self.size > MAX_CELLS:
            raise InputError(
                f"This grid has {self.size:,} cells, and the limit is {MAX_CELLS:,}. "
                "Take larger steps."
            )
        for scenario in self._extremes:
            if isinstance(scenario.source, Table):
                scenario.source.check_serves(scenario.population.choices)
            self.evaluator.engine_for(scenario)
        if "rival-concentration" in names and self.most_choices == 2:
            raise InputError(
                "rival-concentration changes nothing while a wrong vote has one choice to go to. "
                "Give --choices, or vary choices too."
            )

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def most_choices(self) -> int:
        return max(each.population.choices for each in self._extremes)

    @cached_property
    def is_papers(self) -> bool:
        """Whether every cell has two choices, equally often right, and one table for both."""
        return all(each.population.is_papers and not each.source.choices for each in self._extremes)

    @property
    def fingerprint(self) -> str:
        """Differs between any two sweeps whose results may differ."""
        tables = [axis for axis in self.axes if axis.name == TABLES]
        bases = [self._scenario(point).describe(_RESULTS_SINCE) for point in _points(tables)]
        axes = [(axis.name, axis.values) for axis in self.axes]
        description = json.dumps([_RESULTS_SINCE, bases, axes, self.evaluator], default=_in_words)
        return hashlib.sha256(description.encode()).hexdigest()

    def jobs(self) -> Iterator[Job]:
        free = [axis for axis in self.axes if axis.name in _FREE_AXES]
        fixed = [axis for axis in self.axes if axis.name not in _FREE_AXES]
        for chain, lines in groupby(self._lines(fixed), key=lambda line: line.chain):
            yield from self._jobs(chain, lines, free)

    def _jobs(
        self, chain: _Chain | None, lines: Iterator[_Line], free: Sequence[Axis]
    ) -> Iterator[Job]:
        if chain is None:
            yield from (
                self._cell_job(line.point | rest) for line in lines for rest in _points(free)
            )
            return
        cells = math.prod(len(axis.values) for axis in free)
        most = min(_JOB_TABLES, _JOB_CELLS // cells, _JOB_TALLIES // chain.jurors**2)
        while some := list(islice(lines, max(1, most))):
            yield self._block_job(chain, some)

    @cached_property
    def _extremes(self) -> list[Scenario]:
        """Every limit binds at the least or the greatest value of a number."""
        places = [
            range(len(axis.values))
            if isinstance(axis.values[0], str)
            else {axis.values.index(extreme(axis.values)) for extreme in (min, max)}
            for axis in self.axes
        ]
        names = [axis.name for axis in self.axes]
        return [self._scenario(dict(zip(names, each, strict=True))) for each in product(*places)]

    def _scenario(self, point: _Point) -> Scenario:
        scenario = self.base
        for axis in sorted(self.axes, key=lambda axis: axis.precedence):
            if axis.name in point:
                scenario = axis.parameter.apply(scenario, axis.values[point[axis.name]])
        return scenario

    def _lines(self, fixed: Sequence[Axis]) -> Iterator[_Line]:
        chain, before = None, None
        for point in _points(fixed):
            scenario = self._scenario(point)
            # Neighbours often differ in their payments alone, and so share a chain.
            shape = (scenario.source.jurors, scenario.source.choices)
            setting = vars(scenario) | {"source": shape, "scale": None}
            if setting != before:
                chain, before = self._chain(point, scenario), setting
            yield _Line(point, scenario, chain)

    def _chain(self, point: _Point, scenario: Scenario) -> _Chain | None:
        """None unless the exact engine serves this point for every value of the free axes."""
        values = {axis.name: axis.values for axis in self.axes}
        rounds = values.get("rounds", (scenario.rounds,))
        if self.evaluator.engine_for(replace(scenario, rounds=min(rounds))) != Engine.EXACT:
            return None
        jurors = scenario.source.jurors
        model, count = exact_jury(jurors, scenario.population)
        informed: tuple[int, ...] = (count,)
        if "informed" in values:
            # The share is set first, and keeps the classes of a mixed population apart.
            unvaried = self._scenario({TABLES: point[TABLES]}) if TABLES in point else self.base
            if unvaried.population.symmetric_model is None:
                return None
            informed = _informed_counts(jurors, values["informed"])
        efforts = values.get("initial-effort", (scenario.initial_effort,))
        return _Chain(jurors, model, efforts, informed, rounds)

    def _cell_job(self, point: _Point) -> Job:
        scenario = self._scenario(point)
        cells = np.ravel_multi_index([[point[axis.name]] for axis in self.axes], self.shape)
        work = partial(evaluate_cell, self.evaluator, scenario)
        return Job(cells, self.evaluator.engine_for(scenario), work)

    def _block_job(self, chain: _Chain, lines: Sequence[_Line]) -> Job:
        points, scenarios, _ = zip(*lines, strict=True)
        shape = (len(lines), len(chain.rounds), len(chain.initial_efforts), len(chain.informed))
        line, *free = np.indices(shape, sparse=True)
        places = dict(zip(_FREE_AXES, free, strict=True))
        places |= {name: np.array([each[name] for each in points])[line] for name in points[0]}
        cells = np.ravel_multi_index([places[axis.name] for axis in self.axes], self.shape)
        work = partial(
            evaluate_block,
            scenarios,
            chain.model,
            initial_efforts=chain.initial_efforts,
            informed=chain.informed,
            rounds=chain.rounds,
        )
        return Job(cells.ravel(), Engine.EXACT.value, work)


def _in_words(value: object) -> str:
    """A population is worded as it was before dockets had fields, so that old journals resume."""
    if not isinstance(value, Population):
        return repr(value)
    usual = Docket().docket_fields
    fields = {name: getattr(value, name) for name in ("classes", "difficulty", "feedback")}
    fields |= {name: each for name, each in value.docket_fields.items() if each != usual[name]}
    return f"Population({', '.join(f'{name}={each!r}' for name, each in fields.items())})"


def _points(axes: Sequence[Axis]) -> Iterator[_Point]:
    names = [axis.name for axis in axes]
    for places in product(*(range(len(axis.values)) for axis in axes)):
        yield dict(zip(names, places, strict=True))


@lru_cache(maxsize=64)
def _informed_counts(jurors: int, shares: tuple[float, ...]) -> tuple[int, ...]:
    return tuple(Population.of(share).counts(jurors)[0] for share in shares)
