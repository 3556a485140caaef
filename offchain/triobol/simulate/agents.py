"""The dynamics sampled juror by juror, many runs at once.

Arrays are indexed by run, then by member of the pool. A class is a slice of the pool.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from triobol.game.arrays import Booleans, Floats, Integers, floats
from triobol.game.difficulty import case_accuracy
from triobol.game.population import LABELS, Feedback, JurorClass, Population
from triobol.game.response import best_response, incentive
from triobol.game.settlement import seat_payment
from triobol.game.table import Table
from triobol.simulate.estimates import Sample
from triobol.simulate.feedback import Lesson, Part, Parts, new_memory
from triobol.simulate.results import MEASURES

# Jurors sampled together: few enough to stay in the processor's cache.
_BATCH_JURORS = 2**16
# What a batch may keep about its past rounds.
_BATCH_BYTES = 2**26


@dataclass(frozen=True)
class _Cases:
    """One dispute for each run, as columns."""

    truth: Integers
    accuracy: Floats


@dataclass(frozen=True)
class _Round:
    cases: _Cases
    parts: Parts
    true_votes: Integers
    false_votes: Integers
    effort: Floats


def sample_course(
    table: Table,
    population: Population,
    initial_effort: float,
    rounds: int,
    pool: int,
    runs: int,
    seed: int,
    advance: Callable[[int], None],
) -> dict[str, Sample]:
    """Each measure of a `Simulation`, round by round, and `final` and `mean`."""
    generator = np.random.default_rng(seed)
    round_bytes = 8 * (len(MEASURES) + len(Part)) + pool * (population.feedback == Feedback.RANDOM)
    batch = max(1, min(_BATCH_JURORS // pool, _BATCH_BYTES // (round_bytes * (rounds + 1))))
    totals: dict[str, Sample] = {}
    for done in range(0, runs, batch):
        size = min(batch, runs - done)
        play = _Courts(table, population, pool, size, generator).play(initial_effort, rounds)
        measured = np.stack([_measure(table, each) for each in play], axis=1)
        values = dict(zip(MEASURES, measured, strict=True))
        verdicts = values["verdict_accuracy"]
        values.update(final=verdicts[-1], mean=verdicts[1:].mean(axis=0))
        for name, value in values.items():
            totals[name] = totals[name] + Sample.of(value) if done else Sample.of(value)
        advance(size)
    return totals


class _Courts:
    """Independent courts with the same table and the same pool of jurors."""

    def __init__(
        self,
        table: Table,
        population: Population,
        pool: int,
        runs: int,
        generator: np.random.Generator,
    ) -> None:
        self._table = table
        self._population = population
        self._shape = (runs, pool)
        self._generator = generator
        bounds = pairwise(accumulate(population.counts(pool), initial=0))
        self._classes = [
            (juror_class, slice(start, stop))
            for juror_class, (start, stop) in zip(population.classes, bounds, strict=True)
            if stop > start
        ]

    def play(self, initial_effort: float, rounds: int) -> Iterator[_Round]:
        memory = new_memory(self._population.feedback, *self._shape, rounds, self._generator)
        latest = self._dispute(None, initial_effort)
        yield latest
        for _ in range(rounds):
            latest = self._dispute(memory.learn(_lesson(self._table, latest)), initial_effort)
            yield latest

    def _dispute(self, lesson: Lesson | None, initial_effort: float) -> _Round:
        runs, random = self._shape[0], self._generator
        cases = _Cases(
            random.choice(LABELS, (runs, 1)),
            self._population.difficulty.draw(random, runs)[:, np.newaxis],
        )
        seated, last_seat = self._draw()
        parts = np.empty(self._shape, dtype=np.int8)
        effort = np.zeros(runs)
        for juror_class, members in self._classes:
            own = None if lesson is None else lesson.of(members)
            chances, efforts = _strategy(juror_class, cases, own, initial_effort)
            reveals = seated[:, members]
            parts[:, members] = random.random(reveals.shape) < chances
            if juror_class.absence > 0:
                reveals = reveals & (random.random(reveals.shape) >= juror_class.absence)
            parts[:, members][~reveals] = Part.NO_VOTE
            effort += (efforts * reveals).sum(axis=1)
        true_votes, false_votes = (
            np.count_nonzero(parts == part.value, axis=1)
            for part in (Part.TRUE_VOTE, Part.FALSE_VOTE)
        )
        if last_seat is not None:
            parts = np.where(seated, parts, np.take_along_axis(parts, last_seat, axis=1))
        return _Round(cases, parts, true_votes, false_votes, effort)

    def _draw(self) -> tuple[Booleans, Integers | None]:
        """Who has a seat, and who has the last one if anyone is left out."""
        jurors = self._table.jurors
        if self._shape[1] == jurors:
            return np.ones(self._shape, dtype=np.bool_), None
        order = np.argpartition(self._generator.random(self._shape), jurors - 1, axis=1)
        seated = np.zeros(self._shape, dtype=np.bool_)
        np.put_along_axis(seated, order[:, :jurors], True, axis=1)
        return seated, order[:, jurors - 1 : jurors]


def _strategy(
    juror_class: JurorClass, cases: _Cases, lesson: Lesson | None, initial_effort: float
) -> tuple[Floats, Floats]:
    """Each member's chance of a true vote, and her effort. With no lesson, it is round 0."""
    if juror_class.always_votes is not None:
        return floats(cases.truth == juror_class.always_votes), floats(0.0)

    def true_signal(effort: Floats) -> Floats:
        plain = juror_class.effort_function.accuracy(effort)
        return case_accuracy(plain if juror_class.informed else 1 - plain, cases.accuracy)

    if lesson is None:
        return true_signal(floats(initial_effort)), floats(initial_effort)
    # A misinformed juror's considered opinion is the other label, which negates her incentive.
    gain = lesson.incentives if juror_class.informed else -lesson.incentives
    bribe = juror_class.bribe
    response = best_response(juror_class.effort_function, gain, bribe.amount if bribe else 0.0)
    signal = true_signal(response.effort)
    chances = np.where(response.follows_signal, signal, 1 - signal)
    if bribe is not None:
        chances = np.where(response.takes_bribe, cases.truth == bribe.label, chances)
    return lesson.for_each_juror(chances), lesson.for_each_juror(response.effort)


def _lesson(table: Table, past: _Round) -> Lesson:
    parts = np.arange(len(Part))
    # The floor touches only a part that no juror had.
    true_others = np.maximum(past.true_votes[:, np.newaxis] - (parts == Part.TRUE_VOTE), 0)
    false_others = np.maximum(past.false_votes[:, np.newaxis] - (parts == Part.FALSE_VOTE), 0)
    possible = true_others + false_others < table.jurors
    # Negative on a misleading case, where an informed juror's considered opinion is false.
    clarity = 2 * past.cases.accuracy - 1
    gains = incentive(table, true_others * possible, false_others * possible, clarity)
    return Lesson(gains, past.parts)


def _measure(table: Table, played: _Round) -> Floats:
    revealed = played.true_votes + played.false_votes
    paid = sum(
        side * seat_payment(table, np.maximum(side, 1), np.maximum(revealed, 1))
        for side in (played.true_votes, played.false_votes)
    )
    lead = np.sign(played.true_votes - played.false_votes)
    measures = {
        "verdict_accuracy": np.where(revealed > 0, (1 + lead) / 2, 0.0),
        "vote_accuracy": played.true_votes / np.where(revealed > 0, revealed, np.nan),
        "effort": played.effort / table.jurors,
        "cost": paid - (table.jurors - revealed) * table.deposit,
        "effort_alive": played.effort > 0,
    }
    return floats([measures[name] for name in MEASURES])
