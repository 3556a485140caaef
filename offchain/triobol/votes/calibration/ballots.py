"""The votes that a fit counts: one for each juror on each case.

A juror has one opinion however many seats she holds, in however many hearings. It is the label
that most of her seats voted for; she has none if they split evenly, refused or were absent.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from triobol.files.votes.record import UNKNOWN, Record, group
from triobol.game.arrays import Booleans, Integers
from triobol.votes.calibration.tallies import Tallies
from triobol.votes.counts import LabelCounts


@dataclass(frozen=True)
class Ballots:
    """`truth` has an entry for each case, and is None if no case's truth is known."""

    labels: int
    case: Integers
    juror: Integers
    vote: Integers
    truth: Integers | None
    repeated_seats: int
    split_seats: int
    votes_without_truth: int

    @classmethod
    def of(cls, record: Record, use_truth: bool) -> "Ballots":
        voted = record.seat_vote > 0
        case, juror = record.seat_case[voted], record.seat_juror[voted]
        holdings, firsts = group(case, juror)
        held = LabelCounts.of(holdings, record.seat_vote[voted])
        decided = held.leaders == 1
        known = record.case_truth[case[firsts]] != UNKNOWN
        truth_known = use_truth and bool(np.any(known & decided))
        kept = decided & known if truth_known else decided
        return cls(
            labels=len(record.labels),
            case=case[firsts[kept]],
            juror=juror[firsts[kept]],
            vote=held.leader[kept],
            truth=record.case_truth if truth_known else None,
            repeated_seats=int(np.sum(held.total[decided] - 1)),
            split_seats=int(np.sum(held.total[~decided])),
            votes_without_truth=int(np.sum(decided & ~kept)),
        )

    @cached_property
    def by_case(self) -> LabelCounts:
        return LabelCounts.of(self.case, self.vote)

    def per_case(self, chosen: Booleans | slice = slice(None)) -> Integers:
        """How many of the chosen votes each case has."""
        return np.bincount(self.case[chosen], minlength=int(self.case.max()) + 1)

    def right_votes(self) -> Integers:
        """For each case, the votes for the truth; where that is unknown, for a leading label."""
        if self.truth is None:
            return self.by_case.most
        return self.per_case(self.vote == self.truth[self.case])

    def tallies(self) -> Tallies:
        counts = self.by_case
        taken_as_true = counts.leader if self.truth is None else self.truth
        rivals = counts.ranked(counts.label != taken_as_true[counts.group])
        return Tallies.of(counts.total, self.right_votes(), rivals, self.labels)

    def standard(self) -> Integers:
        """For each vote, the truth, or else the others' leading label; UNKNOWN if they tie."""
        if self.truth is not None:
            return self.truth[self.case]
        counts = self.by_case
        case, leads = counts.group, counts.leads
        leaders = counts.leaders[case]
        runner_up = np.zeros_like(counts.most)
        np.maximum.at(runner_up, case[~leads], counts.count[~leads])
        both = np.bincount(case[leads], counts.label[leads]).astype(np.int64)[case]
        return np.select(
            [
                ~leads & (leaders == 1),
                leads & (leaders == 2),
                leads & (leaders == 1) & (counts.count - 1 > runner_up[case]),
            ],
            [counts.leader[case], both - counts.label, counts.label],
            UNKNOWN,
        )[counts.entry]

    def reversing(self, chosen: Booleans) -> "Ballots":
        """With the chosen votes turned to the other of two labels."""
        return replace(self, vote=np.where(chosen, 3 - self.vote, self.vote))

    def only(self, chosen: Booleans) -> "Ballots":
        if chosen.all():
            return self
        return replace(
            self, case=self.case[chosen], juror=self.juror[chosen], vote=self.vote[chosen]
        )
