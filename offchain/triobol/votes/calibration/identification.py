"""Whether the votes can tell skill from habit at all.

Skill shows only where a juror answers differently as the case differs. Jurors who each keep to
one answer fit the model perfectly, as informed and misinformed jurors on a one-sided docket.
"""

import math

import numpy as np

from triobol.files.votes.record import UNKNOWN, group
from triobol.game.arrays import Integers
from triobol.votes.calibration.ballots import Ballots
from triobol.votes.calibration.habits import STEADY
from triobol.votes.counts import LabelCounts

# Chance alone passes this in 1 record of 100.
_DEVIATIONS = 2.33


def why_unidentified(ballots: Ballots, working: Ballots) -> str | None:
    """The reason as a sentence, if there is one. `working` leaves out the jurors with a habit."""
    if ballots.truth is not None and np.ptp(ballots.truth[ballots.case]) == 0:
        return (
            "Every case has the same true label, so a juror who always gives it looks perfect. "
            "Add cases whose truth is another label."
        )
    if not len(working.vote):
        return "Every juror keeps to one answer, whatever the case."
    records = LabelCounts.of(_strata(ballots.juror), ballots.vote)
    steady = (records.most >= STEADY * records.total) & (records.total > 1)
    alone = ballots.truth is None and working.per_case().max() < 2
    if alone or (2 * records.total[steady].sum() > len(ballots.vote) and not _follows(working)):
        return (
            "Most votes are by jurors who nearly always give one answer, and too few of the rest "
            "follow the case. Add cases of each label, heard by the same jurors."
        )
    return None


def _strata(juror: Integers) -> Integers:
    """The jurors, with those who voted only once taken as one."""
    return np.where(np.bincount(juror)[juror] > 1, juror + 1, 0)


def _follows(ballots: Ballots) -> bool:
    """Whether votes match their cases more often than if each juror's were shuffled among hers."""
    standard = ballots.standard()
    known = standard != UNKNOWN
    vote, standard, juror = ballots.vote[known], standard[known], _strata(ballots.juror)[known]
    if not len(vote):
        return False
    jurors = np.tile(juror, 2)
    pairs, firsts = group(jurors, np.concatenate([vote, standard]))
    sizes = np.maximum(np.bincount(juror), 1)
    owner = jurors[firsts]
    voted, due = (
        np.bincount(half, minlength=len(firsts)) / sizes[owner] for half in np.split(pairs, 2)
    )
    chance = np.bincount(owner, voted * due)
    # The variance of Cohen's kappa between independent raters, for each juror.
    scatter = chance + chance**2 - np.bincount(owner, voted * due * (voted + due))
    variance = float(np.sum(scatter * sizes**2 / np.maximum(sizes - 1, 1)))
    if ballots.truth is None:
        # Each agreement between two jurors is counted for both.
        variance *= 2
    excess = float(np.sum(vote == standard) - chance @ sizes)
    return excess > _DEVIATIONS * math.sqrt(max(variance, 0)) + 1e-6
