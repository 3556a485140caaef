"""Replaying recorded votes under a payment rule, beside strategies that take no effort.

A *holding* is one juror's seats in one jury. A blind strategy replaces one holding at a time.
Every other vote, and any final ruling, is held fixed. Juries are replayed in batches, which keeps
the memory small however many labels there are.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triobol.errors import InputError
from triobol.files.votes.record import ABSENT, REFUSED, UNKNOWN, Record, group
from triobol.game.arrays import Booleans, Integers, floats
from triobol.game.settlement import strongest_other
from triobol.votes.backtest.payers import TIED, Amount, Payer, Standings, Unit
from triobol.votes.counts import LabelCounts
from triobol.votes.estimates import DEVIATIONS, Estimate, ratio

Amounts = NDArray[Any]
"""Floats, or Python's own integers, since wei overflow NumPy's."""

_BATCH_CELLS = 100_000


@dataclass(frozen=True)
class Replay:
    """The juries that are replayed, and their seats in order of jury."""

    record: Record
    replayed: Booleans
    rulings: Integers
    """For each jury. UNKNOWN where it is judged by its own majority."""
    seats: Integers

    @property
    def strategies(self) -> list[str]:
        labels = range(1, len(self.record.labels) + 1)
        return ["recorded", *(f"always_{label}" for label in labels), "coin"]

    @cached_property
    def juror_seats(self) -> Integers:
        jurors = self.record.seat_juror[self.seats]
        return np.bincount(jurors, minlength=len(self.record.juror_names))


@dataclass(frozen=True)
class Account:
    """The earnings in one currency. `by_juror` has a column for each strategy."""

    unit: Unit
    by_juror: Amounts
    dearest_jury: Amount
    advantages: Mapping[str, Estimate | None]
    """For each blind strategy, what it earns a seat over the recorded votes."""
    holdings: int
    present_seats: int
    """The seats of the holdings that have no absent seat."""
    when_present: Sequence[Amount]
    """Each strategy's total over those holdings."""


@dataclass(frozen=True)
class _Batch:
    """Some whole juries, with a row for each holding."""

    jury: Integers
    juror: Integers
    seats: Integers
    seat_holding: Integers
    absent: Booleans
    recorded: Standings
    """An entry for each seat."""
    blind: Standings
    """A row for each holding, and a column for each label."""


def jury_sizes(record: Record) -> Integers:
    return np.bincount(record.seat_jury)


def prepare(record: Record, wanted: Booleans, *, against_ruling: bool = False) -> Replay:
    """Lay out the `wanted` juries. Against the ruling, those that have none yet are left out."""
    rulings = np.full(len(wanted), UNKNOWN)
    if against_ruling:
        rulings = _final_rulings(record)[record.jury_case]
        wanted = wanted & (rulings != UNKNOWN)
    if not wanted.any():
        raise InputError("No jury is left to replay: none has both a ruling and a table.")
    seats = np.flatnonzero(wanted[record.seat_jury])
    return Replay(
        record, wanted, rulings, seats[np.argsort(record.seat_jury[seats], kind="stable")]
    )


def settle(replay: Replay, payer: Payer) -> Account:
    record, strategies, pay = replay.record, replay.strategies, cache(payer.pay)
    kind = float if payer.unit == Unit.EFFORT else object
    by_juror = np.zeros((len(record.juror_names), len(strategies)), dtype=kind)
    when_present = np.zeros(len(strategies), dtype=kind)
    costs = np.zeros(len(replay.replayed), dtype=kind)
    gains = np.zeros((len(record.case_names), len(strategies) - 1))
    holdings = present_seats = 0
    for batch in _batches(replay):
        recorded = np.zeros(len(batch.jury), dtype=kind)
        np.add.at(recorded, batch.seat_holding, _paid(payer.keys(batch.recorded), pay, kind))
        blind = _paid(payer.keys(batch.blind), pay, kind) * batch.seats[:, np.newaxis]
        blind, coin = _among_choices(blind, record, batch.jury, payer.unit)
        earned = np.column_stack([recorded, blind, coin])
        np.add.at(by_juror, batch.juror, earned)
        np.add.at(costs, batch.jury, recorded)
        np.add.at(gains, record.jury_case[batch.jury], floats(earned[:, 1:] - earned[:, :1]))
        when_present += earned[~batch.absent].sum(axis=0)
        holdings += len(batch.jury)
        present_seats += int(batch.seats[~batch.absent].sum())
    seats = np.bincount(record.seat_case[replay.seats], minlength=len(gains))
    return Account(
        unit=payer.unit,
        by_juror=by_juror,
        dearest_jury=max(costs[replay.replayed].tolist()),
        advantages={
            name: _mean(gain, seats) for name, gain in zip(strategies[1:], gains.T, strict=True)
        },
        holdings=holdings,
        present_seats=present_seats,
        when_present=when_present.tolist(),
    )


def penalty_mismatches(replay: Replay) -> list[tuple[int, int, int]]:
    """Each jury whose recorded penalties differ from the replay's, with both amounts."""
    record = replay.record
    ruling, vote = replay.rulings[record.seat_jury], record.seat_vote
    incoherent = np.where(ruling == TIED, vote == ABSENT, vote != ruling)
    losers = np.bincount(record.seat_jury[incoherent], minlength=len(replay.rulings)).tolist()
    stakes, recorded = record.jury_amounts["stake"], record.jury_amounts["penalties"]
    pairs = (
        (jury, recorded[jury], losers[jury] * stakes[jury])
        for jury in np.flatnonzero(replay.replayed).tolist()
    )
    # The file's amounts are decimals of about 15 digits.
    return [pair for pair in pairs if abs(pair[1] - pair[2]) * 10**12 > pair[2]]


def _among_choices(
    blind: Amounts, record: Record, juries: Integers, unit: Unit
) -> tuple[Amounts, Amounts]:
    """The pay for each label, and for one at random. A case that lacks a label gets its last."""
    if record.case_choices is None:
        return blind, unit.share(blind.sum(axis=1), blind.shape[1])
    choices, labels = record.case_choices[record.jury_case[juries]], np.arange(blind.shape[1])
    total = (blind * (labels < choices[:, np.newaxis])).sum(axis=1)
    offered = np.minimum(labels, choices[:, np.newaxis] - 1)
    return np.take_along_axis(blind, offered, axis=1), unit.share(total, choices)


def _batches(replay: Replay) -> Iterator[_Batch]:
    juries = replay.record.seat_jury[replay.seats]
    step = _BATCH_CELLS // len(replay.strategies)
    starts = np.unique(np.searchsorted(juries, juries[::step]))
    for seats in np.split(replay.seats, starts[1:]):
        yield _batch(replay, seats)


def _batch(replay: Replay, seats: Integers) -> _Batch:
    record, labels = replay.record, len(replay.record.labels)
    jury, juror, vote = record.seat_jury[seats], record.seat_juror[seats], record.seat_vote[seats]
    seat_jury = np.concatenate([[0], np.cumsum(jury[1:] != jury[:-1])])
    holding, firsts = group(seat_jury, juror)
    held, sizes = np.bincount(holding), np.bincount(seat_jury)[seat_jury]
    tally, own = (_tallies(groups, vote, labels) for groups in (seat_jury, holding))
    amounts, ruling = record.amount_kinds[0][jury], replay.rulings[jury]
    others = tally[seat_jury[firsts]] - own
    alike, rival = others[:, 1:] + held[:, np.newaxis], strongest_other(others)[:, 1:]
    column = firsts[:, np.newaxis]
    return _Batch(
        jury=jury[firsts],
        juror=juror[firsts],
        seats=held,
        seat_holding=holding,
        absent=own.sum(axis=1) < held,
        recorded=Standings(
            vote=vote,
            alike=tally[seat_jury, vote] * (vote != ABSENT),
            rival=strongest_other(tally)[seat_jury, vote] * (vote != ABSENT),
            tied=_shares_lead(tally)[seat_jury],
            cast=tally.sum(axis=1)[seat_jury],
            seats=sizes,
            ruling=ruling,
            amounts=amounts,
        ),
        blind=Standings(
            vote=np.arange(1, labels + 1),
            alike=alike,
            rival=rival,
            tied=(alike == rival) | ((alike < rival) & _shares_lead(others)[:, np.newaxis]),
            cast=(others.sum(axis=1) + held)[:, np.newaxis],
            seats=sizes[column],
            ruling=ruling[column],
            amounts=amounts[column],
        ),
    )


def _tallies(groups: Integers, votes: Integers, labels: int) -> Integers:
    """A row for each group of seats: its refusals, and then its votes for each label."""
    cast, width = votes != ABSENT, labels + 1
    cells = groups[cast] * width + votes[cast]
    return np.bincount(cells, minlength=(groups.max() + 1) * width).reshape(-1, width)


def _shares_lead(tallies: Integers) -> Booleans:
    return np.asarray(np.sum(tallies == tallies.max(axis=1, keepdims=True), axis=1) > 1)


def _paid(keys: Sequence[Integers], pay: Callable[[Any], Amount], kind: type) -> Amounts:
    columns = np.broadcast_arrays(*keys)
    flat = [column.ravel() for column in columns]
    like, firsts = group(*flat)
    distinct = zip(*(column[firsts].tolist() for column in flat), strict=True)
    amounts: Amounts = np.array([pay(key) for key in distinct], dtype=kind)
    return amounts[like].reshape(columns[0].shape)


def _final_rulings(record: Record) -> Integers:
    """Each case's ruling. Kleros records 0 when refusals win, and when the last hearing ties."""
    order = [int(name) if name.isdecimal() and len(name) < 18 else 0 for name in record.round_names]
    last = np.zeros(len(record.case_names), dtype=np.int64)
    by_round = np.argsort(np.array(order)[record.jury_round], kind="stable")
    np.maximum.at(last, record.jury_case[by_round], np.arange(len(by_round)))
    cast = record.seat_vote != ABSENT
    leaders = LabelCounts.of(record.seat_jury[cast], record.seat_vote[cast]).leaders
    tied = np.pad(leaders, (0, len(by_round) - len(leaders))) != 1
    return np.where(
        (record.case_ruling == REFUSED) & tied[by_round[last]], TIED, record.case_ruling
    )


def _mean(totals: Amounts, seats: Amounts) -> Estimate | None:
    if np.count_nonzero(seats) < 2:
        return None
    value, error = ratio(totals, seats)
    return Estimate(value, value - DEVIATIONS * error, value + DEVIATIONS * error)
