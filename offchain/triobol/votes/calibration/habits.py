"""Jurors who vote by habit: for one label, whatever the case.

Giving one answer nearly always proves nothing alone. A good juror on a lopsided docket does it,
and so does one who works but leans. A juror is named only if a habit explains her votes far
better than every such kind of worker.
"""

from dataclasses import dataclass

import numpy as np

from triobol.game.arrays import Booleans, Floats, Integers
from triobol.votes.calibration import likelihood
from triobol.votes.calibration.ballots import Ballots
from triobol.votes.calibration.kinds import Mixture, fit_kinds, thinned
from triobol.votes.calibration.likelihood import EDGE
from triobol.votes.counts import LabelCounts
from triobol.votes.estimates import Estimate, effective_jurors, wilson

FEWEST_VOTES = 4
STEADY = 0.85
"""A juror is steady if this share of her votes is for one label."""

_WEIGHTS = (1e-6, 1 - 1e-6)
_SURE_ODDS = 9
# The habit voters that are expected before any is seen. It keeps a lone coincidence unnamed.
_EXPECTED_UNSEEN = 0.02
_TELLING_CASES = 1.5


@dataclass(frozen=True)
class Habits:
    named: Booleans
    """For each juror, whether her own record shows a habit."""
    share: Estimate | None
    """Of the seats, named or not. None if no juror has votes enough to be judged."""
    label_shares: Floats | None = None
    """Without the truth, the prior that the kinds of jurors suggest."""


def find_habits(ballots: Ballots, by_juror: LabelCounts) -> Habits:
    judged = by_juror.total >= FEWEST_VOTES
    steady = judged & (by_juror.most >= STEADY * by_juror.total)
    if not judged.any():
        return Habits(steady, None)
    seats = by_juror.total[judged]
    mixture = fit_kinds(ballots, judged, steady)
    if not steady.any():
        return Habits(steady, wilson(0.0, effective_jurors(seats)), mixture.shares)
    habitual = mixture.kinds.habit_chances(mixture.chances, mixture.weights)
    # Her own record is left out of how common habits are thought to be.
    others = (habitual.sum() - habitual + _EXPECTED_UNSEEN) / max(habitual.sum(), EDGE)
    named = steady & _ignores_cases(ballots, by_juror, mixture.belief)
    named[judged] &= habitual * np.minimum(others, 1) > _SURE_ODDS * (1 - habitual)
    return Habits(named, _share_of_seats(mixture, seats), mixture.shares)


def _ignores_cases(ballots: Ballots, by_juror: LabelCounts, belief: Floats) -> Booleans:
    """Whether each juror gave her usual answer where it was right, and mostly where it was wrong.

    Without both kinds of case, a habit looks just like skill, or like being misinformed.
    """
    usual = ballots.vote == by_juror.leader[ballots.juror]
    rightly, wrongly, switched = (
        np.bincount(ballots.juror, each)
        for each in (usual * belief, usual * (1 - belief), ~usual * belief)
    )
    return np.asarray((np.minimum(rightly, wrongly) >= _TELLING_CASES) & (wrongly >= 3 * switched))


def _share_of_seats(mixture: Mixture, seats: Integers) -> Estimate:
    """The interval covers doubt over who has a habit, and treats the jurors as a sample."""
    kinds, weights, some = mixture.kinds, mixture.weights, thinned(mixture.chances)
    fitted = float(np.clip(weights[kinds.is_habit].sum(), *_WEIGHTS))
    plausible = likelihood.profile_interval(
        lambda total: kinds.weigh(some, weights, total)[1], fitted, _WEIGHTS
    )
    ends = (kinds.weigh(some, weights, total)[0] for total in plausible)
    shares = [
        float(np.average(kinds.habit_chances(mixture.chances, each), weights=seats).round(6))
        for each in (weights, *ends)
    ]
    sample = effective_jurors(seats)
    return Estimate(shares[0], wilson(min(shares), sample).low, wilson(max(shares), sample).high)
