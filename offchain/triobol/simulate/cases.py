"""What only nature knows: each case's true label, and how it strikes each kind of juror.

Labels count from 0 here. Arrays are indexed by label, if at all, and then by case.
"""

from dataclasses import dataclass

import numpy as np

from triobol.game.arrays import Floats, Integers, floats
from triobol.game.population import Population
from triobol.game.response import Evidence
from triobol.game.table import Table


@dataclass(frozen=True)
class Cases:
    truth: Integers
    accuracy: Floats
    """The chance that an informed juror's unlimited effort finds the truth."""
    rivals: Floats
    """Each label's share of her wrong signals."""
    decoy: Integers
    """The false label that the misinformed take for the true one."""

    @classmethod
    def draw(
        cls,
        population: Population,
        generator: np.random.Generator,
        count: int,
        truth: int | None = None,
    ) -> "Cases":
        """Their truth is drawn from the prior, unless it is given."""
        choices = population.choices
        if truth is None:
            shares = population.shares if population.is_lopsided else None
            truths = generator.choice(choices, count, p=shares)
        else:
            truths = np.full(count, truth)
        accuracy = population.difficulty.draw(generator, count)
        if choices == 2:
            return cls(truths, accuracy, _only(1 - truths, 2), 1 - truths)
        false = (truths + np.arange(1, choices)[:, np.newaxis]) % choices
        rivals = np.zeros((choices, count))
        rivals[false, np.arange(count)] = _rival_shares(population, generator, count)
        return cls(truths, accuracy, rivals, pick(rivals, generator.random(count)))

    def evidence(self, informed: bool) -> Evidence:
        choices = len(self.rivals)
        if informed:
            return Evidence.of(_only(self.truth, choices), self.rivals, self.accuracy)
        return _spread_evenly(_only(self.decoy, choices), self.accuracy)


def average_evidence(population: Population, informed: bool) -> Evidence:
    """The mean of `Cases.evidence` over the docket."""
    shares = floats(population.shares)
    favoured = shares if informed else (1 - shares) / (population.choices - 1)
    return _spread_evenly(favoured, floats(population.difficulty.mean))


def kinds_of_case(table: Table, population: Population) -> tuple[float, ...]:
    """The share of each kind of dispute that jurors keep apart: one for each true label.

    In the paper's game the labels mirror each other, so all disputes are of one kind.
    """
    return (1.0,) if population.is_papers and table.choices is None else population.shares


def pick(chances: Floats, luck: Floats) -> Integers:
    """The label on which each uniform number falls."""
    labels, below = np.zeros(luck.shape, dtype=np.int64), 0.0
    for chance in chances[:-1]:
        below = below + chance
        labels += luck >= below
    return labels


def _rival_shares(population: Population, generator: np.random.Generator, count: int) -> Floats:
    rivals, concentration = population.choices - 1, population.rival_concentration
    if concentration is None:
        return floats(1 / rivals)
    return generator.dirichlet([concentration] * rivals, count).T


def _only(labels: Integers, choices: int) -> Floats:
    return floats(np.arange(choices)[:, np.newaxis] == labels)


def _spread_evenly(favoured: Floats, accuracy: Floats) -> Evidence:
    return Evidence.of(favoured, (1 - favoured) / (len(favoured) - 1), accuracy)
