"""Fitting the model of cases and jurors to a record, and checking the fit on cases held out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from triobol.errors import InputError
from triobol.files.votes.record import Record
from triobol.game.arrays import Booleans
from triobol.votes.calibration.ballots import Ballots
from triobol.votes.calibration.cases import (
    Clustering,
    fit_cases,
    fit_clustering,
    predicted_majority,
    verdict_ceiling,
)
from triobol.votes.calibration.error_sources import ErrorSources, split_errors
from triobol.votes.calibration.habits import STEADY, find_habits
from triobol.votes.calibration.identification import why_unidentified
from triobol.votes.calibration.lean import Lean, counted_lean
from triobol.votes.calibration.likelihood import Point, Region
from triobol.votes.calibration.prior import Prior, counted_prior, hidden_prior
from triobol.votes.calibration.rivals import Rivals
from triobol.votes.calibration.tallies import Tallies
from triobol.votes.counts import LabelCounts
from triobol.votes.estimates import Estimate, difference, share_of_votes

MAX_VOTES_ON_A_CASE = 10_000
# Assumed where the juries are too small to show it: within the 0.06 to 0.25 of three public sets.
USUAL_CORRELATION = 0.1
_FEWEST_CASES_TO_SPLIT = 20


@dataclass(frozen=True)
class CaseFit:
    """Some votes, and how they would split if their jurors were all alike."""

    ballots: Ballots
    tallies: Tallies
    clustering: Clustering
    region: Region
    assumed_correlation: float | None

    @classmethod
    def of(cls, ballots: Ballots, correlation: float | None) -> "CaseFit":
        tallies, truth_known = ballots.tallies(), ballots.truth is not None
        clustering = fit_clustering(tallies, truth_known)
        # Two parameters need three kinds of tally, and without the truth k and n - k are one kind.
        if correlation is None and tallies.sizes.max() < (2 if truth_known else 4):
            free = fit_cases(tallies, truth_known, None, clustering.rivals)
            correlation = min(USUAL_CORRELATION, free.estimate(lambda point: point.spread).high / 2)
        region = fit_cases(tallies, truth_known, correlation, clustering.rivals)
        return cls(ballots, tallies, clustering, region, correlation)

    @property
    def rivals(self) -> Rivals:
        return self.clustering.rivals

    @property
    def vote_accuracy(self) -> Estimate:
        """Counted where the truth is known, and otherwise fitted."""
        if self.ballots.truth is not None:
            return share_of_votes(self.ballots.right_votes(), self.ballots.per_case())
        return self.region.estimate(lambda point: point.accuracy)

    @cached_property
    def predicted_majority(self) -> Estimate:
        return _predicted(self.region, self.tallies, self.rivals)

    @property
    def independent(self) -> Point:
        return _independent(self.tallies, self.ballots.truth is not None)

    @property
    def independent_majority(self) -> float:
        """What the paper's independent errors would give, with wrong votes spread evenly."""
        return predicted_majority(self.independent, self.tallies, Rivals(self.tallies.labels))


@dataclass(frozen=True)
class Holdout:
    """The majority accuracy of half the cases, and what a fit to the other half predicts of it."""

    seed: int
    cases: int
    observed: Estimate
    predicted: Estimate
    independent: float

    @property
    def agrees(self) -> bool:
        gap = difference(self.observed, self.predicted)
        return gap.low <= 0 <= gap.high


@dataclass(frozen=True)
class FittedVotes:
    """`cast` describes every vote, `working` those not cast by habit, and `errors` their causes."""

    record: Record
    cast: CaseFit
    working: CaseFit
    errors: ErrorSources
    by_juror: LabelCounts
    habit_voters: Booleans
    habit_share: Estimate | None
    unidentified: str | None
    """Why the votes cannot tell skill from habit, if so. `working` then holds every vote."""
    prior: Prior
    lean: Lean
    holdout: Holdout | None

    @property
    def truth_known(self) -> bool:
        return self.cast.ballots.truth is not None

    @property
    def case_correlation(self) -> Estimate:
        return self.cast.region.estimate(lambda point: point.spread)

    @property
    def observed_majority(self) -> Estimate | None:
        return self.cast.tallies.majority_accuracy() if self.truth_known else None

    @property
    def working_share(self) -> float:
        """The share of seats whose jurors are not named for a habit."""
        return len(self.working.ballots.vote) / len(self.cast.ballots.vote)

    @property
    def informed_share(self) -> Estimate | None:
        """Of all the seats. A juror with a habit is not informed."""
        share, working = self.errors.informed_share, self.working_share
        if share is None:
            return None
        spread = self.habit_share if working < 1 and self.habit_share else Estimate(0, 0, 0)
        fewest, most = min(working, 1 - spread.high), max(working, 1 - spread.low)
        return Estimate(share.value * working, share.low * fewest, share.high * most)

    @property
    def verdict_ceiling(self) -> Estimate:
        return self.errors.cases.estimate(lambda point: verdict_ceiling(point, self.working.rivals))

    @property
    def votes_for_one(self) -> Estimate:
        ballots = self.cast.ballots
        return share_of_votes(ballots.per_case(ballots.vote == 1), ballots.per_case())


def fit_votes(
    record: Record, *, use_truth: bool = True, correlation: float | None = None, seed: int = 0
) -> FittedVotes:
    """Fit the model. Where only some cases have a truth, only those are used."""
    ballots = Ballots.of(record, use_truth)
    _check_size(record, ballots)
    by_juror = LabelCounts.of(ballots.juror, ballots.vote)
    habits = find_habits(ballots, by_juror)
    named = habits.named
    worked = ballots.only(~named[ballots.juror])
    if unidentified := why_unidentified(ballots, worked):
        worked, named = ballots, (by_juror.most >= STEADY * by_juror.total) & (by_juror.total > 1)
    cast = CaseFit.of(ballots, correlation)
    working = cast if worked is ballots else CaseFit.of(worked, correlation)
    if ballots.truth is None:
        prior = hidden_prior(worked, working.region, working.rivals, habits.label_shares)
        lean = Lean(prior.leans_toward)
    else:
        prior, lean = counted_prior(ballots), counted_lean(ballots)
    errors = ErrorSources.of_cases(working.region, working.rivals)
    if ballots.labels == 2:
        errors = split_errors(worked, working.vote_accuracy.value, working.assumed_correlation)
    can_split = ballots.truth is not None and cast.tallies.count >= _FEWEST_CASES_TO_SPLIT
    return FittedVotes(
        record=record,
        cast=cast,
        working=working,
        errors=errors,
        by_juror=by_juror,
        habit_voters=named,
        habit_share=habits.share,
        unidentified=unidentified,
        prior=prior,
        lean=lean,
        holdout=_holdout(cast.tallies, cast.assumed_correlation, seed) if can_split else None,
    )


def _predicted(region: Region, tallies: Tallies, rivals: Rivals) -> Estimate:
    return region.estimate(lambda point: predicted_majority(point, tallies, rivals))


def _independent(tallies: Tallies, truth_known: bool) -> Point:
    """The best fit with independent errors."""
    if not truth_known:
        return fit_cases(tallies, truth_known, 0.0, Rivals(tallies.labels)).best
    accuracy = (tallies.right @ tallies.times) / (tallies.sizes @ tallies.times)
    return Point(float(np.clip(accuracy, 1e-12, 1 - 1e-12)), 0.0)


def _holdout(tallies: Tallies, correlation: float | None, seed: int) -> Holdout:
    fitted, held = tallies.halves(seed)
    rivals = fit_clustering(fitted, True).rivals
    return Holdout(
        seed=seed,
        cases=held.count,
        observed=held.majority_accuracy(),
        predicted=_predicted(fit_cases(fitted, True, correlation), held, rivals),
        independent=predicted_majority(_independent(fitted, True), held, Rivals(tallies.labels)),
    )


def _check_size(record: Record, ballots: Ballots) -> None:
    if not len(ballots.vote):
        raise InputError("No juror voted for a label, so there is nothing to fit.")
    sizes = ballots.per_case()
    if sizes.max() > MAX_VOTES_ON_A_CASE:
        name = record.case_names[int(sizes.argmax())]
        raise InputError(
            f"Case {name[:48]!r} has {sizes.max():,} jurors, and the limit is "
            f"{MAX_VOTES_ON_A_CASE:,}. Check which column is the case."
        )
    if ballots.truth is None and sizes.max() < 2:
        raise InputError(
            "No case has two jurors or a known truth, so nothing shows how good the votes are. "
            "Give --truth FILE, or check which column is the case."
        )
