"""What jurors remember of earlier rounds, for many runs at once.

What a dispute teaches a juror depends only on her *part* in it: her type, and her own vote. So it
is remembered as the prospects for each part, and the part of each juror. Disputes of each kind are
kept apart, and weighed by that kind's share of the docket.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from triobol.game.arrays import Floats, Integers, floats
from triobol.game.population import Feedback

Parts: TypeAlias = NDArray[np.int8]


@dataclass(frozen=True)
class Lesson:
    """`prospects` are indexed by prospect, by run, and by part or else by juror."""

    prospects: Floats
    parts: Parts | None = None

    def of(self, members: slice) -> "Lesson":
        if self.parts is None:
            return Lesson(self.prospects[..., members])
        return Lesson(self.prospects, self.parts[:, members])

    def for_each_juror(self, values: Floats) -> Floats:
        """Values that were worked out from `prospects`, handed to the jurors they concern."""
        if self.parts is None:
            return values
        return values.reshape(*values.shape[:-2], -1).take(self._places, axis=-1)

    @cached_property
    def _places(self) -> Integers:
        runs, parts = self.prospects.shape[-2:]
        places: Integers = np.asarray(self.parts) + parts * np.arange(runs)[:, np.newaxis]
        return places


class Memory(Protocol):
    def learn(self, kind: Integers, lesson: Lesson) -> None:
        """Take in a dispute of each run."""

    def recall(self) -> Lesson:
        """What jurors respond to, once they have seen a dispute of every kind."""


@dataclass(frozen=True)
class Extent:
    """How much a memory holds for each run."""

    shares: Sequence[float]
    prospects: int
    parts: int
    pool: int
    disputes: int

    def bytes(self, feedback: Feedback) -> int:
        """Roughly, and with what recalling takes."""
        kinds, lesson = len(self.shares), 8 * self.prospects * self.parts
        if feedback == Feedback.AVERAGE:
            return 8 * kinds * self.prospects * self.pool
        if feedback == Feedback.RANDOM:
            return self.disputes * (lesson + self.pool + 4 * kinds) + 48 * kinds * self.pool
        return kinds * (lesson + 12 * self.pool)


class _LastDispute:
    """The paper's memory. Jurors who had the same part respond alike, and are worked out once."""

    def learn(self, kind: Integers, lesson: Lesson) -> None:
        self._lesson = lesson

    def recall(self) -> Lesson:
        return self._lesson


class _Shelves:
    """Disputes' prospects, and for each juror the row of them that is hers."""

    def __init__(self, extent: Extent, runs: int, shelves: int) -> None:
        self._prospects = np.zeros((runs, shelves, extent.parts, extent.prospects))
        self._shares = np.tile(extent.shares, runs * extent.pool)
        self._starts = np.arange(0, len(self._shares) + 1, len(extent.shares), dtype=np.int32)
        self._runs = np.arange(runs)

    def _store(self, shelf: Integers | int, lesson: Lesson) -> None:
        self._prospects[self._runs, shelf] = np.moveaxis(lesson.prospects, 0, -1)

    def _rows(self, run: Integers, shelf: NDArray[np.signedinteger], part: Parts) -> Integers:
        shelves, parts = self._prospects.shape[1:3]
        return np.asarray((run * shelves + shelf) * parts + part, dtype=np.int64)

    def _weighed(self, rows: NDArray[np.int32]) -> Lesson:
        """`rows` is indexed by run, juror and kind. A sparse product sums them without a copy."""
        stored = self._prospects.reshape(-1, self._prospects.shape[-1])
        shape = (len(self._starts) - 1, len(stored))
        weights = csr_array((self._shares, rows.ravel(), self._starts), shape=shape)
        return Lesson(np.ascontiguousarray((weights @ stored).T).reshape(-1, *rows.shape[:2]))


class _LastOfEachKind(_Shelves):
    def __init__(self, extent: Extent, runs: int) -> None:
        super().__init__(extent, runs, len(extent.shares))
        self._own_rows = np.zeros((runs, extent.pool, len(extent.shares)), dtype=np.int32)

    def learn(self, kind: Integers, lesson: Lesson) -> None:
        self._store(kind, lesson)
        run, shelf = self._runs[:, np.newaxis], kind[:, np.newaxis]
        self._own_rows[self._runs, :, kind] = self._rows(run, shelf, np.asarray(lesson.parts))

    def recall(self) -> Lesson:
        return self._weighed(self._own_rows)


class _RandomOfEachKind(_Shelves):
    def __init__(self, extent: Extent, runs: int, generator: np.random.Generator) -> None:
        super().__init__(extent, runs, extent.disputes)
        self._parts = np.empty((runs, extent.disputes, extent.pool), dtype=np.int8)
        self._by_kind = np.empty((runs, len(extent.shares), extent.disputes), dtype=np.int32)
        self._counts = np.zeros((runs, len(extent.shares)), dtype=np.int64)
        self._generator = generator
        self._seen = 0

    def learn(self, kind: Integers, lesson: Lesson) -> None:
        self._store(self._seen, lesson)
        self._parts[:, self._seen] = np.asarray(lesson.parts)
        self._by_kind[self._runs, kind, self._counts[self._runs, kind]] = self._seen
        self._counts[self._runs, kind] += 1
        self._seen += 1

    def recall(self) -> Lesson:
        (runs, kinds), pool = self._counts.shape, self._parts.shape[-1]
        run, juror, kind = np.ogrid[:runs, :pool, :kinds]
        chosen = self._generator.integers(self._counts[:, np.newaxis], size=(runs, pool, kinds))
        dispute = self._by_kind[run, kind, chosen]
        rows = self._rows(run, dispute, self._parts[run, dispute, juror])
        return self._weighed(rows.astype(np.int32))


class _AverageOfEachKind:
    def __init__(self, extent: Extent, runs: int) -> None:
        self._shares = floats(extent.shares)
        self._totals = np.zeros((extent.prospects, runs, len(extent.shares), extent.pool))
        self._counts = np.zeros((runs, len(extent.shares)))
        self._runs = np.arange(runs)

    def learn(self, kind: Integers, lesson: Lesson) -> None:
        self._totals[:, self._runs, kind] += lesson.for_each_juror(lesson.prospects)
        self._counts[self._runs, kind] += 1

    def recall(self) -> Lesson:
        if len(self._shares) == 1:
            return Lesson(self._totals[:, :, 0] / self._counts)
        weights = (self._shares / self._counts)[:, np.newaxis]
        return Lesson((weights @ self._totals)[:, :, 0])


def new_memory(
    feedback: Feedback, extent: Extent, runs: int, generator: np.random.Generator
) -> Memory:
    if feedback == Feedback.RANDOM:
        return _RandomOfEachKind(extent, runs, generator)
    if feedback == Feedback.AVERAGE:
        return _AverageOfEachKind(extent, runs)
    return _LastDispute() if len(extent.shares) == 1 else _LastOfEachKind(extent, runs)
