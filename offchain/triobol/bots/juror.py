"""How a bot juror thinks.

Her inputs are all here: a table and past votes, which the chain shows, her own signals, and her
hindsight of closed cases. The truth of the case before her cannot reach her. It stays in
`cases.py`, which this module does not import.
"""

import math
from array import array
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from triobol.game.arrays import Floats, floats
from triobol.game.effort import EffortFunction
from triobol.game.population import Feedback
from triobol.game.response import Evidence, appraise, respond
from triobol.game.settlement import tally_payments
from triobol.game.table import Table

# Studies the case at hand with some effort, and returns the label that it seems to favour.
Examine = Callable[[float], int]


@dataclass(frozen=True)
class Disposition:
    """What a juror knows of herself and of the docket. Whether she is informed is not part of it.

    `shares` has the share of each kind of dispute that she keeps apart, and `offer` is what a bribe
    adds to her prospects.
    """

    effort_function: EffortFunction
    initial_effort: float
    feedback: Feedback
    absence: float = 0.0
    always_votes: int | None = None
    offer: Floats | None = None
    shares: tuple[float, ...] = (1.0,)


@dataclass(frozen=True)
class Hindsight:
    """How a closed case struck a juror, and the kind of dispute that she files it under."""

    evidence: Evidence
    kind: int = 0


@dataclass(frozen=True)
class Decision:
    """`vote` is None for a juror who stays away."""

    vote: int | None
    effort: float
    unread: bool = False


class Ballots:
    """The votes in a closed dispute, by juror and in seat order, as the chain shows them.

    A refusal is 0, and an absent vote None.
    """

    def __init__(self, table: Table, choices: int, votes: Mapping[str, int | None]) -> None:
        self._votes = votes
        self._last_seat = next(reversed(list(votes.values())))
        revealed = np.array([vote for vote in votes.values() if vote is not None], dtype=np.int64)
        tally, one = np.bincount(revealed, minlength=choices + 1), np.eye(choices + 1, dtype=int)
        self._pay = {}
        for own in set(votes.values()):
            others = tally if own is None else tally - one[own]
            self._pay[own] = tally_payments(table, others + one).diagonal()[1:]

    def pay_for_each_label(self, juror: str) -> Floats:
        """What each vote would have paid her. One who had no seat imagines the last was hers."""
        return self._pay[self._votes.get(juror, self._last_seat)]


class Juror:
    def __init__(
        self, address: str, disposition: Disposition, generator: np.random.Generator
    ) -> None:
        self.address = address
        self._disposition = disposition
        self._generator = generator
        # For each kind of dispute, the prospects in every one that she has seen, end to end.
        self._memory = [array("d") for _ in disposition.shares]
        self._choices = 2

    def decide(self, examine: Examine) -> Decision:
        disposition = self._disposition
        if self._generator.random() < disposition.absence:
            return Decision(None, 0.0)
        if disposition.always_votes is not None:
            return Decision(disposition.always_votes, 0.0, unread=True)
        if not all(self._memory):
            return Decision(examine(disposition.initial_effort), disposition.initial_effort)
        prospects = floats(disposition.shares) @ [self._recall(each) for each in self._memory]
        response = respond(disposition.effort_function, prospects, disposition.offer)
        if response.unread and response.best_labels is not None:
            return Decision(self._any_of(np.flatnonzero(response.best_labels) + 1), 0.0, True)
        effort = float(response.effort)
        signal = examine(effort)
        others = [label for label in range(1, self._choices + 1) if label != signal]
        return Decision(signal if response.follows_signal else self._any_of(others), effort)

    def learn(self, ballots: Ballots, hindsight: Hindsight) -> None:
        """Note what each way of voting in a closed dispute would have been worth."""
        pay = ballots.pay_for_each_label(self.address)
        self._choices = len(pay)
        self._memory[hindsight.kind].extend(appraise(pay, hindsight.evidence)[: self._width])

    @property
    def _width(self) -> int:
        """Where all disputes are of one kind, the incentive is all that she needs."""
        return 1 if len(self._memory) == 1 else 1 + self._choices

    def _recall(self, memory: "array[float]") -> Floats:
        seen = np.frombuffer(memory).reshape(-1, self._width)
        match self._disposition.feedback:
            case Feedback.LAST:
                return floats(seen[-1].copy())
            case Feedback.RANDOM:
                return floats(seen[self._generator.integers(len(seen))].copy())
            case Feedback.AVERAGE:
                return floats([math.fsum(each) / len(seen) for each in seen.T.tolist()])

    def _any_of(self, labels: "list[int] | np.ndarray") -> int:
        return int(labels[self._generator.integers(len(labels)) if len(labels) > 1 else 0])
