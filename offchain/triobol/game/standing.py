"""A juror's standing: the place in the table at which her vote is paid.

Given T, the number of other jurors who vote for the truth, her place does not depend on anyone's
effort: only on how the wrong votes split. So a game of many choices is the game of two, in which T
is binomial, followed by a fixed matrix from T to her place. There is one matrix for each `Vote`.
"""

from enum import Enum, auto
from functools import cached_property, lru_cache

import numpy as np

from triobol.game.arrays import Floats, Integers, floats
from triobol.game.binomial import majority_chances
from triobol.game.docket import Docket
from triobol.game.rivals import split_wrong_votes
from triobol.game.settlement import table_places
from triobol.game.table import Table


class Vote(Enum):
    TRUE = auto()
    MISLED = auto()
    """A wrong vote that follows her signal, which favours the rival that misleads the others."""
    BLIND = auto()
    """A wrong vote chosen without a look at the case."""


class Standings:
    """With two choices, a true vote is paid p(T+1) and a wrong one p(n-T)."""

    def __init__(self, jurors: int) -> None:
        self.jurors = jurors

    @staticmethod
    def of(jurors: int, docket: Docket) -> "Standings":
        if docket.choices == 2:
            return Standings(jurors)
        return _remembered(jurors, docket.choices, docket.rival_concentration)

    @property
    def verdict_chances(self) -> Floats:
        """The chance that the truth wins with 0..n votes."""
        return majority_chances(self.jurors)

    def places(self, vote: Vote, others: Floats) -> Floats:
        """From weights on T = 0..n-1, along the last axis, to weights on p(1)..p(n)."""
        return others if vote == Vote.TRUE else others[..., ::-1]

    def pay(self, vote: Vote, payments: Floats) -> Floats:
        """From p(1)..p(n) to her expected pay at T = 0..n-1."""
        return payments if vote == Vote.TRUE else payments[::-1]


class _ManyChoices(Standings):
    def __init__(self, jurors: int, choices: int, concentration: float | None) -> None:
        super().__init__(jurors)
        self._rivals, self._concentration = choices - 1, concentration
        self._splits = split_wrong_votes(jurors, self._rivals, concentration)

    @property
    def verdict_chances(self) -> Floats:
        return self._splits.truth_wins[::-1]

    def places(self, vote: Vote, others: Floats) -> Floats:
        return floats(others @ self._matrices[vote])

    def pay(self, vote: Vote, payments: Floats) -> Floats:
        return floats(self._matrices[vote] @ payments)

    @cached_property
    def _matrices(self) -> dict[Vote, Floats]:
        jurors, splits = self.jurors, self._splits
        allies, strongest = np.ogrid[:jurors, :jurors]
        # On a scale of half places, since a tie can fall between two.
        halves = np.add(*table_places(jurors, allies + 1, allies + 1 + strongest))
        true, misled, blind = np.zeros((3, jurors, jurors))
        for true_votes in range(jurors):
            wrong = jurors - 1 - true_votes
            true[true_votes] = self._gathered(halves[true_votes], splits.strongest[wrong, :jurors])
            # A row for each count of her allies. The strongest other has at least the true votes.
            rest = splits.strongest_of_rest[wrong::-1]
            stronger = rest[:, true_votes + 1 : wrong + 1]
            chances = np.column_stack([rest[:, : true_votes + 1].sum(axis=1), stronger])
            chances *= splits.one[wrong, : wrong + 1, np.newaxis]
            places = halves[: wrong + 1, true_votes : true_votes + chances.shape[1]].ravel()
            blind[true_votes] = misled[true_votes] = self._gathered(places, chances)
            if (concentration := self._concentration) is not None:
                # Her own wrong signal is one more draw from the urn that gave theirs.
                pull = (allies[: wrong + 1] + concentration) / (
                    wrong / self._rivals + concentration
                )
                misled[true_votes] = self._gathered(places, chances * pull)
        return {Vote.TRUE: true, Vote.MISLED: misled, Vote.BLIND: blind}

    def _gathered(self, halves: Integers, chances: Floats) -> Floats:
        by_half = np.bincount(halves, chances.ravel(), minlength=2 * self.jurors)
        between = by_half[1::2] / 2
        return floats(by_half[::2] + between + np.roll(between, 1))


_remembered = lru_cache(maxsize=4)(_ManyChoices)


def label_shares(docket: Docket) -> tuple[Floats, Floats]:
    """How often a true vote is for each choice, and how often a wrong one is."""
    shares = floats(docket.shares)
    return shares, (1 - shares) / (docket.choices - 1)


def vote_payments(table: Table, docket: Docket) -> tuple[Floats, Floats]:
    """The expected pay of a true vote and of a misled one, at T = 0..n-1."""
    standings = Standings.of(table.jurors, docket)
    if table.choices:
        true, wrong = (shares @ table.rows(docket.choices) for shares in label_shares(docket))
    else:
        true = wrong = table.payments
    return standings.pay(Vote.TRUE, true), standings.pay(Vote.MISLED, wrong)


def truth_gains(table: Table, docket: Docket) -> Floats:
    """What a true vote earns over a misled one, at T = 0..n-1: the paper's d."""
    if docket.choices > 2 or table.choices:
        # So that a large constant in the table costs no precision.
        table = table.with_entries((table.entries - np.median(table.entries)) / 2)
        return 2 * floats(np.subtract(*vote_payments(table, docket)))
    return table.differences
