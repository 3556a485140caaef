"""How many votes each label has in each group, such as a case or a juror.

Only the pairs that occur are kept. With 32 labels, a full table would be mostly zeros.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from triobol.files.votes.record import group
from triobol.game.arrays import Booleans, Integers


@dataclass(frozen=True)
class LabelCounts:
    """An entry for each label that a group voted for, in order of group and then of label."""

    group: Integers
    label: Integers
    count: Integers
    entry: Integers
    """The entry that each vote is counted in."""

    @classmethod
    def of(cls, groups: Integers, votes: Integers) -> Self:
        entry, firsts = group(groups, votes)
        return cls(groups[firsts], votes[firsts], np.bincount(entry), entry)

    @cached_property
    def total(self) -> Integers:
        return np.bincount(self.group, self.count).astype(np.int64)

    @cached_property
    def most(self) -> Integers:
        """The votes for each group's leading label."""
        most = np.zeros_like(self.total)
        np.maximum.at(most, self.group, self.count)
        return most

    @property
    def leads(self) -> Booleans:
        return np.asarray(self.count == self.most[self.group])

    @property
    def leaders(self) -> Integers:
        """How many labels share each group's lead."""
        return np.bincount(self.group[self.leads], minlength=len(self.total))

    @cached_property
    def leader(self) -> Integers:
        """Each group's leading label, or the last of several."""
        leader, leads = np.zeros_like(self.total), self.leads
        np.maximum.at(leader, self.group[leads], self.label[leads])
        return leader

    def ranked(self, chosen: Booleans) -> NDArray[np.int32]:
        """A row for each group with the chosen entries' counts, largest first, padded with 0."""
        groups, counts = self.group[chosen], self.count[chosen]
        sizes = np.bincount(groups, minlength=len(self.total))
        rows = np.zeros((len(sizes), max(1, sizes.max(initial=0))), dtype=np.int32)
        rows[groups, np.arange(len(groups)) - (np.cumsum(sizes) - sizes)[groups]] = counts
        rows.sort(axis=1)
        return rows[:, ::-1]
