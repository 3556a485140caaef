"""The dynamics sampled juror by juror, many runs at once.

Arrays are indexed by label, if at all, then by run, then by member of the pool. A class is a slice
of the pool. Labels count from 0, and the number after the last label stands for no vote.

Where jurors keep kinds of dispute apart, round 0 hears one of each kind, so that they have seen
them all. So does the last round, so that a rare label is measured as well as a common one.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from triobol.game.arrays import Booleans, Floats, Integers, floats
from triobol.game.population import Feedback, JurorClass, Population
from triobol.game.response import Evidence, Response, appraise, appraise_bribe, respond
from triobol.game.settlement import joining_payments, tally_payments
from triobol.game.table import Table
from triobol.simulate.cases import Cases, average_evidence, kinds_of_case, pick
from triobol.simulate.estimates import Sample
from triobol.simulate.feedback import Extent, Lesson, Parts, new_memory
from triobol.simulate.results import BY_TRUTH, MEASURES, UNREAD

# Jurors sampled together: few enough to stay in the processor's cache.
_BATCH_JURORS = 2**16
# What a batch may keep about its past rounds.
_BATCH_BYTES = 2**26
_AVERAGED = (*MEASURES, UNREAD)


@dataclass(frozen=True)
class _Dispute:
    """One for each run. `votes` has the last seat's vote for a juror who had no seat."""

    cases: Cases
    votes: Parts
    tally: Integers
    effort: Floats
    unread: Floats


@dataclass(frozen=True)
class _Class:
    jurors: JurorClass
    members: slice
    offer: Floats | None


@dataclass(frozen=True)
class _Strategy:
    """A class's response to its lesson. With no lesson, all its members play alike."""

    response: Response
    lesson: Lesson | None = None

    def for_each_juror(self, values: Floats) -> Floats:
        return values if self.lesson is None else self.lesson.for_each_juror(values)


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
    choices, shares = population.choices, kinds_of_case(table, population)
    prospects = 1 if len(shares) == 1 else 1 + choices
    extent = Extent(shares, prospects, 2 * (choices + 1), pool, len(shares) + rounds - 1)
    batch = _batch_size(extent, population.feedback, rounds)
    totals: dict[str, Sample] = {}
    for done in range(0, runs, batch):
        size = min(batch, runs - done)
        play = _Courts(table, population, extent, size, generator).play(initial_effort, rounds)
        measured = np.stack([_measure_round(table, shares, each) for each in play], axis=1)
        values = dict(zip(_AVERAGED, measured, strict=False))
        verdicts = values["verdict_accuracy"]
        values.update(final=verdicts[-1], mean=verdicts[1:].mean(axis=0))
        values[BY_TRUTH] = measured[len(_AVERAGED) :].swapaxes(0, 1)
        for name, value in values.items():
            totals[name] = totals[name] + Sample.of(value) if done else Sample.of(value)
        advance(size)
    return totals


def _batch_size(extent: Extent, feedback: Feedback, rounds: int) -> int:
    """Batches share one stream of random numbers, so a seed's results depend on their size."""
    kinds, pool = len(extent.shares), extent.pool
    if kinds == 1:
        jurors, run_bytes = pool, (64 + pool * (feedback == Feedback.RANDOM)) * (rounds + 1)
    else:
        jurors = max(pool, extent.parts) * kinds // 2
        run_bytes = 32 * (len(_AVERAGED) + kinds) * (rounds + 1) + extent.bytes(feedback)
    return max(1, min(_BATCH_JURORS // jurors, _BATCH_BYTES // run_bytes))


class _Courts:
    """Independent courts with the same table and the same pool of jurors."""

    def __init__(
        self,
        table: Table,
        population: Population,
        extent: Extent,
        runs: int,
        generator: np.random.Generator,
    ) -> None:
        self._table = table
        self._population = population
        self._extent = extent
        self._shape = (runs, extent.pool)
        self._generator = generator
        counts = population.counts(extent.pool)
        bounds = pairwise(accumulate(counts, initial=0))
        self._classes = [
            _Class(
                each,
                slice(start, stop),
                appraise_bribe(each.bribe, average_evidence(population, each.informed)),
            )
            for each, (start, stop) in zip(population.classes, bounds, strict=True)
            if stop > start
        ]
        first_parts = [(not each.informed) * extent.parts // 2 for each in population.classes]
        self._first_parts = np.repeat(first_parts, counts).astype(np.int8)

    def play(self, initial_effort: float, rounds: int) -> Iterator[list[_Dispute]]:
        """The disputes of each round."""
        runs, kinds = self._shape[0], len(self._extent.shares)
        memory = new_memory(self._population.feedback, self._extent, runs, self._generator)
        strategies = [_Strategy(Response.working(initial_effort))] * len(self._classes)
        for number in range(rounds + 1):
            truths = range(kinds) if kinds > 1 and number in (0, rounds) else [None]
            disputes = [self._hear(strategies, truth) for truth in truths]
            yield disputes
            if number < rounds:
                for past in disputes:
                    memory.learn(past.cases.truth % kinds, self._lesson(past))
                lesson = memory.recall()
                strategies = [_strategy(each, lesson.of(each.members)) for each in self._classes]

    def _hear(self, strategies: Sequence[_Strategy], truth: int | None) -> _Dispute:
        runs, random, choices = self._shape[0], self._generator, self._population.choices
        cases = Cases.draw(self._population, random, runs, truth)
        seated, last_seat = self._draw()
        votes = np.empty(self._shape, dtype=np.int8)
        effort, unread = np.zeros(runs), np.zeros(runs)
        for each, strategy in zip(self._classes, strategies, strict=True):
            reveals = seated[:, each.members]
            own = _votes(each.jurors, strategy, cases, random.random(reveals.shape))
            if each.jurors.absence > 0:
                reveals = reveals & (random.random(reveals.shape) >= each.jurors.absence)
            votes[:, each.members] = own
            np.copyto(votes[:, each.members], choices, where=~reveals)
            if each.jurors.always_votes is not None:
                unread += reveals.sum(axis=1)
                continue
            effort += (strategy.for_each_juror(strategy.response.effort) * reveals).sum(axis=1)
            if strategy.response.unread.any():
                skips = strategy.for_each_juror(floats(strategy.response.unread))
                unread += (skips * reveals).sum(axis=1)
        tally = np.column_stack([(votes == y).sum(axis=1, dtype=np.int16) for y in range(choices)])
        if last_seat is not None:
            votes = np.where(seated, votes, np.take_along_axis(votes, last_seat, axis=1))
        return _Dispute(cases, votes, tally.astype(np.int64), effort, unread)

    def _draw(self) -> tuple[Booleans, Integers | None]:
        """Who has a seat, and who has the last one if anyone is left out."""
        jurors = self._table.jurors
        if self._shape[1] == jurors:
            return np.ones(self._shape, dtype=np.bool_), None
        order = np.argpartition(self._generator.random(self._shape), jurors - 1, axis=1)
        seated = np.zeros(self._shape, dtype=np.bool_)
        np.put_along_axis(seated, order[:, :jurors], True, axis=1)
        return seated, order[:, jurors - 1 : jurors]

    def _lesson(self, past: _Dispute) -> Lesson:
        """The parts are each vote of an informed juror, and then of a misinformed one."""
        choices = self._population.choices
        others = past.tally[:, np.newaxis] - np.eye(choices + 1, choices, dtype=np.int64)
        # A part that no juror had may be impossible: a vote too few, or a seat too many.
        others[:, -1] *= past.tally.sum(axis=1, keepdims=True) < self._table.jurors
        others[:, :-1] *= past.tally[..., np.newaxis] > 0
        pay = np.ascontiguousarray(np.moveaxis(joining_payments(self._table, others), -1, 0))
        prospects = [appraise(pay, _evidence(past.cases, informed)) for informed in (True, False)]
        kept = [each[: self._extent.prospects] for each in prospects]
        return Lesson(np.concatenate(kept, axis=-1), past.votes + self._first_parts)


def _evidence(cases: Cases, informed: bool) -> Evidence:
    """As columns, to meet arrays that have an entry for each part or juror."""
    evidence = cases.evidence(informed)
    return Evidence(evidence.blank[..., np.newaxis], evidence.pull[..., np.newaxis])


def _strategy(each: _Class, lesson: Lesson) -> _Strategy:
    if each.jurors.always_votes is not None:
        return _Strategy(Response.working(0.0))
    return _Strategy(respond(each.jurors.effort_function, lesson.prospects, each.offer), lesson)


def _votes(jurors: JurorClass, strategy: _Strategy, cases: Cases, luck: Floats) -> Integers | int:
    if jurors.always_votes is not None:
        return jurors.always_votes - 1
    plain_accuracy = jurors.effort_function.accuracy(strategy.response.effort)
    signals = _evidence(cases, jurors.informed).signal_chances(plain_accuracy)
    chances = strategy.response.vote_chances(signals)
    if len(chances) > 2:
        return pick(strategy.for_each_juror(chances), luck)
    # With two labels, one comparison tells a true vote from a false one.
    truth = cases.truth[:, np.newaxis]
    is_false = luck >= strategy.for_each_juror(np.where(truth, chances[1], chances[0]))
    return np.asarray(truth.astype(np.int8) ^ is_false)


def _measure_round(table: Table, shares: Sequence[float], disputes: Sequence[_Dispute]) -> Floats:
    """The `_AVERAGED` measures of each run, and then its verdict under each truth that it heard."""
    measured = floats([_measure(table, each) for each in disputes])
    runs, choices = disputes[0].tally.shape
    by_truth = np.full((choices, runs), np.nan)
    for dispute, measures in zip(disputes, measured, strict=True):
        by_truth[dispute.cases.truth, np.arange(runs)] = measures[0]
    if len(disputes) == 1:
        return np.concatenate([measured[0], by_truth])
    weights = floats(shares)[:, np.newaxis, np.newaxis] * ~np.isnan(measured)
    with np.errstate(invalid="ignore"):
        mean = np.nansum(weights * measured, axis=0) / weights.sum(axis=0)
    return np.concatenate([mean, by_truth])


def _measure(table: Table, played: _Dispute) -> Floats:
    tally, runs = played.tally, np.arange(len(played.tally))
    revealed, most = tally.sum(axis=1), tally.max(axis=1)
    true_votes = tally[runs, played.cases.truth]
    tied = (tally == most[:, np.newaxis]).sum(axis=1)
    with_refusals = np.column_stack([np.zeros_like(revealed), tally])
    paid = (with_refusals * tally_payments(table, with_refusals)).sum(axis=1)
    measures = {
        "verdict_accuracy": ((true_votes == most) & (revealed > 0)) / tied,
        "vote_accuracy": true_votes / np.where(revealed > 0, revealed, np.nan),
        "effort": played.effort / table.jurors,
        "cost": paid - (table.jurors - revealed) * table.deposit,
        "effort_alive": played.effort > 0,
        UNREAD: played.unread / table.jurors,
    }
    return floats([measures[name] for name in _AVERAGED])
