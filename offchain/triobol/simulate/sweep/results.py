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
from triobol.game.arrays import Booleans, Floats
from triobol.simulate.sweep.evaluators import COLUMNS
from triobol.simulate.sweep.jobs import Sweep
from triobol.simulate.sweep.journal import Entry
from triobol.simulate.sweep.workers import Workers, serially


class SweepResult:
    """The cells of a sweep, filled in as their jobs finish."""

    def __init__(self, sweep: Sweep) -> None:
        self.axes = sweep.axes
        self._sweep = sweep
        self._values = np.full((sweep.size, len(COLUMNS)), np.nan)
        self._engines = np.full(sweep.size, None)
        self.done: Booleans = np.zeros(sweep.size, dtype=np.bool_)
        self.files: tuple[Path, ...] = ()
        """The files that the results were written to."""

    def add(self, *entries: Entry) -> None:
        for entry in entries:
            self._values[entry.cells] = entry.values
            self._engines[entry.cells] = entry.engine
            self.done[entry.cells] = True

    def fill(self, workers: Workers, report: Callable[[Entry], None] = lambda entry: None) -> None:
        """Run the jobs whose cells are not done yet, and `report` each as it finishes."""
        jobs = (job for job in self._sweep.jobs() if not self.done[job.cells].all())
        with closing(workers(jobs)) as finished:
            for job, values in finished:
                entry = Entry(job.cells, job.engine, values.reshape(-1, len(COLUMNS)))
                self.add(entry)
                report(entry)

    def __getitem__(self, column: str) -> Floats:
        """One of `COLUMNS`, with an index for each axis."""
        place = COLUMNS.index(checks.one_of("A column", column, COLUMNS))
        return self._values[:, place].reshape(self._sweep.shape)

    @property
    def engines(self) -> Counter[str]:
        """How many cells each engine filled."""
        return Counter(self._engines[~np.isnan(self["final"].ravel())].tolist())

    @property
    def header(self) -> tuple[str, ...]:
        return (*(axis.name for axis in self.axes), *COLUMNS, "engine")

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """A row for each cell, with None for a missing value. The last axis moves fastest."""
        points = product(*(axis.values for axis in self.axes))
        for point, values, engine in zip(points, self._values, self._engines, strict=True):
            known = [None if math.isnan(value) else value for value in values.tolist()]
            yield (*point, *known, None if known[0] is None else engine)

    def document(self) -> dict[str, Any]:
        """What `triobol sweep --json` prints."""
        return {
            "format": FORMAT,
            "axes": [{"name": axis.name, "values": list(axis.values)} for axis in self.axes],
            "engines": dict(sorted(self.engines.items())),
            "cells": [dict(zip(self.header, row, strict=True)) for row in self.rows()],
            "files": [str(path) for path in self.files],
        }


def run_sweep(sweep: Sweep, workers: Workers = serially) -> SweepResult:
    result = SweepResult(sweep)
    result.fill(workers)
    return result
