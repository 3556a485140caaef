"""Splitting the wrong votes between misleading cases and misinformed jurors, so each counts once.

The cases are fitted with the votes of jurors who look misinformed reversed, and with an allowance
for those who go unnoticed. The misinformed then get the share of seats that explains the rest:
with mean accuracy m and an informed share s, votes are right with chance s m + (1 - s)(1 - m).
"""

import math
from dataclasses import dataclass

import numpy as np

from triobol.votes.calibration.ballots import Ballots
from triobol.votes.calibration.cases import verdict_ceiling
from triobol.votes.calibration.hidden_misinformed import NEGLIGIBLE_SHARE, fit_with_misinformed
from triobol.votes.calibration.jurors import fit_jurors
from triobol.votes.calibration.likelihood import Region
from triobol.votes.calibration.rivals import Rivals
from triobol.votes.estimates import Estimate, effective_jurors, wilson

# The cases are fitted again at steps of this size over the interval of the hidden share.
_SHARE_STEP = 0.1


@dataclass(frozen=True)
class ErrorSources:
    cases: Region
    """As informed jurors would vote on them. It spans every hidden share that the votes allow."""
    informed_share: Estimate | None
    """Of the seats. None if no juror can be judged, and all are then taken to be informed."""
    reversed_jurors: int
    lowest_ceiling: float
    """The lowest estimate of the ceiling at any of those hidden shares."""

    @classmethod
    def of_cases(cls, cases: Region, rivals: Rivals) -> "ErrorSources":
        """With more than two labels a wrong vote has no opposite, so all are laid to the cases."""
        return cls(cases, None, 0, verdict_ceiling(cases.best, rivals))


def split_errors(ballots: Ballots, vote_accuracy: float, correlation: float | None) -> ErrorSources:
    jurors = fit_jurors(ballots)
    tallies = ballots.reversing(jurors.reversed_votes).tallies()
    shares = _shares_to_try(jurors.hidden_share)
    truth_known = ballots.truth is not None
    fits = [fit_with_misinformed(tallies, truth_known, correlation, share) for share in shares]
    informed = [
        _informed_share(fit.best.accuracy, vote_accuracy)
        if share >= NEGLIGIBLE_SHARE or jurors.reversed_votes.any()
        else 1.0
        for share, fit in zip(shares, fits, strict=True)
    ]
    seats = np.bincount(ballots.juror)
    sample = effective_jurors(seats)
    low, high = wilson(min(informed), sample).low, wilson(max(informed), sample).high
    reversed_seats = np.bincount(ballots.juror, jurors.reversed_votes)
    return ErrorSources(
        cases=Region(fits[0].best, [point for fit in fits for point in (fit.best, *fit.outline)]),
        informed_share=Estimate(informed[0], low, high) if jurors.judged else None,
        reversed_jurors=int(np.sum(2 * reversed_seats > seats)),
        lowest_ceiling=min(verdict_ceiling(fit.best) for fit in fits),
    )


def _shares_to_try(hidden: Estimate) -> list[float]:
    """The estimate, and then shares on either side of it, out to the ends of its interval."""
    shares = [hidden.value]
    for end in hidden.interval:
        if (gap := abs(end - hidden.value)) >= NEGLIGIBLE_SHARE:
            shares += np.linspace(hidden.value, end, math.ceil(gap / _SHARE_STEP) + 1)[1:].tolist()
    return shares


def _informed_share(mean: float, vote_accuracy: float) -> float:
    if mean <= 0.5:
        return 1.0
    return min(1.0, max(0.0, (vote_accuracy + mean - 1) / (2 * mean - 1)))
