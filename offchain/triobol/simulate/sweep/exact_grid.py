"""The exact chain for many tables and many starts at once.

A table's chain, run backward, serves every start and every number of rounds. So a 100 by 100 panel
takes 100 chains and one matrix product. See `exact` for the chain, and for *odd* and *even*.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from triobol.game.arrays import Floats, Integers, floats
from triobol.game.model import Model
from triobol.game.table import Table
from triobol.simulate.exact import leads, next_effort, responses
from triobol.simulate.tallies import fold_even, fold_odd, tallies, tally

# Tallies worked on together: few enough to stay in the processor's cache.
_BATCH_TALLIES = 2**17


def exact_grid(
    tables: Sequence[Table],
    model: Model,
    *,
    initial_efforts: Sequence[float],
    informed: Sequence[int],
    rounds: Sequence[int],
) -> Floats:
    """`final`, `mean`, and the last round's effort and cost, for tables of one size.

    The result is indexed by table, by rounds, by initial effort, by the number of informed jurors,
    and last by those four measures.
    """
    jurors = tables[0].jurors
    half = jurors // 2 + 1
    efforts, chances = responses(tables, model)
    first_efforts = next_effort(jurors, efforts)
    outlays = floats([table.outlays[:half] for table in tables])
    outlooks = np.concatenate(
        [
            _outlooks(jurors, chances[some], first_efforts[some], outlays[some], rounds)
            for some in _batches(len(tables), half * jurors)
        ]
    )
    # Swapping the informed and the misinformed mirrors round 0.
    counts = np.asarray(informed)
    fewer, places = np.unique(np.minimum(counts, jurors - counts), return_inverse=True)
    accuracies = model.accuracy(initial_efforts)
    grid = np.empty((len(tables), len(rounds), 4, len(accuracies), len(counts)))
    for some in _batches(len(accuracies), len(fewer) * jurors):
        starts = _starts(jurors, fewer, accuracies[some])[:, places]
        odd = fold_odd(starts) * np.where(2 * counts > jurors, -1, 1)[:, np.newaxis]
        verdicts = 0.5 + np.tensordot(outlooks[:, :, :2], odd, axes=(-1, -1))
        grid[:, :, :2, some] = np.clip(verdicts, 0.0, 1.0)
        grid[:, :, 2:, some] = np.tensordot(outlooks[:, :, 2:], fold_even(starts), axes=(-1, -1))
    return np.moveaxis(grid, 2, -1)


def _batches(count: int, tallies_each: int) -> Iterator[slice]:
    size = max(1, _BATCH_TALLIES // tallies_each)
    return (slice(first, first + size) for first in range(0, count, size))


def _starts(jurors: int, informed: Integers, accuracies: Floats) -> Floats:
    """The distribution of round 0's tally, by accuracy and by the number of informed jurors."""
    half = jurors // 2 + 1
    if 2 * len(informed) > half:
        chances = accuracies[:, np.newaxis].repeat(half, axis=1)
        return tallies(jurors, chances, 1 - chances)[:, informed]
    return floats(
        [[tally(jurors, count, each, 1 - each) for count in informed] for each in accuracies]
    )


def _outlooks(
    jurors: int, chances: Floats, first_efforts: Floats, outlays: Floats, rounds: Sequence[int]
) -> Floats:
    """What to expect, by table, rounds, measure and the tally of round 0."""
    transitions = tallies(jurors, chances[:, :-1], chances[:, 1:])
    # Each measure is a column of its own: BLAS is several times slower on two columns at once.
    odd_step, even_step = (fold(transitions)[:, np.newaxis] for fold in (fold_odd, fold_even))
    lead = odd_step @ leads(jurors)[:, :1]
    effort, outlay = (each[:, np.newaxis, :, np.newaxis] for each in (first_efforts, outlays))
    even = np.concatenate([effort, even_step @ outlay], axis=1)
    total, played, found = lead.copy(), 1, {}
    for last in sorted(rounds):
        for _ in range(last - played):
            lead, even = odd_step @ lead, even_step @ even
            total += lead
        played, found[last] = last, np.concatenate([lead, total / last, even], axis=1)
    return floats(np.stack([found[last][..., 0] for last in rounds], axis=1))
