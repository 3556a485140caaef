"""How a bot juror thinks.

Her inputs are all here: a table and past votes, which the chain shows, and her own signals.
Neither the truth nor her type can reach her. Both stay in `cases.py`, which this module does not
import.
"""

from array import array
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from triobol.game.effort import EffortFunction
from triobol.game.population import Bribe, Feedback
from triobol.game.response import best_response, incentive
from triobol.game.table import Table

# Studies the case at hand with some effort, and returns the label that it seems to favour.
Examine = Callable[[float], int]


def other_label(label: int) -> int:
    return 3 - label


@dataclass(frozen=True)
class Disposition:
    """What a juror knows of herself: her class, short of whether it is informed."""

    effort_function: EffortFunction
    initial_effort: float
    feedback: Feedback
    absence: float = 0.0
    always_votes: int | None = None
    bribe: Bribe | None = None


@dataclass(frozen=True)
class Hindsight:
    """A juror's considered opinion of a closed case, and how clear she finds it, from 0 to 1."""

    opinion: int
    clarity: float


@dataclass(frozen=True)
class Decision:
    """`vote` is None for a juror who stays away."""

    vote: int | None
    effort: float


class Ballots:
    """The votes in a closed dispute, by juror and in seat order, as the chain shows them."""

    def __init__(self, votes: Mapping[str, int | None]) -> None:
        self._votes = votes
        self._counts = Counter(votes.values())
        self._last_seat = next(reversed(list(votes.values())))

    def others_for(self, label: int, juror: str) -> int:
        """The other jurors' votes for a label. One who had no seat imagines the last was hers."""
        return self._counts[label] - (self._votes.get(juror, self._last_seat) == label)


class Juror:
    def __init__(
        self, address: str, table: Table, disposition: Disposition, generator: np.random.Generator
    ) -> None:
        self.address = address
        self._table = table
        self._disposition = disposition
        self._generator = generator
        self._incentives = array("d")

    def decide(self, examine: Examine) -> Decision:
        disposition = self._disposition
        if self._generator.random() < disposition.absence:
            return Decision(None, 0.0)
        if disposition.always_votes is not None:
            return Decision(disposition.always_votes, 0.0)
        if not self._incentives:
            return Decision(examine(disposition.initial_effort), disposition.initial_effort)
        bribe = disposition.bribe or Bribe(0.0)
        response = best_response(disposition.effort_function, self._recall(), bribe.amount)
        if response.takes_bribe:
            return Decision(bribe.label, 0.0)
        effort = float(response.effort)
        signal = examine(effort)
        return Decision(signal if response.follows_signal else other_label(signal), effort)

    def learn(self, ballots: Ballots, hindsight: Hindsight) -> None:
        """Note what working on a closed dispute would have been worth."""
        agreeing = ballots.others_for(hindsight.opinion, self.address)
        disagreeing = ballots.others_for(other_label(hindsight.opinion), self.address)
        self._incentives.append(
            float(incentive(self._table, agreeing, disagreeing, hindsight.clarity))
        )

    def _recall(self) -> float:
        match self._disposition.feedback:
            case Feedback.LAST:
                return self._incentives[-1]
            case Feedback.RANDOM:
                return self._incentives[self._generator.integers(len(self._incentives))]
            case Feedback.AVERAGE:
                return fmean(self._incentives)
