"""Best responses (Lemma 1 and Corollary 8), shared by the simulators and the bots.

A juror can work on a case and vote for her signal, work and vote against it, or vote for one label
unread. She looks back at a dispute, and asks what each of these would have paid her beside the
others' votes. `appraise` gives the answer as her *prospects*, and `best_response` picks the best.

- She needs neither her type nor whether the case misled her: only how its `Evidence` struck her.
- If she had no seat in that dispute, she takes the place of its last seat and counts the rest.
- With feedback from several rounds she averages their prospects, not their counts.
- She keeps disputes of each true label apart, and weighs their prospects by the prior.
- In the paper's game, where nothing tells the labels apart, one dispute stands for both truths. No
  label unread then differs from a coin, and her prospects are the paper's Q alone.

Every array has labels, or prospects, along its first axis.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from triobol.game.arrays import Booleans, Floats, floats
from triobol.game.effort import EffortFunction
from triobol.game.population import Bribe

# Options this close, as a share of what is at stake, are tied: the rest is rounding noise.
_TIE = 1e-12


@dataclass(frozen=True)
class Evidence:
    """How a case strikes a juror: the chance of each signal at no effort, and its rise with f."""

    blank: Floats
    pull: Floats

    @classmethod
    def of(cls, favoured: ArrayLike, rivals: ArrayLike, accuracy: ArrayLike) -> "Evidence":
        """Unlimited effort yields `favoured` with this `accuracy`, and otherwise one of `rivals`.

        Both give a share for each label.
        """
        first, others = floats(favoured), floats(rivals)
        guess = 1 / len(first)
        return cls(
            guess * first + (1 - guess) * others, 2 * (floats(accuracy) - guess) * (first - others)
        )

    def signal_chances(self, plain_accuracy: ArrayLike) -> Floats:
        """The chance of each signal, for one whose effort function gives `plain_accuracy`."""
        return floats(self.blank + (floats(plain_accuracy) - 0.5) * self.pull)


@dataclass(frozen=True)
class Response:
    """A strategy for each of some prospects: the paper's lambda and beta, or a vote unread."""

    effort: Floats
    follows_signal: Booleans
    unread: Booleans
    """Whether she skips the case."""
    best_labels: Booleans | None = None
    """The labels that pay most unread, where they differ."""

    @classmethod
    def working(cls, effort: float) -> "Response":
        """Round 0: she spends this effort, and follows her signal."""
        return cls(floats(effort), np.asarray(True), np.asarray(False))

    def vote_chances(self, signal_chances: Floats) -> Floats:
        """Against a signal, or among equally good labels unread, she picks at random."""
        against = (1 - signal_chances) / (len(signal_chances) - 1)
        chances = np.where(self.follows_signal, signal_chances, against)
        if self.best_labels is not None and self.unread.any():
            np.copyto(chances, self.best_labels / self.best_labels.sum(axis=0), where=self.unread)
        return floats(chances)


def appraise(pay: Floats, evidence: Evidence) -> Floats:
    """The prospects in a dispute where a vote for each label gets `pay`.

    First comes the incentive Q: effort e earns (f(e) - 1/2) Q more than following a signal that
    cost nothing. Then comes what each label unread earns over that same signal.
    """
    # Through differences, so that a large constant in the table costs no precision.
    leads = pay - pay[0]
    incentive = (evidence.pull * leads).sum(axis=0, keepdims=True)
    return floats(np.concatenate([incentive, leads - (evidence.blank * leads).sum(axis=0)]))


def appraise_bribe(bribe: Bribe | None, evidence: Evidence) -> Floats | None:
    """What a bribe adds to her prospects, given the evidence of the average case.

    Honest work collects it too, whenever her signal happens to be the briber's label.
    """
    if bribe is None or bribe.amount == 0:
        return None
    return appraise(bribe.amount * np.eye(len(evidence.blank))[bribe.label - 1], evidence)


def respond(
    effort_function: EffortFunction, prospects: Floats, offer: Floats | None = None
) -> Response:
    """The best response to prospects from `appraise`, and to an `offer` from `appraise_bribe`."""
    incentive, unread = prospects[0], prospects[1:] if len(prospects) > 1 else None
    if offer is not None:
        added = offer.reshape(-1, *[1] * incentive.ndim)
        incentive = incentive + added[0]
        unread = added[1:] + (np.zeros_like(incentive) if unread is None else unread)
    return best_response(effort_function, incentive, unread)


def best_response(
    effort_function: EffortFunction, incentive: ArrayLike, unread: Floats | None = None
) -> Response:
    """The effort and voting rule that maximise a juror's utility. A tie goes to work."""
    gain = floats(incentive)
    follows = np.asarray(gain >= 0)
    if unread is None:
        effort = effort_function.best_effort(np.abs(gain))
        return Response(effort, follows, np.zeros(gain.shape, dtype=np.bool_))
    rivals = len(unread) - 1
    prize = np.where(follows, gain, -gain / rivals)
    effort = effort_function.best_effort(prize)
    surplus = work_surplus(effort_function, prize, effort)
    following = np.where(follows, surplus, 0.0)
    opposing = unread.sum(axis=0) / rivals + (surplus - following)
    best = unread.max(axis=0)
    tie = _TIE * (prize + np.abs(best) + 1 / effort_function.slope(0.0))
    # Where wrong signals cluster, even one that cost nothing can be worth following or opposing.
    turns = np.where(follows, opposing - following, following - opposing) > tie
    skips = np.asarray(best > np.maximum(following, opposing) + tie)
    effort = np.where(turns | skips, 0.0, effort)
    return Response(effort, follows ^ turns, skips, unread >= best - tie)


def work_surplus(effort_function: EffortFunction, prize: ArrayLike, effort: ArrayLike) -> Floats:
    """What `effort` earns over tossing a coin, net of its cost, when a true vote wins `prize`."""
    return floats((effort_function.accuracy(effort) - 0.5) * floats(prize) - floats(effort))
