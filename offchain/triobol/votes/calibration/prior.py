"""The prior: the share of cases in which each label is true.

With the truth it is counted. Without it, the share of votes would understate a lopsided docket,
since errors even it out, and would mistake jurors who lean for one. But the two split a jury
differently: a docket gives whole cases to a label, and a lean gives it some votes on every case.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from triobol.files.votes.record import group
from triobol.game.arrays import Floats, floats
from triobol.votes.calibration import likelihood
from triobol.votes.calibration.ballots import Ballots
from triobol.votes.calibration.cases import log_pattern_chances
from triobol.votes.calibration.likelihood import DROP, EDGE, Point, Region
from triobol.votes.calibration.rivals import Rivals
from triobol.votes.estimates import Estimate, wilson

_SHARES = (1e-6, 1 - 1e-6)
_ACCURACIES = (0.5, 1 - 1e-6)
_MOST_STEPS, _SETTLED = 200, 1e-6


@dataclass(frozen=True)
class Prior:
    shares: Sequence[Estimate]
    is_lopsided: bool
    """Whether the votes rule out, at 95%, that every label is equally often true."""
    leans_toward: int | None = None
    """Without the truth: the label that jurors favour beyond its share of the cases."""


def counted_prior(ballots: Ballots) -> Prior:
    assert ballots.truth is not None
    truths = ballots.truth[np.flatnonzero(ballots.by_case.total)]
    cases = np.bincount(truths, minlength=ballots.labels + 1)[1:]
    shares = [wilson(each / len(truths), len(truths)) for each in cases.tolist()]
    return Prior(shares, _is_uneven(cases / len(truths), len(truths)))


def hidden_prior(
    ballots: Ballots, cases: Region, rivals: Rivals, by_jurors: Floats | None
) -> Prior:
    """The prior without the truth, midway between two views of it, with an interval over both.

    `cases` lets the cases differ and takes the jurors to be alike, which on real votes overstates
    a lopsided docket. `by_jurors` comes from the reverse assumption, which understates it.
    """
    prior = _by_cases(ballots, cases, rivals)
    if by_jurors is None:
        return prior
    shares = []
    for first, second in zip(prior.shares, by_jurors.tolist(), strict=True):
        margin = (first.high - first.low) / 2
        low, high = (
            max(0.0, min(first.low, second - margin)),
            min(1.0, max(first.high, second + margin)),
        )
        shares.append(Estimate((first.value + second) / 2, low, high))
    uneven = any(not each.low <= 1 / ballots.labels <= each.high for each in shares)
    return Prior(shares, prior.is_lopsided and uneven, prior.leans_toward)


def _by_cases(ballots: Ballots, cases: Region, rivals: Rivals) -> Prior:
    if ballots.labels == 2:
        return _of_two_labels(ballots, cases.best)
    by_accuracy = sorted([cases.best, *cases.outline])
    fits = [
        _of_many_labels(ballots, at, rivals) for at in (cases.best, by_accuracy[0], by_accuracy[-1])
    ]
    shares = []
    for label in range(ballots.labels):
        found = [wilson(float(share[label]), float(sample[label])) for share, sample in fits]
        low, high = min(each.low for each in found), max(each.high for each in found)
        shares.append(Estimate(found[0].value, low, high))
    return Prior(shares, _is_uneven(fits[0][0], float(np.average(fits[0][1], weights=fits[0][0]))))


def _is_uneven(shares: Floats, cases: float) -> bool:
    """Pearson's test. For two labels it agrees with Wilson's interval."""
    labels = len(shares)
    return bool(chdtrc(labels - 1, cases * labels * np.sum((shares - 1 / labels) ** 2)) < 0.05)


def _of_two_labels(ballots: Ballots, fitted: Point) -> Prior:
    """The interval lets each label have an accuracy of its own. The estimate does so on evidence.

    A heap of cases that fool everyone would pass for cases of the other label. So the correlation
    is kept below m / (1 + m), past which the Beta piles up at 0.
    """
    sizes, ones = ballots.per_case(), ballots.per_case(ballots.vote == 1)
    kinds, firsts = group(sizes, ones)
    times, ones, twos = np.bincount(kinds), ones[firsts], (sizes - ones)[firsts]

    def log_likelihood(share: float, on_one: float, on_two: float, spread: float) -> float:
        correlation = spread * _most_correlation(min(on_one, on_two))
        if_one = np.log(share) + log_pattern_chances(Point(on_one, correlation), ones, twos)
        if_two = np.log1p(-share) + log_pattern_chances(Point(on_two, correlation), twos, ones)
        return float(np.logaddexp(if_one, if_two) @ times)

    accuracy = min(fitted.accuracy, _ACCURACIES[1])
    spread = min(1.0, fitted.spread / _most_correlation(accuracy))
    starts = ([accuracy, accuracy, spread], [0.9, 0.6, 0.2], [0.6, 0.9, 0.2])

    def leaning(share: float) -> tuple[Floats, float]:
        bounds = [_ACCURACIES, _ACCURACIES, (0.0, 1.0)]
        found = (
            likelihood.climb(lambda at: log_likelihood(share, *at), start, bounds)
            for start in starts
        )
        return max(found, key=lambda each: each[1])

    def even_handed(spreads: tuple[float, float]) -> tuple[Floats, float]:
        return likelihood.climb(
            lambda at: log_likelihood(at[0], at[1], at[1], at[2]),
            [np.clip(np.mean(ballots.vote == 1), *_SHARES), accuracy, spread],
            [_SHARES, _ACCURACIES, spreads],
        )

    free = likelihood.profile_estimate(lambda share: leaning(share)[1], _SHARES)
    (on_one, on_two, _), height = leaning(free.value)
    leans = height - even_handed((0.0, 1.0))[1] > DROP
    value = free.value if leans else float(even_handed((spread, spread))[0][0])
    first = Estimate(value, min(value, free.low), max(value, free.high))
    return Prior(
        [first, Estimate(1 - value, 1 - first.high, 1 - first.low)],
        not first.low <= 0.5 <= first.high,
        (1 if on_one > on_two else 2) if leans else None,
    )


def _most_correlation(mean: float) -> float:
    return mean / (1 + mean)


def _of_many_labels(ballots: Ballots, point: Point, rivals: Rivals) -> tuple[Floats, Floats]:
    """The likeliest shares, by EM, and for each the number of known truths that says as much."""
    counts = ballots.by_case
    heard = np.flatnonzero(counts.total)
    sizes, case, label = counts.total[heard], np.searchsorted(heard, counts.group), counts.label - 1
    # The log-chance of the tally if a label is true, less what is the same for every label.
    voted, unvoted = (
        log_pattern_chances(point, right, size - right)
        - rivals.log_rising(right)
        - rivals.log_rising_total(size - right)
        for right, size in ((counts.count, sizes[case]), (np.zeros_like(sizes), sizes))
    )
    highest = unvoted.copy()
    np.maximum.at(highest, case, voted)
    base = np.exp(unvoted - highest)
    extra = np.exp(voted - highest[case]) - base[case]
    shares = np.full(ballots.labels, 1 / ballots.labels)
    for _ in range(_MOST_STEPS):
        chances = np.maximum(base + np.bincount(case, shares[label] * extra), EDGE)
        gains = np.sum(base / chances) + np.bincount(label, extra / chances[case], len(shares))
        shares, before = shares * gains / (shares @ gains), shares
        if np.abs(shares - before).max() < _SETTLED:
            break
    samples = []
    for number, share in enumerate(np.clip(shares, EDGE, 1 - EDGE).tolist()):
        own = base + np.bincount(case[label == number], extra[label == number], len(sizes))
        scatter = np.sum((share * own / chances - share) ** 2) / (share * (1 - share))
        samples.append(min(max(scatter, 1.0), len(sizes)))
    return floats(shares), floats(samples)
