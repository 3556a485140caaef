"""Fitting the model of cases and jurors to a record, and checking the fit on cases held out."""

from dataclasses import dataclass, replace

import numpy as np

from triobol.errors import InputError
from triobol.files.votes.record import Record
from triobol.game.difficulty import Difficulty
from triobol.game.effort import EffortFunction
from triobol.game.model import Model
from triobol.game.population import Feedback, Population
from triobol.votes.calibration.ballots import Ballots
from triobol.votes.calibration.cases import Tallies, fit_cases, predicted_majority, verdict_ceiling
from triobol.votes.calibration.error_sources import ErrorSources, split_errors
from triobol.votes.calibration.hidden_misinformed import majority_with_misinformed
from triobol.votes.calibration.likelihood import Point, Region
from triobol.votes.estimates import Estimate, difference, share_of_votes

MAX_VOTES_ON_A_CASE = 10_000
# Assumed where the juries are too small to show it: within the 0.06 to 0.25 of three public sets.
USUAL_CORRELATION = 0.1
_FEWEST_CASES_TO_SPLIT = 20
_DIGITS = 6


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
    """`fit` describes the votes as cast, and `errors` the cases and jurors behind them."""

    record: Record
    ballots: Ballots
    tallies: Tallies
    fit: Region
    errors: ErrorSources
    correlation_assumed: bool
    holdout: Holdout | None

    @property
    def truth_known(self) -> bool:
        return self.ballots.truth is not None

    @property
    def vote_accuracy(self) -> Estimate:
        return _vote_accuracy(self.ballots, self.fit)

    @property
    def case_correlation(self) -> Estimate:
        return self.fit.estimate(lambda point: point.spread)

    @property
    def observed_majority(self) -> Estimate | None:
        return self.tallies.majority_accuracy() if self.truth_known else None

    @property
    def predicted_majority(self) -> Estimate:
        return self.fit.estimate(lambda point: predicted_majority(point, self.tallies))

    @property
    def independent_majority(self) -> float:
        """What the paper's independent errors would give."""
        return predicted_majority(independent(self.tallies, self.truth_known), self.tallies)

    @property
    def verdict_ceiling(self) -> Estimate:
        return self.errors.cases.estimate(verdict_ceiling)

    @property
    def votes_for_one(self) -> Estimate:
        ballots = self.ballots
        return share_of_votes(ballots.per_case(ballots.vote == 1), ballots.per_case())

    @property
    def accuracy_by_truth(self) -> tuple[Estimate, Estimate] | None:
        """Vote accuracy where label 1 is true, and where label 2 is, if both occur."""
        if self.ballots.truth is None:
            return None
        right, sizes = self.ballots.right_votes(), self.ballots.per_case()
        one, two = (self.ballots.truth[: len(sizes)] == label for label in (1, 2))
        if not (sizes[one].any() and sizes[two].any()):
            return None
        return share_of_votes(right[one], sizes[one]), share_of_votes(right[two], sizes[two])

    @property
    def lean(self) -> Estimate | None:
        """How much more often votes are right when label 1 is true than when label 2 is."""
        by_truth = self.accuracy_by_truth
        return None if by_truth is None else difference(*by_truth)

    @property
    def leans_toward(self) -> int | None:
        lean = self.lean
        if lean is None or lean.low <= 0 <= lean.high:
            return None
        return 1 if lean.value > 0 else 2

    @property
    def population_share(self) -> float:
        """The informed share that the population gets."""
        share = self.errors.informed_share
        return 1.0 if share is None else round(share.value, _DIGITS)

    @property
    def population_majority(self) -> float:
        """The population's majority accuracy at full effort, in juries of the recorded sizes."""
        return majority_with_misinformed(
            self.errors.cases.best, 1 - self.population_share, self.tallies
        )

    def population(self, effort_function: EffortFunction, feedback: Feedback) -> Population:
        """Jurors whose full effort gives the recorded votes."""
        mean, correlation = (round(value, _DIGITS) for value in self.errors.cases.best)
        if mean <= 0.5:
            raise InputError(
                f"These votes are no better than a coin (fitted accuracy {mean:.3f}), so no "
                "population can be written. Check the truth and the columns."
            )
        model = Model(effort_function, Difficulty(mean, correlation))
        population = Population.of(self.population_share, model)
        classes = (replace(each, share=round(each.share, _DIGITS)) for each in population.classes)
        return replace(population, classes=tuple(classes), feedback=feedback)


def fit_votes(
    record: Record, *, use_truth: bool = True, correlation: float | None = None, seed: int = 0
) -> FittedVotes:
    """Fit the model. Where only some cases have a truth, only those are used."""
    ballots = Ballots.of(record, use_truth)
    _check_size(record, ballots)
    tallies, truth_known = ballots.tallies(), ballots.truth is not None
    # Two parameters need three kinds of tally, and without the truth k and n - k are one kind.
    if correlation is None and tallies.sizes.max() < (2 if truth_known else 4):
        most = fit_cases(tallies, truth_known).estimate(lambda point: point.spread).high
        correlation = min(USUAL_CORRELATION, most / 2)
    fit = fit_cases(tallies, truth_known, correlation)
    can_split = truth_known and tallies.count >= _FEWEST_CASES_TO_SPLIT
    return FittedVotes(
        record=record,
        ballots=ballots,
        tallies=tallies,
        fit=fit,
        errors=split_errors(ballots, _vote_accuracy(ballots, fit).value, correlation),
        correlation_assumed=correlation is not None,
        holdout=_holdout(tallies, correlation, seed) if can_split else None,
    )


def independent(tallies: Tallies, truth_known: bool) -> Point:
    """The best fit with independent errors."""
    if not truth_known:
        return fit_cases(tallies, truth_known, 0.0).best
    accuracy = (tallies.right @ tallies.times) / (tallies.sizes @ tallies.times)
    return Point(float(np.clip(accuracy, 1e-12, 1 - 1e-12)), 0.0)


def _vote_accuracy(ballots: Ballots, fit: Region) -> Estimate:
    """Counted where the truth is known, and otherwise fitted."""
    if ballots.truth is not None:
        return share_of_votes(ballots.right_votes(), ballots.per_case())
    return fit.estimate(lambda point: point.accuracy)


def _holdout(tallies: Tallies, correlation: float | None, seed: int) -> Holdout:
    fitted, held = tallies.halves(seed)
    fit = fit_cases(fitted, True, correlation)
    return Holdout(
        seed=seed,
        cases=held.count,
        observed=held.majority_accuracy(),
        predicted=fit.estimate(lambda point: predicted_majority(point, held)),
        independent=predicted_majority(independent(fitted, True), held),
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
