"""Symmetric play: every juror spends the same effort and votes for what it shows her.

A model is an effort function f and a distribution of cases. With n jurors, a juror meets
m ~ Bin(n-1, x) other true votes on a case where votes are right with chance x, and her incentive
is the paper's Q = E d(m), weighted by how much effort helps on that case, 2a - 1. An effort e is
an equilibrium where f'(e) Q = 1. Q and the expected payment are linear in the table, so they are
given here as weights on p(1)..p(n).
"""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from triobol import checks
from triobol.errors import ImpossibleError, InputError
from triobol.game.arrays import Floats, floats
from triobol.game.binomial import binomial_distribution, majority_chances
from triobol.game.difficulty import Difficulty, case_accuracy
from triobol.game.docket import Docket
from triobol.game.effort import EffortFunction, Exponential, check_effort_function
from triobol.game.table import Table


@dataclass(frozen=True)
class Model(Docket):
    """What is assumed of jurors and cases. The default is the paper's.

    Methods that take `effort` take a number or an array; weights run along a new last axis.
    """

    effort_function: EffortFunction = field(default_factory=Exponential)
    difficulty: Difficulty = field(default_factory=Difficulty)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_effort_function(self.effort_function)
        checks.instance("difficulty", self.difficulty, Difficulty)
        self.difficulty.check_beats_guessing(self.choices)

    @property
    def accuracy_ceiling(self) -> float:
        """The chance of a true vote that unlimited effort approaches."""
        return float(case_accuracy(self.effort_function.ceiling, self.difficulty.mean))

    def accuracy(self, effort: ArrayLike) -> Floats:
        """The chance of a true vote, over all cases."""
        return case_accuracy(self.effort_function.accuracy(effort), self.difficulty.mean)

    def effort_for(self, accuracy: float) -> float:
        """The effort at which votes are true with this chance."""
        if not 0.5 <= accuracy <= 1:
            raise InputError(f"A vote accuracy lies from 0.5 to 1; {accuracy:g} does not.")
        plain_accuracy = 0.5 + (accuracy - 0.5) / (2 * self.difficulty.mean - 1)
        if accuracy >= self.accuracy_ceiling or plain_accuracy >= self.effort_function.ceiling:
            raise ImpossibleError(
                f"No effort makes votes right with chance {accuracy:g}: these jurors and cases "
                f"stay below {self.accuracy_ceiling:.6g}. Ask for less."
            )
        return float(self.effort_function.effort_for(plain_accuracy))

    def costlier(self, factor: float) -> "Model":
        """The same model with effort `factor` times as dear."""
        return replace(self, effort_function=self.effort_function.costlier(factor))

    def tally_distribution(self, jurors: int, effort: ArrayLike) -> Floats:
        """The chances of 0..jurors true votes."""
        cases, weights = self.difficulty.quadrature(jurors)
        return self._mixture(jurors, effort, cases, weights)

    def verdict_accuracy(self, jurors: int, effort: ArrayLike) -> Floats:
        """The chance of a correct verdict."""
        chance = self.tally_distribution(jurors, effort) @ majority_chances(jurors)
        return floats(np.minimum(chance, 1.0))

    def payment_weights(self, jurors: int, effort: ArrayLike) -> Floats:
        """The chance that a juror is paid p(k); times the payments, her expected pay."""
        tallies = self.tally_distribution(jurors, effort)
        sides = tallies + tallies[..., ::-1]
        return floats(sides[..., 1:] * np.arange(1, jurors + 1) / jurors)

    def incentive_weights(self, jurors: int, effort: ArrayLike) -> Floats:
        """Times the payments, Q: a true vote's gain over a false one, the others at `effort`."""
        cases, weights = self.difficulty.quadrature(jurors)
        others = self._mixture(jurors - 1, effort, cases, weights * (2 * cases - 1))
        return floats(others - others[..., ::-1])

    def marginal_gain_weights(self, jurors: int, effort: ArrayLike) -> Floats:
        """Times the payments, f'(e) Q: what a little more effort earns for each unit it costs."""
        slope = self.effort_function.slope(effort)[..., np.newaxis]
        return floats(slope * self.incentive_weights(jurors, effort))

    def expected_payment(self, table: Table, effort: ArrayLike) -> Floats:
        return floats(self.payment_weights(table.jurors, effort) @ table.payments)

    def incentive(self, table: Table, effort: ArrayLike) -> Floats:
        # Through the differences, so that a large constant in the table costs no precision.
        return floats(self.incentive_weights(table.jurors, effort) @ table.differences / 2)

    def marginal_gain(self, table: Table, effort: ArrayLike) -> Floats:
        """The equilibrium curve: above 1 jurors raise their effort, and below 1 they cut it."""
        return floats(self.effort_function.slope(effort) * self.incentive(table, effort))

    def describe(self) -> dict[str, Any]:
        """The model as it is recorded in files."""
        description: dict[str, Any] = {"effort": self.effort_function.describe()}
        if not self.difficulty.is_plain:
            description["difficulty"] = asdict(self.difficulty)
        return description | self.describe_docket()

    def _mixture(self, trials: int, effort: ArrayLike, cases: Floats, weights: Floats) -> Floats:
        plain_accuracy = self.effort_function.accuracy(effort)
        total = np.zeros((*plain_accuracy.shape, trials + 1))
        for case, weight in zip(cases, weights, strict=True):
            total += weight * binomial_distribution(trials, case_accuracy(plain_accuracy, case))
        return total


PAPER_MODEL = Model()
