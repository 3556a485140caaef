"""One person behind several seats: does she gain by splitting her votes, or by hiding some?

She studies the case once, and commits some seats to her signal and the rest against it. The other
jurors play the equilibrium, and all reveal. She reveals last, so she knows their tally, and a seat
that she hides loses its deposit and the absence penalty. Where the two choices differ in pay or
in how often they are right, her split may depend on which one her signal shows.

This holds for two choices only.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from triobol.game.arrays import Floats, floats
from triobol.game.effort import EffortFunction
from triobol.game.mixed_equilibria import MixedEquilibrium
from triobol.game.mixed_jury import Jury
from triobol.game.response import work_surplus
from triobol.game.settlement import table_places
from triobol.game.table import Table

DEFAULT_HOLDER_SEATS = 8
MAX_HOLDER_SEATS = 32
# As a share of the amounts compared. A smaller gain is rounding error.
_NO_GAIN = 1e-9


@dataclass(frozen=True)
class Holder:
    """What a holder of `seats` seats can gain, in units of effort, for all her seats together."""

    seats: int
    utility: float
    """Her expected pay less her effort, with every seat following her signal and revealed."""
    splitting_gain: float
    """What the best split adds to that."""
    dissenting_seats: int
    """How many seats that split puts against her signal. It may be all of them."""
    hiding_gain: float
    """What the freedom to hide adds to the best split's expected gain."""
    largest_hiding_gain: float
    """The most that hiding gains in any one tally."""
    deterring_penalty: float
    """The least absence penalty at which hiding gains in no tally."""


def weigh_holders(
    table: Table,
    jury: Jury,
    shares: Sequence[float],
    settled: MixedEquilibrium,
    most_seats: int,
    absence_penalty: float,
) -> tuple[Holder, ...]:
    """One entry for each holding from 2 seats to `most_seats`, short of the whole jury."""
    # The holder is of the group that works hardest for the truth: the one with most to exploit.
    own = int(np.argmax(settled.plain_accuracies))
    others = jury.seats
    others[own] -= 1
    holders = []
    for seats in range(2, min(most_seats, table.jurors - 1) + 1):
        others[own if others[own] else int(np.argmax(others))] -= 1
        tallies = jury.tallies(settled.plain_accuracies, others)
        chances, telling = (weights @ tallies for weights in jury.case_weights())
        beliefs = _Beliefs(jury.groups[own].effort_function, floats(shares), chances, telling)
        holders.append(_holder(table, seats, beliefs, absence_penalty))
    return tuple(holders)


@dataclass(frozen=True)
class _Beliefs:
    """The chances of the others' true votes: plain, and weighted by how much effort helps."""

    effort_function: EffortFunction
    shares: Floats
    chances: Floats
    telling_chances: Floats

    def utilities(self, takings: Floats) -> Floats:
        """Her best, by how many seats dissent when she finds choice 1, and when she finds 2.

        `takings` is by her true votes, the true choice, and the others' true votes.
        """
        # Her pay in cases of each truth: by dissenters, if her signal is right and if it is wrong.
        plain, telling = (
            takings @ each * self.shares for each in (self.chances, self.telling_chances)
        )
        coin_pay = np.add.outer(plain[::-1, 0] + plain[:, 1], plain[::-1, 1] + plain[:, 0]) / 2
        gains = np.add.outer(telling[::-1, 0] - telling[:, 1], telling[::-1, 1] - telling[:, 0])
        prize = np.maximum(gains, 0.0)
        effort = self.effort_function.best_effort(prize)
        return floats(coin_pay + work_surplus(self.effort_function, prize, effort))


def _holder(table: Table, seats: int, beliefs: _Beliefs, absence_penalty: float) -> Holder:
    shown = {
        (true, false): _takings(table, seats, true, false)
        for true in range(seats + 1)
        for false in range(seats + 1 - true)
    }
    in_full = floats([shown[true, seats - true] for true in range(seats + 1)])
    with_hiding = in_full.copy()
    deterring_penalty = 0.0
    for true, hidden, takings in _ways_to_hide(shown, seats):
        gains = _beyond_rounding(takings - hidden * table.deposit, in_full[true])
        deterring_penalty = max(deterring_penalty, float(gains.max()) / hidden)
        net = in_full[true] + gains - hidden * absence_penalty
        with_hiding[true] = np.maximum(with_hiding[true], net)
    utilities = beliefs.utilities(in_full)
    splitting_gains = _beyond_rounding(utilities, utilities[0, 0])
    # Of the best splits, the one with fewest dissenters.
    best = np.argwhere(_beyond_rounding(splitting_gains.max(), splitting_gains) == 0)
    return Holder(
        seats=seats,
        utility=float(utilities[0, 0]),
        splitting_gain=float(splitting_gains.max()),
        dissenting_seats=int(best.max(axis=1).min()),
        hiding_gain=float(_beyond_rounding(beliefs.utilities(with_hiding).max(), utilities.max())),
        largest_hiding_gain=float(_beyond_rounding(with_hiding, in_full).max()),
        deterring_penalty=deterring_penalty,
    )


def _takings(table: Table, seats: int, true: int, false: int) -> Floats:
    """The pay of the votes that she reveals, by the true choice and the others' true votes."""
    others = table.jurors - seats
    allies = np.arange(others + 1)
    rows, takings = table.rows(2), np.zeros((2, others + 1))
    for own, alike, paid in ((true, allies, rows), (false, allies[::-1], rows[::-1])):
        if own:
            lower, upper = table_places(table.jurors, alike + own, others + true + false)
            takings += own * (paid[:, lower] + paid[:, upper]) / 2
    return takings


def _ways_to_hide(
    shown: dict[tuple[int, int], Floats], seats: int
) -> Iterator[tuple[int, int, Floats]]:
    """The true votes that she committed, how many votes she hides, and what the rest are paid."""
    for committed in range(seats + 1):
        for true, false in product(range(committed + 1), range(seats - committed + 1)):
            if true + false < seats:
                yield committed, seats - true - false, shown[true, false]


def _beyond_rounding(value: Floats, base: Floats) -> Floats:
    gain = value - base
    return floats(np.where(gain > _NO_GAIN * (1 + np.abs(base)), gain, 0.0))
