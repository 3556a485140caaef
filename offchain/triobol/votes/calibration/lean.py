"""Whether jurors favour a label: they are right more often when it is true than when it is not."""

from dataclasses import dataclass
from statistics import NormalDist

from triobol.votes.calibration.ballots import Ballots
from triobol.votes.estimates import DEVIATIONS, Estimate, difference, share_of_votes


@dataclass(frozen=True)
class Lean:
    toward: int | None = None
    label: int = 1
    """The label that `difference` is about: of two the first, and of more the most favoured."""
    difference: Estimate | None = None
    accuracies: tuple[Estimate | None, ...] = ()
    """Vote accuracy where each label is true."""


def counted_lean(ballots: Ballots) -> Lean:
    assert ballots.truth is not None
    right, sizes = ballots.right_votes(), ballots.per_case()
    heard = sizes > 0
    right, sizes, truth = right[heard], sizes[heard], ballots.truth[: len(heard)][heard]
    cases = {label: truth == label for label in range(1, ballots.labels + 1)}
    accuracies = {
        label: share_of_votes(right[own], sizes[own]) for label, own in cases.items() if own.any()
    }
    if len(accuracies) < 2:
        return Lean()
    gaps = {
        label: difference(accuracy, share_of_votes(right[~cases[label]], sizes[~cases[label]]))
        for label, accuracy in accuracies.items()
    }
    # Among many labels one stands out by chance, so each is held to a stricter test.
    strictness = NormalDist().inv_cdf(1 - 0.05 / ballots.labels) / DEVIATIONS
    least = {label: gap.value - strictness * (gap.value - gap.low) for label, gap in gaps.items()}
    favoured = max(least, key=least.__getitem__)
    shown = 1 if ballots.labels == 2 else favoured
    toward = favoured if least[favoured] > 0 else None
    return Lean(toward, shown, gaps[shown], tuple(map(accuracies.get, cases)))
