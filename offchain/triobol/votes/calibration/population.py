"""The population that a fit describes: jurors whose full effort gives the recorded votes."""

from dataclasses import replace

import numpy as np

from triobol.errors import ImpossibleError, InputError
from triobol.game.arrays import Floats, floats
from triobol.game.difficulty import Difficulty
from triobol.game.effort import EffortFunction
from triobol.game.population import MAX_CLASSES, Feedback, JurorClass, Population
from triobol.votes.calibration.cases import majority_chance
from triobol.votes.calibration.fit import FittedVotes
from triobol.votes.calibration.hidden_misinformed import majority_with_misinformed
from triobol.votes.calibration.likelihood import Point

_DIGITS = 6


def fitted_population(
    fitted: FittedVotes, effort_function: EffortFunction, feedback: Feedback
) -> Population:
    if fitted.unidentified:
        raise ImpossibleError(
            f"These votes cannot tell skill from habit, so they give no population. "
            f"{fitted.unidentified}"
        )
    labels = len(fitted.record.labels)
    mean, correlation = (round(value, _DIGITS) for value in fitted.errors.cases.best)
    if mean <= 1 / labels:
        raise InputError(
            f"These votes are no better than {'a coin' if labels == 2 else 'guesses'} (fitted "
            f"accuracy {mean:.3f}), so no population can be written. Check the truth and the "
            "columns."
        )
    working, informed = fitted.working_share, _informed_among_working(fitted)
    classes = [
        JurorClass("informed", working * informed, True, effort_function),
        JurorClass("misinformed", working * (1 - informed), False, effort_function),
        *_habit_classes(fitted, effort_function),
    ]
    shares = _rounded(floats([each.share for each in classes]))
    concentration = float(f"{fitted.working.rivals.concentration:.{_DIGITS}g}")
    return Population(
        tuple(replace(each, share=share) for each, share in zip(classes, shares, strict=True)),
        Difficulty(mean, correlation),
        feedback,
        choices=labels,
        prior=_prior(fitted),
        rival_concentration=concentration if labels > 2 else None,
    )


def working_majority(fitted: FittedVotes, size: int, point: Point | None = None) -> float:
    """How often a jury of the population's working jurors is right, at full effort."""
    point = point or fitted.errors.cases.best
    misinformed = 1 - _informed_among_working(fitted)
    if misinformed == 0:
        return majority_chance(point, size, fitted.working.rivals)
    return majority_with_misinformed(point, misinformed, size)


def _informed_among_working(fitted: FittedVotes) -> float:
    share = fitted.errors.informed_share
    return 1.0 if share is None else share.value


def _habit_classes(fitted: FittedVotes, effort_function: EffortFunction) -> list[JurorClass]:
    named, records = fitted.habit_voters, fitted.by_juror
    shares = floats(np.bincount(records.leader[named], records.total[named])) / records.total.sum()
    labels = sorted(np.flatnonzero(shares).tolist(), key=lambda label: -shares[label])
    # With no room for them all, the rarest habits are shared among the others.
    kept = sorted(labels[: MAX_CLASSES - 2])
    return [
        JurorClass(
            f"always votes {label}",
            min(1.0, float(shares[label] * shares.sum() / shares[kept].sum())),
            False,
            effort_function,
            always_votes=label,
        )
        for label in kept
    ]


def _prior(fitted: FittedVotes) -> list[float] | None:
    """None where chance explains the imbalance: a table tuned to noise would only cost more."""
    if not fitted.prior.is_lopsided:
        return None
    # A label that was never true may be yet, so it gets half a case.
    least = max(0.5 / fitted.cast.tallies.count, 10.0**-_DIGITS)
    shares = np.maximum([each.value for each in fitted.prior.shares], least)
    return _rounded(shares / shares.sum())


def _rounded(shares: Floats) -> list[float]:
    """Short decimals that still add up to 1."""
    rounded = shares.round(_DIGITS)
    rounded[rounded.argmax()] += 1 - rounded.sum()
    return [round(share, _DIGITS) for share in rounded.tolist()]
