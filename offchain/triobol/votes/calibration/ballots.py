"""The votes that a fit counts: one for each juror on each case.

A juror has one opinion however many seats she holds, in however many rounds. It is the label that
most of her seats voted for; she has none if they split evenly, refused or were absent.
"""

from dataclasses import dataclass, replace

import numpy as np

from triobol.files.votes.record import UNKNOWN, Record, count_choices, group
from triobol.game.arrays import Booleans, Integers
from triobol.votes.calibration.cases import Tallies


@dataclass(frozen=True)
class Ballots:
    """`truth` has an entry for each case, and is None if no case's truth is known."""

    case: Integers
    juror: Integers
    vote: Integers
    truth: Integers | None
    repeated_seats: int
    split_seats: int
    votes_without_truth: int

    @classmethod
    def of(cls, record: Record, use_truth: bool) -> "Ballots":
        voted = np.isin(record.seat_vote, (1, 2))
        case, juror = record.seat_case[voted], record.seat_juror[voted]
        groups, firsts = group(case, juror)
        ones, twos = count_choices(groups, record.seat_vote[voted])[:, 1:3].T
        decided = ones != twos
        known = record.case_truth[case[firsts]] != UNKNOWN
        truth_known = use_truth and bool(np.any(known & decided))
        kept = decided & known if truth_known else decided
        return cls(
            case=case[firsts[kept]],
            juror=juror[firsts[kept]],
            vote=np.where(ones > twos, 1, 2)[kept],
            truth=record.case_truth if truth_known else None,
            repeated_seats=int(np.sum((ones + twos - 1)[decided])),
            split_seats=int(np.sum((ones + twos)[~decided])),
            votes_without_truth=int(np.sum(decided & ~kept)),
        )

    def per_case(self, chosen: Booleans | slice = slice(None)) -> Integers:
        """How many of the chosen votes each case has."""
        return np.bincount(self.case[chosen], minlength=int(self.case.max()) + 1)

    def right_votes(self) -> Integers:
        """For each case, the votes for the truth; where that is unknown, for the majority."""
        if self.truth is not None:
            return self.per_case(self.vote == self.truth[self.case])
        return np.maximum(self.per_case(self.vote == 1), self.per_case(self.vote == 2))

    def tallies(self) -> Tallies:
        return Tallies.of(self.per_case(), self.right_votes())

    def standard(self) -> Integers:
        """For each vote, the truth, or else the majority of the others; UNKNOWN if they tie."""
        if self.truth is not None:
            return self.truth[self.case]
        lead = (self.per_case(self.vote == 1) - self.per_case(self.vote == 2))[self.case]
        others = lead - np.where(self.vote == 1, 1, -1)
        return np.select([others > 0, others < 0], [1, 2], UNKNOWN)

    def reversing(self, chosen: Booleans) -> "Ballots":
        return replace(self, vote=np.where(chosen, 3 - self.vote, self.vote))
