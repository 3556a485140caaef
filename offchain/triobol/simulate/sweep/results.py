"""Running a sweep, and what it finds."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from triobol import checks
from triobol.files.atomic import FORMAT
from triobol.game.arrays import Booleans, Floats, floats
from triobol.simulate.results import Engine
from triobol.simulate.sweep.evaluators import COLUMNS, WORST
from triobol.simulate.sweep.jobs import Sweep
from triobol.simulate.sweep.journal import Entry
from triobol.simulate.sweep.workers import Workers, serially


class SweepResult:
    """The cells of a sweep, filled in as their jobs finish."""

    def __init__(self, sweep: Sweep) -> None:
        self.axes = sweep.axes
        self._sweep = sweep
        self._values = np.full((sweep.size, len(COLUMNS) + sweep.most_choices), np.nan)
        self._truths = tuple(f"final_truth_{each + 1}" for each in range(sweep.most_choices))
        self.truth_columns = () if sweep.is_papers else self._truths
        """The columns that give `final` for each true choice, unless all cells are the paper's."""
        self._engines = np.full(sweep.size, None)
        self.done: Booleans = np.zeros(sweep.size, dtype=np.bool_)
        self.files: tuple[Path, ...] = ()
        """The files that the results were written to."""

    def add(self, *entries: Entry) -> None:
        for entry in entries:
            self._values[entry.cells, : entry.values.shape[1]] = entry.values
            self._engines[entry.cells] = entry.engine
            self.done[entry.cells] = True

    def fill(self, workers: Workers, report: Callable[[Entry], None] = lambda entry: None) -> None:
        """Run the jobs whose cells are not done yet, and `report` each as it finishes."""
        jobs = (job for job in self._sweep.jobs() if not self.done[job.cells].all())
        with closing(workers(jobs)) as finished:
            for job, values in finished:
                entry = Entry(job.cells, job.engine, values.reshape(len(job.cells), -1))
                self.add(entry)
                report(entry)

    def __getitem__(self, column: str) -> Floats:
        """A column of numbers, with an index for each axis."""
        name = checks.one_of("A column", column, (*COLUMNS, *self._truths, WORST))
        if name in COLUMNS:
            values = self._values[:, COLUMNS.index(name)]
        elif name == WORST:
            values = np.fmin.reduce(self._by_truth(), axis=1)
        else:
            values = self._by_truth()[:, self._truths.index(name)]
        return floats(values).reshape(self._sweep.shape)

    @property
    def engines(self) -> Counter[str]:
        """How many cells each engine filled."""
        return Counter(self._engines[~np.isnan(self["final"].ravel())].tolist())

    @property
    def header(self) -> tuple[str, ...]:
        return (*(axis.name for axis in self.axes), *COLUMNS, *self.truth_columns, "engine")

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """A row for each cell, with None for a missing value. The last axis moves fastest."""
        points = product(*(axis.values for axis in self.axes))
        shown = self._values[:, : len(COLUMNS)]
        if self.truth_columns:
            shown = np.hstack([shown, self._by_truth()])
        for point, values, engine in zip(points, shown, self._engines, strict=True):
            known = [None if math.isnan(value) else value for value in values.tolist()]
            yield (*point, *known, None if known[0] is None else engine)

    def document(self) -> dict[str, Any]:
        """What `triobol sweep --json` prints."""
        return {
            "format": FORMAT,
            "axes": [{"name": axis.name, "values": list(axis.values)} for axis in self.axes],
            "engines": dict(sorted(self.engines.items())),
            "cells": [self._describe(row) for row in self.rows()],
            "files": [str(path) for path in self.files],
        }

    def _by_truth(self) -> Floats:
        """An exact cell stores none, since both labels fare alike in it."""
        values, exact = self._values[:, len(COLUMNS) :].copy(), self._engines == Engine.EXACT.value
        values[exact, :2] = self._values[exact, :1]
        return values

    def _describe(self, row: tuple[Any, ...]) -> dict[str, Any]:
        cell = dict(zip(self.header, row, strict=True))
        if self.truth_columns:
            cell["final_by_truth"] = [cell[name] for name in self.truth_columns]
        return cell


def run_sweep(sweep: Sweep, workers: Workers = serially) -> SweepResult:
    result = SweepResult(sweep)
    result.fill(workers)
    return result
