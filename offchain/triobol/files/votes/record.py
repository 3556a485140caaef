"""A record of votes, as arrays: one entry for each seat, each jury or each case.

A jury sits for one hearing of one case, which files call a round.
Cases, juries and jurors are numbered from 0.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from triobol.game.arrays import Integers

# What a seat did, if it did not vote for one of the labels 1, 2 and so on.
REFUSED = 0
ABSENT = -1
# A truth or a ruling that is not on record.
UNKNOWN = -1
_MOST_SLOTS_A_ROW = 2


@dataclass(frozen=True)
class Record:
    name: str
    """The first file's name, the court's address, or "votes" for rows in memory."""
    labels: tuple[str, ...]
    case_names: Sequence[str]
    juror_names: Sequence[str]
    round_names: Sequence[str]
    seat_jury: Integers
    seat_juror: Integers
    seat_vote: Integers
    jury_case: Integers
    jury_round: Integers
    case_truth: Integers
    case_ruling: Integers
    jury_amounts: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """Kleros's `stake`, `fees` and `penalties` in wei, where they are on record."""
    notes: Sequence[str] = ()
    """How the file was read, where its owner might have meant otherwise."""
    case_choices: Integers | None = None
    """How many of the labels each case offered, where not every case offered all."""

    @property
    def seat_case(self) -> Integers:
        return self.jury_case[self.seat_jury]

    @cached_property
    def amount_kinds(self) -> tuple[Integers, list[tuple[int, int]]]:
        """Which pair of fees and stake each jury has, and the distinct pairs."""
        if not self.jury_amounts.keys() >= {"fees", "stake"}:
            return np.zeros(len(self.jury_case), dtype=np.int64), [(0, 0)]
        kinds: dict[tuple[int, int], int] = {}
        pairs = zip(self.jury_amounts["fees"], self.jury_amounts["stake"], strict=True)
        return np.array([kinds.setdefault(pair, len(kinds)) for pair in pairs]), list(kinds)

    def jury_name(self, jury: int) -> dict[str, str | None]:
        return {
            "case": self.case_names[self.jury_case[jury]],
            "round": self.round_names[self.jury_round[jury]] or None,
        }

    def describe(self) -> dict[str, Any]:
        return {
            "labels": list(self.labels),
            "cases": len(self.case_names),
            "juries": len(self.jury_case),
            "jurors": len(self.juror_names),
            "seats": len(self.seat_vote),
            "absent": int(np.sum(self.seat_vote == ABSENT)),
            "refusals": int(np.sum(self.seat_vote == REFUSED)),
            "cases_with_truth": int(np.sum(self.case_truth != UNKNOWN)),
            "notes": list(self.notes),
        }


def group(*columns: Integers) -> tuple[Integers, Integers]:
    """Number the distinct rows of these columns: each row's group, and each group's first row."""
    keys = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        lowest = column.min(initial=0)
        width = int(column.max(initial=0) - lowest) + 1
        if (int(keys.max(initial=0)) + 1) * width >= 2**62:
            keys = np.unique(keys, return_inverse=True)[1]
        # In place, because fresh memory costs more than the arithmetic.
        keys *= width
        keys += column
        keys -= lowest
    if (span := int(keys.max(initial=0)) + 1) > _MOST_SLOTS_A_ROW * len(keys):
        _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
        return groups, firsts
    # Few keys are possible, so a slot for each saves sorting the rows.
    firsts = np.full(span, len(keys))
    np.minimum.at(firsts, keys, np.arange(len(keys)))
    used = firsts < len(keys)
    return (np.cumsum(used) - 1)[keys], firsts[used]
