"""What jurors remember of earlier rounds, for many runs at once.

What a round teaches a juror depends only on her own part in it, so a round is remembered as one
incentive for each `Part`, and the part of each juror. Arrays are indexed by run, then juror.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from triobol.game.arrays import Floats
from triobol.game.population import Feedback

Parts: TypeAlias = NDArray[np.int8]


class Part(IntEnum):
    FALSE_VOTE = 0
    TRUE_VOTE = 1
    NO_VOTE = 2


@dataclass(frozen=True)
class Lesson:
    """An informed juror's incentive in each place: for each part, or else for each juror."""

    incentives: Floats
    parts: Parts | None = None

    def of(self, members: slice) -> "Lesson":
        if self.parts is None:
            return Lesson(self.incentives[:, members])
        return Lesson(self.incentives, self.parts[:, members])

    def for_each_juror(self, values: Floats) -> Floats:
        """Values that were worked out from `incentives`, handed to the jurors they concern."""
        if self.parts is None:
            return values
        return values.take(self.parts + len(Part) * np.arange(len(values))[:, np.newaxis])


class Memory(Protocol):
    def learn(self, lesson: Lesson) -> Lesson:
        """Take in the latest round, and give what jurors respond to in the next."""


class _LastRound:
    def learn(self, lesson: Lesson) -> Lesson:
        return lesson


class _AverageRound:
    def __init__(self, runs: int, pool: int) -> None:
        self._total = np.zeros((runs, pool))
        self._seen = 0

    def learn(self, lesson: Lesson) -> Lesson:
        self._total += lesson.for_each_juror(lesson.incentives)
        self._seen += 1
        return Lesson(self._total / self._seen)


class _RandomRound:
    def __init__(self, runs: int, pool: int, rounds: int, generator: np.random.Generator) -> None:
        self._incentives = np.empty((rounds, runs, len(Part)))
        self._parts = np.empty((rounds, runs, pool), dtype=np.int8)
        self._generator = generator
        self._seen = 0

    def learn(self, lesson: Lesson) -> Lesson:
        self._incentives[self._seen] = lesson.incentives
        self._parts[self._seen] = np.asarray(lesson.parts)
        self._seen += 1
        runs, pool = self._parts.shape[1:]
        chosen = self._generator.integers(self._seen, size=(runs, pool))
        run, juror = np.ogrid[:runs, :pool]
        return Lesson(self._incentives[chosen, run, self._parts[chosen, run, juror]])


def new_memory(
    feedback: Feedback, runs: int, pool: int, rounds: int, generator: np.random.Generator
) -> Memory:
    if feedback == Feedback.RANDOM:
        return _RandomRound(runs, pool, rounds, generator)
    return _AverageRound(runs, pool) if feedback == Feedback.AVERAGE else _LastRound()
