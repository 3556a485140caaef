"""Symmetric play: every juror spends the same effort and votes for what it shows her.

A model is an effort function f, a distribution of cases, and a docket of m choices. With n jurors,
a juror meets T ~ Bin(n-1, x) other true votes on a case where votes are right with chance x. Her
incentive is the paper's Q = E d(T), weighted by how much effort helps on that case, 2(a - 1/m). An
effort e is an equilibrium where f'(e) Q = 1. Q and the expected payment are linear in the table, so
they are also given as weights on p(1)..p(n) of a plain table.
"""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from triobol import checks
from triobol.errors import ImpossibleError, InputError
from triobol.game.arrays import Floats, floats
from triobol.game.binomial import binomial_distribution
from triobol.game.difficulty import Difficulty, case_accuracy, plain_accuracy_for
from triobol.game.docket import Docket
from triobol.game.effort import EffortFunction, Exponential, check_effort_function
from triobol.game.prospects import Prospects
from triobol.game.standing import Standings, Vote, truth_gains, vote_payments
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
        return float(
            case_accuracy(self.effort_function.ceiling, self.difficulty.mean, self.choices)
        )

    def accuracy(self, effort: ArrayLike) -> Floats:
        """The chance of a true vote, over all cases."""
        return case_accuracy(
            self.effort_function.accuracy(effort), self.difficulty.mean, self.choices
        )

    def effort_for(self, accuracy: float) -> float:
        """The effort at which votes are true with this chance."""
        if not self.chance <= accuracy <= 1:
            raise InputError(
                f"A vote accuracy lies from {self.chance:.4g} to 1; {accuracy:g} does not."
            )
        plain_accuracy = float(plain_accuracy_for(accuracy, self.difficulty.mean, self.choices))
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
        """The chance of a correct verdict. While all work, it is the same for every truth."""
        wins = Standings.of(jurors, self).verdict_chances
        return floats(np.minimum(self.tally_distribution(jurors, effort) @ wins, 1.0))

    def payment_weights(self, jurors: int, effort: ArrayLike) -> Floats:
        """The chance that a juror is paid p(k); times the payments, her expected pay."""
        standings = Standings.of(jurors, self)
        true, misled = self._own_votes(jurors, effort)
        return standings.places(Vote.TRUE, true) + standings.places(Vote.MISLED, misled)

    def incentive_weights(self, jurors: int, effort: ArrayLike) -> Floats:
        """Times the payments, Q: a true vote's gain over a false one, the others at `effort`."""
        standings, others = Standings.of(jurors, self), self._telling_others(jurors, effort)
        return standings.places(Vote.TRUE, others) - standings.places(Vote.MISLED, others)

    def prospects(self, jurors: int, effort: ArrayLike) -> Prospects:
        """The weights for every way of voting and either kind of table, the others at `effort`."""
        others = self._mixture(jurors - 1, effort, *self.difficulty.quadrature(jurors))
        telling = self._telling_others(jurors, effort)
        return Prospects.of(Standings.of(jurors, self), others, telling)

    def marginal_gain_weights(self, jurors: int, effort: ArrayLike) -> Floats:
        """Times the payments, f'(e) Q: what a little more effort earns for each unit it costs."""
        slope = self.effort_function.slope(effort)[..., np.newaxis]
        return floats(slope * self.incentive_weights(jurors, effort))

    def expected_payment(self, table: Table, effort: ArrayLike) -> Floats:
        true, misled = self._own_votes(table.jurors, effort)
        true_pay, misled_pay = vote_payments(table, self)
        return floats(true @ true_pay + misled @ misled_pay)

    def incentive(self, table: Table, effort: ArrayLike) -> Floats:
        """Q, scaled so that working to f(e) adds (f(e) - 1/2) Q to her pay."""
        if self.choices == 2 and not table.choices:
            # Equal and opposite terms cancel first, so Q is exactly 0 where no one works.
            return floats(self.incentive_weights(table.jurors, effort) @ table.differences / 2)
        return floats(self._telling_others(table.jurors, effort) @ truth_gains(table, self))

    def unread_payments(self, table: Table, effort: ArrayLike) -> Floats:
        """The pay for voting each label unread, along a new last axis."""
        weights = self.prospects(table.jurors, effort).unread_weights(self)
        return floats((weights * table.rows(self.choices)).sum(axis=-1))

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
            total += weight * binomial_distribution(
                trials, case_accuracy(plain_accuracy, case, self.choices)
            )
        return total

    def _telling_others(self, jurors: int, effort: ArrayLike) -> Floats:
        """The chances of 0..n-1 other true votes, with cases weighted by how much effort helps."""
        cases, weights = self.difficulty.quadrature(jurors)
        return self._mixture(jurors - 1, effort, cases, weights * (2 * cases - 2 * self.chance))

    def _own_votes(self, jurors: int, effort: ArrayLike) -> tuple[Floats, Floats]:
        """The chances that a juror's vote is true, or wrong, beside 0..n-1 other true votes."""
        tallies = self.tally_distribution(jurors, effort)
        shares = np.arange(1, jurors + 1) / jurors
        return tallies[..., 1:] * shares, tallies[..., :-1] * shares[::-1]


PAPER_MODEL = Model()
