"""A calibration as a document, with what its votes cannot tell."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from triobol.formatting import count
from triobol.game.docket import prior_text
from triobol.votes.calibration.fit import FittedVotes
from triobol.votes.calibration.habits import FEWEST_VOTES
from triobol.votes.calibration.population import working_majority
from triobol.votes.estimates import Estimate

MAX_NAMED = 10_000
_FEW_CASES = 100
# Gaps in the share of right verdicts that are smaller than this get no warning.
_NOTABLE_GAP = 0.01
# Nor do gaps in a share of cases or of seats that are smaller than this.
_NOTABLE_SHARE = 0.1


def calibration_document(fitted: FittedVotes) -> dict[str, Any]:
    cast, holdout, lean = fitted.cast, fitted.holdout, fitted.lean
    ballots, informed = cast.ballots, fitted.errors.cases
    accuracies = lean.accuracies or (None,) * ballots.labels
    return {
        "record": fitted.record.describe(),
        "counted": {
            "cases": cast.tallies.count,
            "votes": len(ballots.vote),
            "repeated_seats": ballots.repeated_seats,
            "split_seats": ballots.split_seats,
            "votes_without_truth": ballots.votes_without_truth,
        },
        "truth_known": fitted.truth_known,
        "identified": fitted.unidentified is None,
        **_figure("vote_accuracy", cast.vote_accuracy),
        **_figure("case_correlation", fitted.case_correlation),
        "correlation_assumed": cast.assumed_correlation is not None,
        **_prior(fitted),
        **_figure("rival_concentration", fitted.working.clustering.concentration),
        **_figure("informed_share", fitted.informed_share),
        **_figure("habit_share", fitted.habit_share),
        "habit_voters": habit_voters(fitted),
        "lean": {
            "toward": lean.toward,
            "label": lean.label,
            **_figure("difference", lean.difference),
            **{
                key: value
                for label, accuracy in enumerate(accuracies, start=1)
                for key, value in _figure(f"accuracy_when_{label}", accuracy).items()
            },
            **_figure("votes_for_1", fitted.votes_for_one),
        },
        "majority_accuracy": {
            **_figure("observed", fitted.observed_majority),
            **_figure("predicted", cast.predicted_majority),
            "independent": cast.independent_majority,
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


def _prior(fitted: FittedVotes) -> dict[str, Any]:
    shares = fitted.prior.shares
    listed = {
        "prior": [each.value for each in shares],
        "prior_interval": [each.interval for each in shares],
    }
    figure = _figure("prior", shares[0]) if len(shares) == 2 else listed
    return {**figure, "lopsided": fitted.prior.is_lopsided}


def habit_voters(fitted: FittedVotes) -> list[dict[str, Any]]:
    """The jurors who keep to one label, the busiest first."""
    records, names = fitted.by_juror, fitted.record.juror_names
    jurors = np.flatnonzero(fitted.habit_voters).tolist()
    jurors.sort(key=lambda juror: (-records.total[juror], names[juror]))
    return [
        {
            "juror": names[juror],
            "label": int(records.leader[juror]),
            "votes": int(records.total[juror]),
            "votes_for_label": int(records.most[juror]),
        }
        for juror in jurors[:MAX_NAMED]
    ]


def reasons_to_doubt(fitted: FittedVotes) -> list[str]:
    if fitted.unidentified:
        return [
            f"These votes cannot tell skill from habit. {fitted.unidentified} "
            "No fitted figure can be relied on, and no population is written."
        ]
    return [*_about_the_fit(fitted), *_about_the_population(fitted), *_about_labels(fitted)]


def _about_the_fit(fitted: FittedVotes) -> Iterator[str]:
    cast = fitted.cast
    if fitted.truth_known and cast.vote_accuracy.value < 1 / cast.ballots.labels:
        yield "Most votes are wrong. Check that the truth's labels are not swapped."
    if cast.tallies.count < _FEW_CASES:
        yield f"With under {_FEW_CASES} cases, go by the intervals and not the estimates."
    if fitted.holdout and not fitted.holdout.agrees:
        yield (
            "A fit to half the cases predicts the other half badly, by more than chance explains. "
            "Look at --plot, and trust the observed majority accuracy over the predicted."
        )
    allowed = [point.spread for point in cast.region.outline]
    if not min(allowed) - 1e-6 <= cast.region.best.spread <= max(allowed) + 1e-6:
        yield "The votes rule out the case correlation that you gave."


def _about_the_population(fitted: FittedVotes) -> Iterator[str]:
    working, lowest = fitted.working, fitted.errors.lowest_ceiling
    if fitted.verdict_ceiling.value - lowest > _NOTABLE_GAP:
        yield (
            "The ceiling may be optimistic. Jurors have too few votes each to tell misinformed "
            f"jurors from misleading cases, so it could be as low as {lowest:.1%}."
        )
    tallies = working.tallies
    majority = tallies.majority_accuracy() if fitted.truth_known else working.predicted_majority
    implied = sum(share * working_majority(fitted, size) for size, share in tallies.by_size())
    if not majority.low - _NOTABLE_GAP <= implied <= majority.high + _NOTABLE_GAP:
        yield (
            f"The population's majorities are right in {implied:.1%} of cases at full effort, "
            f"against {majority.value:.1%} for the recorded votes of jurors who work. Treat the "
            "population and the ceiling as rough."
        )
    named_share = 1 - fitted.working_share
    if named := int(fitted.habit_voters.sum()):
        yield (
            f"Habit explains the votes of {count(named, 'juror')}, with "
            f"{named_share:.1%} of the seats. The population has them as jurors who do not work."
        )
    share = fitted.habit_share
    if share and share.low > 0.01 and share.value - named_share > _NOTABLE_SHARE / 2:
        yield (
            f"About {share.value:.0%} of the seats seem to vote by habit, but only "
            f"{named_share:.0%} belong to jurors with records long enough to name. The population "
            "counts the others as poor workers."
        )


def _about_labels(fitted: FittedVotes) -> Iterator[str]:
    labels, shares = fitted.record.labels, fitted.prior.shares
    widest = max(range(len(labels)), key=lambda label: shares[label].high)
    if (
        not fitted.prior.is_lopsided
        and shares[widest].high > 1 / len(labels) + 1.5 * _NOTABLE_SHARE
    ):
        yield (
            "The votes do not show a lopsided docket, so the population has no prior. But "
            f"{labels[widest]!r} could be true in as many as {shares[widest].high:.0%} of cases. "
            f"Audit your table at other priors, such as --prior {_nudged(shares, widest)}."
        )
    if fitted.lean.toward is not None:
        yield (
            f"Jurors lean toward {labels[fitted.lean.toward - 1]!r}: they are right more often "
            "when it is true than when it is not. Working jurors in the model do not lean. "
            "'triobol backtest' shows whether voting for it without reading would pay."
        )


def _nudged(shares: Sequence[Estimate], label: int) -> str:
    """The prior that gives one label the top of its interval, and the others equal shares."""
    high = min(round(shares[label].high, 2), 0.99)
    rest = (1 - high) / (len(shares) - 1)
    return prior_text([high if each == label else rest for each in range(len(shares))])


def _cannot_tell(fitted: FittedVotes) -> list[str]:
    cast, labels = fitted.cast, fitted.cast.ballots.labels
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
    if not fitted.truth_known and labels > 2:
        limits.append(
            "Whether jurors lean toward a label. With more than two labels that takes the truth, "
            "and the prior assumes that they do not."
        )
    if cast.ballots.votes_without_truth:
        limits.append(
            "Whether the cases with a truth are typical. The prior is theirs, and test questions "
            "are often chosen to be balanced. Compare it with that of --ignore-truth."
        )
    if cast.assumed_correlation is not None:
        limits.append(
            f"The case correlation, which is assumed to be {cast.region.best.spread:.3g}. "
            "Fitting it takes 2 jurors on a case if the truth is known, or 4 if it is not. The "
            "intervals cover every value that the votes allow. Set it with --correlation."
        )
    if labels > 2 and fitted.working.clustering.concentration is None:
        limits.append(
            "How wrong votes cluster, since no case has two. Their concentration is assumed to "
            f"be {fitted.working.rivals.concentration:g}."
        )
    if fitted.errors.informed_share is None:
        why = "no juror can be judged on two cases" if labels == 2 else "there are over two labels"
        limits.append(
            f"Who is informed, since {why}. Every juror who works is taken to be informed, and "
            "all their errors are laid to the cases."
        )
    if fitted.habit_share is None:
        limits.append(f"Who votes by habit, since no juror has {FEWEST_VOTES} votes.")
    limits.append(
        f"How juries of more than {cast.tallies.sizes.max():,} would do. The ceiling comes from "
        "extending the fitted curve past the largest jury on record."
    )
    return limits
