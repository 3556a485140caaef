"""A calibration as a document, with what its votes cannot tell."""

from typing import Any

from triobol.votes.calibration.fit import FittedVotes
from triobol.votes.estimates import Estimate

_FEW_CASES = 100
# Gaps in the share of right verdicts that are smaller than this get no warning.
_NOTABLE_GAP = 0.01


def calibration_document(fitted: FittedVotes) -> dict[str, Any]:
    ballots, holdout = fitted.ballots, fitted.holdout
    informed = fitted.errors.cases
    on_one, on_two = fitted.accuracy_by_truth or (None, None)
    return {
        "record": fitted.record.describe(),
        "counted": {
            "cases": fitted.tallies.count,
            "votes": len(ballots.vote),
            "repeated_seats": ballots.repeated_seats,
            "split_seats": ballots.split_seats,
            "votes_without_truth": ballots.votes_without_truth,
        },
        "truth_known": fitted.truth_known,
        **_figure("vote_accuracy", fitted.vote_accuracy),
        **_figure("case_correlation", fitted.case_correlation),
        "correlation_assumed": fitted.correlation_assumed,
        **_figure("informed_share", fitted.errors.informed_share),
        "lean": {
            "toward": fitted.leans_toward,
            **_figure("difference", fitted.lean),
            **_figure("accuracy_when_1", on_one),
            **_figure("accuracy_when_2", on_two),
            **_figure("votes_for_1", fitted.votes_for_one),
        },
        "majority_accuracy": {
            **_figure("observed", fitted.observed_majority),
            **_figure("predicted", fitted.predicted_majority),
            "independent": fitted.independent_majority,
        },
        "holdout": holdout
        and {
            "seed": holdout.seed,
            "cases": holdout.cases,
            **_figure("observed", holdout.observed),
            **_figure("predicted", holdout.predicted),
            "independent": holdout.independent,
            "agrees": holdout.agrees,
        },
        "difficulty": {
            **_figure("mean", informed.estimate(lambda point: point.accuracy)),
            **_figure("correlation", informed.estimate(lambda point: point.spread)),
            "reversed_jurors": fitted.errors.reversed_jurors,
        },
        **_figure("verdict_ceiling", fitted.verdict_ceiling),
        "warnings": reasons_to_doubt(fitted),
        "cannot_tell": _cannot_tell(fitted),
    }


def _figure(name: str, estimate: Estimate | None) -> dict[str, Any]:
    return {name: estimate and estimate.value, f"{name}_interval": estimate and estimate.interval}


def reasons_to_doubt(fitted: FittedVotes) -> list[str]:
    found = []
    if fitted.truth_known and fitted.vote_accuracy.value < 0.5:
        found.append("Most votes are wrong. Check that the truth's labels are not swapped.")
    if fitted.tallies.count < _FEW_CASES:
        found.append(f"With under {_FEW_CASES} cases, go by the intervals and not the estimates.")
    if fitted.holdout and not fitted.holdout.agrees:
        found.append(
            "A fit to half the cases predicts the other half badly, by more than chance explains. "
            "Look at --plot, and trust the observed majority accuracy over the predicted."
        )
    lowest = fitted.errors.lowest_ceiling
    if fitted.verdict_ceiling.value - lowest > _NOTABLE_GAP:
        found.append(
            "The ceiling may be optimistic. Jurors have too few votes each to tell misinformed "
            f"jurors from misleading cases, so it could be as low as {lowest:.1%}."
        )
    majority = fitted.observed_majority or fitted.predicted_majority
    implied = fitted.population_majority
    if not majority.low - _NOTABLE_GAP <= implied <= majority.high + _NOTABLE_GAP:
        found.append(
            f"The population's majorities are right in {implied:.1%} of cases at full effort, "
            f"against {majority.value:.1%} for the recorded votes. Treat the population and "
            "the ceiling as rough."
        )
    allowed = [point.spread for point in fitted.fit.outline]
    if fitted.correlation_assumed and not min(allowed) <= fitted.fit.best.spread <= max(allowed):
        found.append("The votes rule out the case correlation that you gave.")
    if fitted.leans_toward is not None:
        label = fitted.record.labels[fitted.leans_toward - 1]
        found.append(
            f"Jurors lean toward {label!r}, while the model treats both labels alike. "
            "'triobol backtest' shows whether voting for it without reading would pay."
        )
    return found


def _cannot_tell(fitted: FittedVotes) -> list[str]:
    limits = [
        "The effort curve, which says how much accuracy a juror's work buys. Votes do not show "
        "what they cost, so set it with --effort-rate. The recorded votes are taken to be the "
        "best that these jurors can do."
    ]
    if not fitted.truth_known:
        limits.append(
            "Whether the majority is right. Without the truth, jurors who agree on a wrong answer "
            "look accurate. Every accuracy here assumes that most votes are right and that no one "
            "copies. Give --truth FILE, even for some of the cases."
        )
    if fitted.correlation_assumed:
        limits.append(
            f"The case correlation, which is assumed to be {fitted.fit.best.spread:.3g}. "
            "Fitting it takes 2 jurors on a case if the truth is known, or 4 if it is not. The "
            "intervals cover every value that the votes allow. Set it with --correlation."
        )
    if fitted.errors.informed_share is None:
        limits.append(
            "Who is informed, since no juror can be judged on two cases. "
            "Every juror is taken to be informed."
        )
    limits.append(
        f"How juries of more than {fitted.tallies.sizes.max():,} would do. The ceiling comes from "
        "extending the fitted curve past the largest jury on record."
    )
    return limits
