"""A jury whose seats fall into groups, each with its own effort function.

With two choices, a misinformed juror who reverses her signal votes exactly as an informed one who
follows hers, so only effort functions tell groups apart. A group's play is its *plain accuracy*:
the chance of a true vote on a plain case of two choices. It is below 1/2 if the group works in
order to vote for the falsehood.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from triobol.game.arrays import Floats, floats
from triobol.game.binomial import binomial_distribution
from triobol.game.difficulty import Difficulty, case_accuracy
from triobol.game.docket import Docket
from triobol.game.effort import EffortFunction
from triobol.game.model import Model
from triobol.game.population import Population
from triobol.game.prospects import Prospects
from triobol.game.response import best_response
from triobol.game.standing import Standings, truth_gains, vote_payments
from triobol.game.table import Table


@dataclass(frozen=True)
class Group:
    name: str
    effort_function: EffortFunction
    seats: int


@dataclass(frozen=True)
class Jury(Docket):
    groups: tuple[Group, ...]
    difficulty: Difficulty = field(default_factory=Difficulty)

    @classmethod
    def of(cls, population: Population, jurors: int) -> "Jury":
        """The classes by their shares, each taken as present, strategic and informed."""
        groups: dict[EffortFunction, Group] = {}
        for each, seats in zip(population.classes, population.counts(jurors), strict=True):
            if seats:
                alike = groups.get(each.effort_function)
                groups[each.effort_function] = Group(
                    f"{alike.name}, {each.name}" if alike else each.name,
                    each.effort_function,
                    seats + (alike.seats if alike else 0),
                )
        return cls(tuple(groups.values()), population.difficulty, **population.docket_fields)

    @classmethod
    def with_misinformed(cls, population: Population, jurors: int) -> "Jury":
        """As `of`, but the misinformed can only vote for some choice other than their signal.

        That finds the truth with two choices. With m, it gains 1/(m-1)^2 of what effort gains an
        informed juror, so they mostly guess. Their wrong votes are taken to fall like anyone's,
        which is exact while they guess and wrong votes spread evenly.
        """
        gain = (population.choices - 1) ** -2
        classes = tuple(
            each
            if each.informed
            else replace(each, effort_function=each.effort_function.weaker(gain))
            for each in population.classes
        )
        return cls.of(replace(population, classes=classes), jurors)

    @classmethod
    def alike(cls, model: Model, jurors: int) -> "Jury":
        group = Group("jurors", model.effort_function, jurors)
        return cls((group,), model.difficulty, **model.docket_fields)

    @property
    def seats(self) -> list[int]:
        return [group.seats for group in self.groups]

    @property
    def jurors(self) -> int:
        return sum(self.seats)

    @property
    def models(self) -> list[Model]:
        return [
            Model(group.effort_function, self.difficulty, **self.docket_fields)
            for group in self.groups
        ]

    @property
    def accuracy_ceiling(self) -> float:
        """The chance of a true vote that unlimited effort approaches."""
        return self.accuracy([group.effort_function.ceiling for group in self.groups])

    def costlier(self, factor: float) -> "Jury":
        """The same jury with effort `factor` times as dear."""
        if factor == 1:
            return self
        groups = (
            replace(each, effort_function=each.effort_function.costlier(factor))
            for each in self.groups
        )
        return replace(self, groups=tuple(groups))

    def mean(self, by_group: ArrayLike) -> float:
        """The average over seats."""
        return float(floats(by_group) @ self.seats / self.jurors)

    def accuracy(self, plain_accuracies: ArrayLike) -> float:
        """The chance of a true vote, over all seats and cases."""
        return float(case_accuracy(self.mean(plain_accuracies), self.difficulty.mean, self.choices))

    def respond(self, incentives: Floats) -> tuple[Floats, Floats]:
        """Each group's best effort for its incentive, and the plain accuracy that results."""
        efforts, accuracies = np.empty((2, len(self.groups)))
        if self.choices > 2:
            # There is no one falsehood on which to agree, so a signal is not worth reversing.
            incentives = np.maximum(incentives, 0.0)
        for index, group in enumerate(self.groups):
            response = best_response(group.effort_function, incentives[index])
            signal = group.effort_function.accuracy(response.effort)
            efforts[index] = response.effort
            accuracies[index] = signal if response.follows_signal else 1 - signal
        return efforts, accuracies

    def case_weights(self) -> tuple[Floats, Floats]:
        """Weights that average over the cases: plainly, and by how much effort helps on each."""
        cases, weights = self.difficulty.quadrature(self.jurors)
        return weights, weights * (2 * cases - 2 * self.chance)

    def tallies(self, plain_accuracies: ArrayLike, seats: Sequence[int]) -> Floats:
        """For each case, the chances of 0, 1, ... true votes among these seats of each group."""
        by_group = map(binomial_distribution, seats, self._chances(plain_accuracies).T)
        # Not by Fourier transform, which would lose the tiny chance of a huge payment.
        return floats([reduce(np.convolve, parts) for parts in zip(*by_group, strict=True)])

    def incentives(self, table: Table, plain_accuracies: ArrayLike) -> Floats:
        """The paper's Q for a juror of each group."""
        return self.case_weights()[1] @ self._expected(truth_gains(table, self), plain_accuracies)

    def coin_payments(self, table: Table, plain_accuracies: ArrayLike) -> Floats:
        """The expected pay of a juror of each group who spends no effort while the rest play on."""
        true, misled = vote_payments(table, self)
        either_side = self.chance * true + (1 - self.chance) * misled
        return self.case_weights()[0] @ self._expected(either_side, plain_accuracies)

    def payments(self, table: Table, plain_accuracies: ArrayLike) -> Floats:
        """The expected pay of a juror of each group."""
        rewards = (floats(plain_accuracies) - 0.5) * self.incentives(table, plain_accuracies)
        return self.coin_payments(table, plain_accuracies) + rewards

    def verdict_accuracy(self, plain_accuracies: ArrayLike) -> float:
        tallies = self.case_weights()[0] @ self.tallies(plain_accuracies, self.seats)
        return min(1.0, float(tallies @ Standings.of(self.jurors, self).verdict_chances))

    def prospects(self, plain_accuracies: ArrayLike) -> Prospects:
        """The weights for every way of voting, with a row for each group."""
        leave_one_out = np.array(self.seats) - np.eye(len(self.groups), dtype=int)
        others = floats([self.tallies(plain_accuracies, seats) for seats in leave_one_out.tolist()])
        plain, telling = (weights @ others for weights in self.case_weights())
        return Prospects.of(Standings.of(self.jurors, self), plain, telling)

    def weights(self, plain_accuracies: ArrayLike) -> tuple[Floats, Floats]:
        """Each group's incentive and expected pay, as rows of weights on a plain table."""
        ways = self.prospects(plain_accuracies)
        incentives = ways.telling_true - ways.telling_misled
        leans = floats(plain_accuracies)[:, np.newaxis] - 0.5
        idle = self.chance * ways.true + (1 - self.chance) * ways.misled
        return incentives, idle + leans * incentives

    def _chances(self, plain_accuracies: ArrayLike) -> Floats:
        cases, _ = self.difficulty.quadrature(self.jurors)
        return case_accuracy(plain_accuracies, cases[:, np.newaxis], self.choices)

    def _expected(self, values: Floats, plain_accuracies: ArrayLike) -> Floats:
        """By case and group, the mean of values[m], where m other jurors vote for the truth."""
        # One delegate is set aside from each group. The rest is the same for every group.
        count = len(self.groups)
        rest = self.tallies(plain_accuracies, [seats - 1 for seats in self.seats])
        given_delegates = rest @ sliding_window_view(values, count)
        delegates = np.zeros((len(rest), count, count))
        delegates[..., 0] = 1
        for index, by_case in enumerate(self._chances(plain_accuracies).T):
            chance = np.outer(by_case, np.arange(count) != index)[..., np.newaxis]
            delegates = delegates * (1 - chance) + np.roll(delegates, 1, axis=-1) * chance
        return floats(np.einsum("cgm,cm->cg", delegates, given_delegates))
