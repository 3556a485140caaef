"""How the case that nature drew appears to a bot. Only nature knows its truth, and her type."""

from dataclasses import dataclass

import numpy as np

from triobol.bots.juror import Examine, Hindsight
from triobol.game.arrays import floats
from triobol.game.population import JurorClass, Population
from triobol.game.response import Evidence
from triobol.simulate.cases import Cases, pick


class Case:
    """One dispute's case. Its `truth` is drawn from the prior, unless it is given."""

    def __init__(
        self, population: Population, generator: np.random.Generator, truth: int | None = None
    ) -> None:
        drawn = Cases.draw(population, generator, 1, None if truth is None else truth - 1)
        self.truth = int(drawn.truth[0]) + 1
        self._favoured = {True: int(drawn.truth[0]), False: int(drawn.decoy[0])}
        columns = {informed: drawn.evidence(informed) for informed in (True, False)}
        self._evidence = {
            informed: Evidence(each.blank[:, 0], each.pull[:, 0])
            for informed, each in columns.items()
        }

    def evidence(self, informed: bool) -> Evidence:
        return self._evidence[informed]

    def signal(self, informed: bool, plain_accuracy: float, luck: float) -> int:
        """Low `luck` gives the label that such a juror is drawn to: the truth, or the decoy."""
        chances = self._evidence[informed].signal_chances(plain_accuracy)
        first = self._favoured[informed]
        return (first + int(pick(np.roll(chances, -first), floats(luck)))) % len(chances) + 1


@dataclass(frozen=True)
class Senses:
    """How cases appear to one juror. She is handed what this returns, and never the object."""

    juror_class: JurorClass
    generator: np.random.Generator

    def examine(self, case: Case) -> Examine:
        def signal(effort: float) -> int:
            plain_accuracy = float(self.juror_class.effort_function.accuracy(effort))
            return case.signal(self.juror_class.informed, plain_accuracy, self.generator.random())

        return signal

    def hindsight(self, case: Case, kinds: int) -> Hindsight:
        return Hindsight(case.evidence(self.juror_class.informed), (case.truth - 1) % kinds)
