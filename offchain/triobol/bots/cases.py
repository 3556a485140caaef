"""What only nature knows: each case's true answer, and which jurors see it the wrong way round."""

from dataclasses import dataclass

import numpy as np

from triobol.bots.juror import Examine, Hindsight, other_label
from triobol.game.difficulty import Difficulty, case_accuracy
from triobol.game.population import LABELS, JurorClass


@dataclass(frozen=True)
class Case:
    """`accuracy` is the chance that an informed juror's unlimited effort finds `truth`."""

    truth: int
    accuracy: float

    @classmethod
    def draw(cls, difficulty: Difficulty, generator: np.random.Generator) -> "Case":
        return cls(int(generator.choice(LABELS)), float(difficulty.draw(generator, 1)[0]))


@dataclass(frozen=True)
class Senses:
    """How cases appear to one juror. She is handed what this returns, and never the object."""

    juror_class: JurorClass
    generator: np.random.Generator

    def examine(self, case: Case) -> Examine:
        def signal(effort: float) -> int:
            plain_accuracy = self.juror_class.effort_function.accuracy(effort)
            is_right = self.generator.random() < case_accuracy(plain_accuracy, case.accuracy)
            return self._as_seen(case.truth if is_right else other_label(case.truth))

        return signal

    def hindsight(self, case: Case) -> Hindsight:
        favoured = case.truth if case.accuracy >= 0.5 else other_label(case.truth)
        return Hindsight(self._as_seen(favoured), abs(2 * case.accuracy - 1))

    def _as_seen(self, label: int) -> int:
        return label if self.juror_class.informed else other_label(label)
