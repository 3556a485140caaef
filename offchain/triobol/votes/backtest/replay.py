"""Replaying recorded votes under a payment rule, beside strategies that take no effort.

A blind strategy replaces one juror at a time, in all her seats of a jury. Every other vote, and any
final ruling, is held fixed. Jurors in like positions are paid alike, so each distinct position is
worked out once.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triobol.errors import InputError
from triobol.files.votes.record import (
    ABSENT,
    CHOICES,
    REFUSED,
    UNKNOWN,
    Record,
    count_choices,
    group,
)
from triobol.game.arrays import Booleans, Integers, floats
from triobol.votes.backtest.payers import (
    TIED,
    Amount,
    Jury,
    Payer,
    Unit,
    incoherent_seats,
    plurality,
)
from triobol.votes.estimates import DEVIATIONS, Estimate, ratio

Amounts = NDArray[Any]
"""Floats, or Python's own integers, since wei overflow NumPy's."""

STRATEGIES = ("recorded", "always_1", "always_2", "coin")


@dataclass(frozen=True)
class Replay:
    """The juries that are replayed, and a holding for each juror's seats in each of them."""

    record: Record
    replayed: Booleans
    kinds: Sequence[Jury]
    jury_kind: Integers
    holding_jury: Integers
    holding_juror: Integers
    holding_counts: Integers

    @cached_property
    def holding_seats(self) -> Integers:
        return np.asarray(self.holding_counts.sum(axis=1))

    @cached_property
    def juror_seats(self) -> Integers:
        return _totals(self.holding_juror, self.holding_seats, len(self.record.juror_names))


@dataclass(frozen=True)
class Account:
    """The earnings in one currency. `by_juror` has a column for each of the STRATEGIES."""

    unit: Unit
    by_juror: Amounts
    dearest_jury: Amount
    advantages: Mapping[str, Estimate | None]
    """For each blind strategy, what it earns a seat over the recorded votes."""
    when_present: Sequence[Amount]
    """Each strategy's total over the holdings that have no absent seat."""


def jury_sizes(record: Record) -> Integers:
    return np.bincount(record.seat_jury)


def prepare(record: Record, wanted: Booleans, *, against_ruling: bool = False) -> Replay:
    """Lay out the `wanted` juries. Against the ruling, those that have none yet are left out."""
    counts = count_choices(record.seat_jury, record.seat_vote)
    rulings = np.full(len(counts), UNKNOWN)
    if against_ruling:
        rulings = _final_rulings(record, counts)[record.jury_case]
        wanted = wanted & (rulings != UNKNOWN)
    if not wanted.any():
        raise InputError("No jury is left to replay: none has both a ruling and a table.")
    stakes, fees = (record.jury_amounts.get(role, [0] * len(counts)) for role in ("stake", "fees"))
    jury_kind, firsts = group(*counts.T, rulings, _numbered(stakes), _numbered(fees))
    kinds = [
        Jury(tuple(tally), ruling if against_ruling else None, stakes[jury], fees[jury])
        for jury, tally, ruling in zip(
            firsts.tolist(), counts[firsts].tolist(), rulings[firsts].tolist(), strict=True
        )
    ]
    seats = wanted[record.seat_jury]
    jury, juror = record.seat_jury[seats], record.seat_juror[seats]
    holdings, firsts = group(jury, juror)
    held = count_choices(holdings, record.seat_vote[seats])
    return Replay(record, wanted, kinds, jury_kind, jury[firsts], juror[firsts], held)


def settle(replay: Replay, payer: Payer) -> Account:
    kind = replay.jury_kind[replay.holding_jury]
    position, firsts = group(kind, *replay.holding_counts.T)
    pay = cache(payer.pay)
    rows = [
        _earnings(replay.kinds[each], own, pay, payer.unit)
        for each, own in zip(
            kind[firsts].tolist(), replay.holding_counts[firsts].tolist(), strict=True
        )
    ]
    earnings = np.array(rows, dtype=float if payer.unit == Unit.EFFORT else object)
    # Counted first and multiplied after, because arithmetic in wei is slow.
    pairs, firsts = group(replay.holding_juror, position)
    earned = earnings[position[firsts]] * np.bincount(pairs)[:, np.newaxis]
    kinds = np.unique(replay.jury_kind[replay.replayed])
    costs = [_held(replay.kinds[each], replay.kinds[each].counts, pay) for each in kinds.tolist()]
    case = replay.record.jury_case[replay.holding_jury]
    seats = np.bincount(case, replay.holding_seats)
    gains = floats(earnings - earnings[:, :1])
    present = replay.holding_counts[:, ABSENT] == 0
    return Account(
        unit=payer.unit,
        by_juror=_totals(replay.holding_juror[firsts], earned, len(replay.record.juror_names)),
        dearest_jury=max(costs),
        advantages={
            name: _mean(np.bincount(case, gains[position, column]), seats)
            for column, name in enumerate(STRATEGIES[1:], start=1)
        },
        when_present=(np.bincount(position[present], minlength=len(rows)) @ earnings).tolist(),
    )


def penalty_mismatches(replay: Replay) -> list[tuple[int, int, int]]:
    """Each jury whose recorded penalties differ from the replay's, with both amounts."""
    lost = [incoherent_seats(jury) * jury.stake for jury in replay.kinds]
    recorded = replay.record.jury_amounts["penalties"]
    pairs = (
        (jury, recorded[jury], lost[replay.jury_kind[jury]])
        for jury in np.flatnonzero(replay.replayed).tolist()
    )
    # The file's amounts are decimals of about 15 digits.
    return [pair for pair in pairs if abs(pair[1] - pair[2]) * 10**12 > pair[2]]


def _earnings(
    jury: Jury, own: Sequence[int], pay: Callable[[Jury, int], Amount], unit: Unit
) -> tuple[Amount, ...]:
    """What the holder of the seats counted in `own` earns by each of the STRATEGIES."""
    blind = []
    for label in (1, 2):
        counts = [total - hers for total, hers in zip(jury.counts, own, strict=True)]
        counts[label] += sum(own)
        blind.append(sum(own) * pay(jury._replace(counts=tuple(counts)), label))
    return _held(jury, own, pay), *blind, unit.share(sum(blind), 2)


def _held(jury: Jury, own: Sequence[int], pay: Callable[[Jury, int], Amount]) -> Amount:
    return sum(own[vote] * pay(jury, vote) for vote in range(CHOICES) if own[vote])


def _final_rulings(record: Record, counts: Integers) -> Integers:
    """Each case's ruling. Kleros records 0 when refusals win, and when the last hearing ties."""
    order = [int(name) if name.isdecimal() and len(name) < 18 else 0 for name in record.round_names]
    last = np.zeros(len(record.case_names), dtype=np.int64)
    by_round = np.argsort(np.array(order)[record.jury_round], kind="stable")
    np.maximum.at(last, record.jury_case[by_round], np.arange(len(by_round)))
    rulings = record.case_ruling.copy()
    for case in np.flatnonzero(rulings == REFUSED):
        if plurality(counts[by_round[last[case]]].tolist()) == TIED:
            rulings[case] = TIED
    return rulings


def _numbered(values: Sequence[int]) -> Integers:
    numbers: dict[int, int] = {}
    return np.array([numbers.setdefault(value, len(numbers)) for value in values])


def _totals(groups: Integers, values: Amounts, size: int) -> Amounts:
    totals = np.zeros((size, *values.shape[1:]), dtype=values.dtype)
    np.add.at(totals, groups, values)
    return totals


def _mean(totals: Amounts, seats: Amounts) -> Estimate | None:
    if np.count_nonzero(seats) < 2:
        return None
    value, error = ratio(totals, seats)
    return Estimate(value, value - DEVIATIONS * error, value + DEVIATIONS * error)
