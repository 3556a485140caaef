"""The jurors as a mixture of kinds: workers of every skill, workers who lean, and habits.

Without the truth, each case is judged by its other votes, each weighted by what its juror's kind
says that it is worth. The two steps are then repeated, as in Dawid and Skene's method (1979).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit, logit

from triobol.game.arrays import Booleans, Floats, Integers, floats
from triobol.votes.calibration.ballots import Ballots
from triobol.votes.calibration.likelihood import EDGE

# From always wrong at -1, through guessing at 0, to always right at 1.
_SKILLS = (-0.98, -0.84, -0.6, -0.3, 0.0, 0.2, 0.4, 0.6, 0.73, 0.84, 0.93, 0.98)
_LEANING_SKILLS = (0.3, 0.6, 0.84, 0.98)
_LEANS = (0.25, 0.5, 0.75)
_SLIPS = (0.01, 0.08)
_BELIEFS = floats([0.0, *expit(np.linspace(-6, 6, 25)), 1.0])
_MOST_JURORS_FITTED = 3000
_MOST_PASSES, _STEPS = 24, 60
_SETTLED = 5e-4


@dataclass(frozen=True)
class Kinds:
    """A row for each kind: its chance of voting each label, when that is true and when not."""

    if_true: Floats
    if_false: Floats
    is_habit: Booleans

    @classmethod
    def of(cls, favourites: Sequence[int], rival_shares: Floats) -> "Kinds":
        labels = len(rival_shares)
        only = np.eye(labels)

        def working(skill: float) -> Floats:
            accuracy = (1 + skill * (labels - 1 if skill > 0 else 1)) / labels
            return floats([np.full(labels, accuracy), (1 - accuracy) * rival_shares])

        kinds = [working(skill) for skill in _SKILLS]
        kinds += [
            lean * only[label] + (1 - lean) * working(skill)
            for label in favourites
            for lean in _LEANS
            for skill in _LEANING_SKILLS
        ]
        habits = [
            np.tile(np.where(row, 1 - slip, slip / (labels - 1)), (2, 1))
            for row in only
            for slip in _SLIPS
        ]
        chances = floats(kinds + habits)
        return cls(chances[:, 0], chances[:, 1], np.arange(len(chances)) >= len(kinds))

    def chances(self, juror: Integers, vote: Integers, belief: Floats) -> Floats:
        """A row for each juror: the chance of her votes under each kind, scaled to at most 1."""
        if_true, if_false = self.if_true.T[:, np.newaxis], self.if_false.T[:, np.newaxis]
        logs = np.log(if_false + _BELIEFS[:, np.newaxis] * (if_true - if_false))
        logs = logs.reshape(-1, len(self.is_habit))
        step = np.searchsorted((_BELIEFS[1:] + _BELIEFS[:-1]) / 2, belief)
        entries = (np.ones(len(juror)), (juror, vote * len(_BELIEFS) + step))
        totals = csr_array(entries, shape=(juror.max() + 1, len(logs))) @ logs
        totals -= totals.max(axis=1, keepdims=True)
        return floats(np.exp(totals, out=totals))

    def habit_chances(self, chances: Floats, weights: Floats) -> Floats:
        """For each juror, the chance that her kind is a habit."""
        return floats(np.minimum(chances @ (weights * self.is_habit) / (chances @ weights), 1))

    def weigh(
        self, chances: Floats, start: Floats | None, habit_weight: float | None = None
    ) -> tuple[Floats, float]:
        """The kinds' likeliest weights, by EM, and their log-likelihood."""
        habit, count = self.is_habit, len(self.is_habit)
        weights = np.full(count, 1 / count) if start is None else 0.99 * start + 0.01 / count
        for _ in range(_STEPS):
            weights = weights * (1 / (chances @ weights) @ chances) / len(chances) + EDGE
            if habit_weight is not None:
                weights[habit] *= habit_weight / weights[habit].sum()
                weights[~habit] *= (1 - habit_weight) / weights[~habit].sum()
        return floats(weights), float(np.log(chances @ weights).sum())


@dataclass(frozen=True)
class Mixture:
    kinds: Kinds
    chances: Floats
    """A row for each juror who was judged."""
    weights: Floats
    belief: Floats
    """The chance that each vote is right."""
    shares: Floats
    """The share of cases in which each label is true."""


def fit_kinds(ballots: Ballots, judged: Booleans, steady: Booleans) -> Mixture:
    """`steady` jurors nearly always give one answer, so at first their votes count for little."""
    labels, vote = ballots.labels, ballots.vote - 1
    counted = judged[ballots.juror]
    # The jurors who are not judged share one last row.
    row = np.where(judged, np.cumsum(judged) - 1, judged.sum())[ballots.juror]
    works = np.where(steady[ballots.juror], 0.2, 1.0)
    favourites = np.argsort(-np.bincount(vote, minlength=labels), kind="stable")[:2].tolist()
    shares = (np.bincount(vote, works, labels) + 1) / (works.sum() + labels)
    worth = works * np.log(3 * (labels - 1))
    weights = None
    for done in range(_MOST_PASSES):
        before = shares
        if ballots.truth is None:
            belief, shares = _beliefs(ballots, worth, shares)
        else:
            belief = floats(ballots.vote == ballots.truth[ballots.case])
            truths = np.bincount(ballots.truth[ballots.case] - 1, minlength=labels)
            shares = (truths + 1) / (len(vote) + labels)
        wrong = np.bincount(vote, works * (1 - belief), labels) + 1
        rival_shares = np.minimum(wrong / wrong.sum() / (1 - shares), 1)
        kinds = Kinds.of(favourites, np.ones(2) if labels == 2 else rival_shares)
        chances = kinds.chances(row[counted], vote[counted], belief[counted])
        weights = kinds.weigh(thinned(chances), weights)[0]
        if done and np.abs(shares - before).max() < _SETTLED:
            break
        if_true, if_false = (
            np.vstack([chances @ (weights[:, np.newaxis] * each), weights @ each])
            for each in (kinds.if_true, kinds.if_false)
        )
        worth = np.log(if_true[row, vote] / if_false[row, vote])
        works = 1 - np.append(kinds.habit_chances(chances, weights), 0)[row]
    assert weights is not None
    return Mixture(kinds, chances, weights, belief, shares)


def _beliefs(ballots: Ballots, worth: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """The chance that each vote is right, by the case's other votes; and the labels' shares.

    A vote multiplies the odds of its label by exp(worth).
    """
    counts = ballots.by_case
    case, label = counts.group, counts.label - 1
    support = np.bincount(counts.entry, worth)
    highest = np.zeros(len(counts.total))
    np.maximum.at(highest, case, support)
    odds = shares[label] * np.exp(support - highest[case])
    unvoted = np.maximum(1 - np.bincount(case, shares[label]), 0) * np.exp(-highest)
    total = np.maximum(np.bincount(case, odds) + unvoted, np.finfo(float).tiny)
    chance = np.clip(odds / total[case], 1e-15, 1 - 1e-15)
    # A label that a case has no vote for is true there with chance share * `otherwise`.
    otherwise = np.minimum(np.exp(-highest) / total, 1 / EDGE) * (counts.total > 0)
    cases = np.bincount(label, chance - shares[label] * otherwise[case], len(shares))
    cases = np.maximum(cases + shares * otherwise.sum(), 0) + 1
    return floats(expit(logit(chance)[counts.entry] - worth)), floats(cases / cases.sum())


def thinned(chances: Floats) -> Floats:
    """Enough jurors to weigh the kinds by, chosen without regard to their names or order."""
    if len(chances) <= _MOST_JURORS_FITTED:
        return chances
    order = np.argsort(chances @ np.sqrt(np.arange(1, chances.shape[1] + 1)))
    return chances[order[:: -(-len(chances) // _MOST_JURORS_FITTED)]]
