"""How the votes on each case split, with cases that split alike kept once."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from triobol.files.votes.record import group
from triobol.game.arrays import Floats, Integers, floats
from triobol.votes.estimates import Estimate, wilson


@dataclass(frozen=True)
class Tallies:
    """Distinct tallies, with the number of times that each occurs.

    `rivals` has a row for each: the votes for the wrong labels, largest first.
    """

    sizes: Integers
    right: Integers
    rivals: Integers
    times: Integers
    labels: int

    @classmethod
    def of(
        cls, sizes: Integers, right: Integers, rivals: NDArray[Any] | None = None, labels: int = 2
    ) -> Self:
        rivals = (sizes - right)[:, np.newaxis] if rivals is None else rivals
        heard = sizes > 0
        sizes, right, rivals = sizes[heard], right[heard], rivals[heard]
        groups, firsts = group(sizes, right, *rivals.T[1:])
        distinct = rivals[firsts].astype(np.int64)
        return cls(sizes[firsts], right[firsts], distinct, np.bincount(groups), labels)

    @property
    def count(self) -> int:
        return int(self.times.sum())

    def by_size(self) -> list[tuple[int, float]]:
        """Each number of votes, and the share of cases that has it."""
        shares = np.bincount(self.sizes, self.times) / self.count
        return [(size, float(shares[size])) for size in np.flatnonzero(shares).tolist()]

    def majority_accuracy(self) -> Estimate:
        """The share of cases in which the truth has the most votes."""
        scores = verdict_chances(self.right, self.rivals)
        return wilson(min(1.0, float(scores @ self.times) / self.count), self.count)

    def halves(self, seed: int) -> tuple["Tallies", "Tallies"]:
        """The cases split at random. The split does not depend on their names or their order."""
        generator = np.random.default_rng(seed)
        first = generator.multivariate_hypergeometric(self.times, self.count // 2)
        return self._repeated(first), self._repeated(self.times - first)

    def _repeated(self, times: Integers) -> "Tallies":
        kept = times > 0
        return replace(
            self,
            sizes=self.sizes[kept],
            right=self.right[kept],
            rivals=self.rivals[kept],
            times=times[kept],
        )


def verdict_chances(right: Integers, rivals: Integers) -> Floats:
    """The chance that the truth wins each tally, a tie being settled by a fair draw."""
    tied = np.sum(rivals == right[:, np.newaxis], axis=1)
    return floats((right >= rivals.max(axis=1)) / (1 + tied))
