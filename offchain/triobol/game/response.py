"""Best responses (Lemma 1 and Corollary 8), shared by the simulators and the bots.

A juror needs neither the truth nor her own type. She looks back at a dispute, forms her
*considered opinion* of it (the label that unlimited effort would favour for her, which is the
wrong one if she is misinformed or the case misleads), and counts the other revealed votes for and
against that opinion. `incentive` turns those counts into the paper's Q, and `best_response` turns
Q into an effort and a choice between following and reversing her next signal.

- Where cases differ she also sees how clear the case was, |2a - 1|, since effort is worth less on
  a murky one. The mean of `incentive` is then the Q of the equilibrium condition.
- If she had no seat in that dispute, she takes the place of its last seat and counts the rest.
- With feedback from several rounds she averages their incentives, not their counts.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from triobol.game.arrays import Booleans, Floats, floats
from triobol.game.effort import EffortFunction
from triobol.game.settlement import seat_payment
from triobol.game.table import Table


@dataclass(frozen=True)
class Response:
    """A strategy for each incentive: the paper's lambda and beta, or a sold vote."""

    effort: Floats
    follows_signal: Booleans
    takes_bribe: Booleans


def incentive(
    table: Table, agreeing: ArrayLike, disagreeing: ArrayLike, clarity: ArrayLike = 1.0
) -> Floats:
    """What voting her considered opinion earns over voting against it, given the others' votes."""
    allies, opponents = np.asarray(agreeing), np.asarray(disagreeing)
    revealed = allies + opponents + 1
    gain = seat_payment(table, allies + 1, revealed) - seat_payment(table, opponents + 1, revealed)
    return floats(floats(clarity) * gain)


def best_response(
    effort_function: EffortFunction, incentive: ArrayLike, bribe: float = 0.0
) -> Response:
    """The effort and voting rule that maximise a juror's utility.

    `bribe` is paid for a vote for one label. Honest work collects it half the time anyway, so she
    votes that label blind when the other half is worth more than her gain from working.
    """
    gain = floats(incentive)
    prize = np.abs(gain)
    effort = effort_function.best_effort(prize)
    takes_bribe = np.zeros(gain.shape, dtype=np.bool_)
    if bribe > 0:
        takes_bribe = np.asarray(bribe / 2 > work_surplus(effort_function, prize, effort))
        effort = np.where(takes_bribe, 0.0, effort)
    return Response(effort, np.asarray(gain >= 0), takes_bribe)


def work_surplus(effort_function: EffortFunction, prize: ArrayLike, effort: ArrayLike) -> Floats:
    """What `effort` earns over tossing a coin, net of its cost, when a true vote wins `prize`."""
    return floats((effort_function.accuracy(effort) - 0.5) * floats(prize) - floats(effort))
