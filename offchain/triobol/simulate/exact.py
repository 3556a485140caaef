"""The paper's dynamics as a Markov chain on K, the number of true votes.

After round 0, a juror who saw m other true votes votes for the truth with a chance g(m) that does
not depend on her type (Corollary 8). So K' = Bin(K, g(K-1)) + Bin(n-K, g(K)), and the number of
informed jurors sets only the start.

The chain is run backward: it gives what to expect in round R from each tally of round 0, and so
serves every start at once. It is also its own mirror image, since g(n-1-m) = 1 - g(m). Accuracy
less 1/2 is *odd* under K -> n-K, and effort and cost are *even*, so only K up to n/2 is kept.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from triobol.game.arrays import Floats, Integers, floats
from triobol.game.binomial import majority_chances
from triobol.game.difficulty import case_accuracy
from triobol.game.model import Model
from triobol.game.response import best_response
from triobol.game.table import Table
from triobol.simulate.tallies import fold_even, fold_odd, tally


@dataclass(frozen=True)
class Start:
    """The distribution of round 0's tally, folded."""

    odd: Floats
    even: Floats

    @classmethod
    def of(cls, jurors: int, informed: int, accuracy: float) -> "Start":
        chances = tally(jurors, informed, accuracy, 1 - accuracy)
        return cls(fold_odd(chances), fold_even(chances))


@dataclass(frozen=True)
class Outlook:
    """What to expect in one round, from each tally of round 0."""

    odd: Floats
    """Verdict and vote accuracy less 1/2, and the former's mean since round 1."""
    even: Floats
    """Effort, cost, and whether any juror spends effort."""

    def measures(self, start: Start) -> dict[str, float]:
        verdict, vote, mean = (_chance(0.5 + lead) for lead in (start.odd @ self.odd).tolist())
        effort, cost, alive = (start.even @ self.even).tolist()
        return {
            "verdict_accuracy": verdict,
            "vote_accuracy": vote,
            "effort": effort,
            "cost": cost,
            "effort_alive": _chance(alive),
            "mean": mean,
        }


def outlooks(table: Table, model: Model) -> Iterator[Outlook]:
    """The outlook for round 1, then round 2, and so on without end."""
    (efforts,), (chances,) = responses([table], model)
    transitions, rows = _distinct_transitions(table.jurors, chances)
    odd_step, even_step = fold_odd(transitions), fold_even(transitions)
    half = len(rows)
    effort = next_effort(table.jurors, efforts)
    odd = leads(table.jurors)
    even = np.column_stack([effort, (even_step @ table.outlays[:half])[rows], effort > 0])
    total, rounds = np.zeros(half), 0
    while True:
        odd = (odd_step @ odd).take(rows, axis=0)
        total, rounds = total + odd[:, 0], rounds + 1
        yield Outlook(np.column_stack([odd, total / rounds]), even)
        even = (even_step @ even).take(rows, axis=0)


def exact_course(
    table: Table, model: Model, informed: int, initial_effort: float, rounds: int
) -> list[dict[str, float]]:
    """The measures of rounds 0..R, with `informed` informed jurors."""
    start = Start.of(table.jurors, informed, float(model.accuracy(initial_effort)))
    even = np.broadcast_arrays(initial_effort, table.outlays[: len(start.even)], initial_effort > 0)
    opening = Outlook(leads(table.jurors)[:, [0, 1, 0]], np.column_stack(even))
    first = opening.measures(start) | {"effort": initial_effort}
    return [first, *(each.measures(start) for each in islice(outlooks(table, model), rounds))]


def responses(tables: Sequence[Table], model: Model) -> tuple[Floats, Floats]:
    """For each table, the effort and the chance of a true vote, g(m), for m = -1..n/2."""
    jurors, case = tables[0].jurors, model.difficulty.mean
    # With no one absent the incentive is d(m). No juror meets m = -1, so any value serves there.
    others = np.maximum(np.arange(-1, jurors // 2 + 1), 0)
    gains = (2 * case - 1) * floats([table.differences for table in tables])[:, others]
    response = best_response(model.effort_function, gains)
    signal = case_accuracy(model.effort_function.accuracy(response.effort), case)
    return response.effort, np.where(response.follows_signal, signal, 1 - signal)


def next_effort(jurors: int, efforts: Floats) -> Floats:
    """A seat's effort in the round after each tally, from the efforts that `responses` gives."""
    true_share = np.arange(jurors // 2 + 1) / jurors
    return floats(true_share * efforts[..., :-1] + (1 - true_share) * efforts[..., 1:])


def _distinct_transitions(jurors: int, chances: Floats) -> tuple[Floats, Integers]:
    """The next tally's distributions, and which of them follows each K.

    Where g is flat, so is the distribution: a two-level table has only a few.
    """
    flat = chances[1:] == chances[:-1]
    differs = np.append(True, ~(flat[1:] & flat[:-1]))
    counts = np.flatnonzero(differs).tolist()
    transitions = [tally(jurors, count, chances[count], chances[count + 1]) for count in counts]
    return floats(transitions), np.cumsum(differs) - 1


def leads(jurors: int) -> Floats:
    """A tally's own verdict accuracy and vote accuracy, less 1/2."""
    accuracies = np.column_stack([majority_chances(jurors), np.arange(jurors + 1) / jurors])
    return floats(accuracies[: jurors // 2 + 1] - 0.5)


def _chance(value: float) -> float:
    return min(max(value, 0.0), 1.0)
