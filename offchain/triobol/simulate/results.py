"""What a simulation reports."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np

from triobol.files.atomic import FORMAT
from triobol.files.populations import population_document
from triobol.game.arrays import Floats
from triobol.game.population import Population
from triobol.game.table import Table

CONFIDENCE = 0.95
MEASURES = ("verdict_accuracy", "vote_accuracy", "effort", "cost", "effort_alive")
UNREAD = "unread"
BY_TRUTH = "verdict_accuracy_by_truth"


class Engine(StrEnum):
    AUTO = "auto"
    EXACT = "exact"
    AGENT = "agent"


@dataclass(frozen=True)
class Interval:
    """The ends of a 95% confidence interval: numbers, or arrays with one entry a round."""

    low: Floats
    high: Floats


@dataclass(frozen=True)
class Simulation:
    """The course of play. Each array has one entry a round, from round 0 to round R."""

    verdict_accuracy: Floats
    """The chance of a correct verdict. A tie is drawn by lot; a round with no reveals is wrong."""
    vote_accuracy: Floats
    """The expected share of revealed votes that are true; NaN if no run had a reveal."""
    effort: Floats
    """The expected effort of a seat."""
    cost: Floats
    """What the court expects to pay the whole jury, net of losses and forfeited deposits."""
    effort_alive: Floats
    """The chance that at least one juror spends effort."""
    engine: Engine
    reason: str
    """Why this engine was used."""
    verdict_ceiling: float = 1.0
    """The verdict accuracy that no table or jury size can pass on these cases."""
    runs: int | None = None
    intervals: Mapping[str, Interval] = field(default_factory=dict)
    """For each array, `final` and `mean`, by name. Empty when the result is exact."""
    unread: Floats = field(default_factory=lambda: np.empty(0))
    """The share of seats that vote for a label unread: by choice, by habit or for a bribe."""
    verdict_accuracy_by_truth: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """Indexed by round, then by true choice. NaN where no run heard such a case in that round."""
    labels_differ: bool = False
    """Whether anything sets the labels apart. If not, results by truth differ by noise alone."""

    @property
    def rounds(self) -> int:
        return len(self.verdict_accuracy) - 1

    @property
    def final(self) -> float:
        """The chance of a correct verdict in the last round."""
        return float(self.verdict_accuracy[-1])

    @property
    def final_by_truth(self) -> tuple[float, ...]:
        """`final`, among the cases of each true choice in turn."""
        return tuple(self.verdict_accuracy_by_truth[-1].tolist())

    @property
    def mean(self) -> float:
        """The chance of a correct verdict, averaged over rounds 1..R."""
        return float(self.verdict_accuracy[1:].mean())

    def describe(self) -> dict[str, Any]:
        """The result as JSON, with null for the intervals of an exact one."""
        return {
            "engine": self.engine.value,
            "reason": self.reason,
            "runs": self.runs,
            "final": self.final,
            "mean": self.mean,
            "final_interval": self._ends("final", ()),
            "mean_interval": self._ends("mean", ()),
            "final_by_truth": [_or_null(each) for each in self.final_by_truth],
            "final_by_truth_interval": self._ends_by_truth(self.rounds),
            "verdict_ceiling": self.verdict_ceiling,
            "rounds": [self._describe_round(number) for number in range(self.rounds + 1)],
        }

    def rows(self) -> list[list[Any]]:
        """A header, then each round's measures and, if they were sampled, their intervals."""
        columns = {name: getattr(self, name) for name in MEASURES}
        for name in MEASURES if self.intervals else ():
            interval = self.intervals[name]
            columns |= {f"{name}_low": interval.low, f"{name}_high": interval.high}
        if self.labels_differ:
            columns |= self._label_columns()
        rounds = enumerate(zip(*columns.values(), strict=True))
        return [["round", *columns], *([number, *map(_or_null, row)] for number, row in rounds)]

    def _label_columns(self) -> dict[str, Floats]:
        """Labels differ only in sampled results, so each of these has an interval."""
        unread, by_truth = self.intervals[UNREAD], self.intervals[BY_TRUTH]
        series = {UNREAD: (self.unread, unread.low, unread.high)}
        by_choice = (self.verdict_accuracy_by_truth.T, by_truth.low.T, by_truth.high.T)
        for choice, each in enumerate(zip(*by_choice, strict=True), start=1):
            series[f"verdict_accuracy_truth_{choice}"] = each
        return {
            name + suffix: values
            for name, each in series.items()
            for suffix, values in zip(("", "_low", "_high"), each, strict=True)
        }

    def _describe_round(self, number: int) -> dict[str, Any]:
        names = (*MEASURES, UNREAD)
        return {
            "round": number,
            **{name: _or_null(getattr(self, name)[number]) for name in names},
            BY_TRUTH: [_or_null(each) for each in self.verdict_accuracy_by_truth[number]],
            **{f"{name}_interval": self._ends(name, (number,)) for name in names},
            f"{BY_TRUTH}_interval": self._ends_by_truth(number),
        }

    def _ends_by_truth(self, number: int) -> list[list[float] | None] | None:
        if not self.intervals:
            return None
        choices = range(self.verdict_accuracy_by_truth.shape[1])
        return [self._ends(BY_TRUTH, (number, choice)) for choice in choices]

    def _ends(self, name: str, place: tuple[int, ...]) -> list[float] | None:
        if name not in self.intervals:
            return None
        interval = self.intervals[name]
        return [float(interval.low[place]), float(interval.high[place])]


@dataclass(frozen=True, kw_only=True)
class TableSimulation(Simulation):
    """A simulation together with what it was run on."""

    table: Table
    population: Population
    initial_effort: float
    pool: int
    seed: int | None
    """None when the result is exact."""

    def document(self) -> dict[str, Any]:
        """What `triobol simulate --json` prints."""
        return {
            "format": FORMAT,
            "table": self.table.name,
            "jurors": self.table.jurors,
            "pool": self.pool,
            "informed": self.population.informed_share,
            "choices": self.population.choices,
            "prior": self.population.prior_document,
            "initial_effort": self.initial_effort,
            "population": population_document(self.population),
            "seed": self.seed,
            **self.describe(),
        }


def _or_null(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
