"""A back-test as a document, and as a row for each juror."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from triobol.game.arrays import Integers
from triobol.votes.backtest.payers import Amount, Unit
from triobol.votes.backtest.replay import Account, Replay, penalty_mismatches

MAX_LISTED = 100_000


def backtest_document(replay: Replay, accounts: Sequence[Account]) -> dict[str, Any]:
    seats = len(replay.seats)
    return {
        "record": replay.record.describe(),
        "votes_held_fixed": True,
        "counted": {
            "juries": int(replay.replayed.sum()),
            "juries_left_out": int(np.sum(~replay.replayed)),
            "jurors": int(np.count_nonzero(replay.juror_seats)),
            "seats": seats,
            "repeated_seats": seats - accounts[0].holdings,
        },
        "accounts": [_account(replay, account) for account in accounts],
    }


def penalties_document(replay: Replay) -> dict[str, Any]:
    """How the penalties on record compare with the replay's."""
    mismatches = penalty_mismatches(replay)
    juries = int(replay.replayed.sum())
    return {
        "compared": juries,
        "matched": juries - len(mismatches),
        "mismatches": [
            {
                **replay.record.jury_name(jury),
                "recorded_pnk_wei": str(recorded),
                "replayed_pnk_wei": str(replayed),
            }
            for jury, recorded, replayed in mismatches[:MAX_LISTED]
        ],
    }


def juror_rows(replay: Replay, accounts: Sequence[Account]) -> Iterator[list[Any]]:
    """A header, then each juror's seats and earnings."""
    strategies = replay.strategies
    yield ["juror", "seats", *(f"{name}_{each.unit}" for each in accounts for name in strategies)]
    jurors, seats = _busiest(replay)
    for juror in jurors.tolist():
        earned = (amount for each in accounts for amount in each.by_juror[juror].tolist())
        yield [replay.record.juror_names[juror], int(seats[juror]), *earned]


def _busiest(replay: Replay) -> tuple[Integers, Integers]:
    """The jurors who sat, by their number of seats and then by name; and each one's seats."""
    seats = replay.juror_seats
    names = replay.record.juror_names
    by_name = np.array(sorted(np.flatnonzero(seats).tolist(), key=names.__getitem__))
    return by_name[np.argsort(-seats[by_name], kind="stable")], seats


def _account(replay: Replay, account: Account) -> dict[str, Any]:
    def shown(amount: Amount) -> float | str:
        return float(amount) if account.unit == Unit.EFFORT else str(round(amount))

    def mean(total: Amount, count: int) -> float | str | None:
        return shown(account.unit.share(total, count)) if count else None

    jurors, seats = _busiest(replay)
    names = replay.strategies
    totals = account.by_juror.sum(axis=0).tolist()
    # Sums of floats that are equal on paper differ in their last digits.
    noise = 1e-9 * np.abs(account.by_juror).max(axis=1) if account.unit == Unit.EFFORT else 0
    strategies: dict[str, dict[str, Any]] = {}
    for column, name in enumerate(names):
        strategies[name] = {
            "total": shown(totals[column]),
            "per_seat": mean(totals[column], int(seats.sum())),
            "per_seat_when_present": mean(account.when_present[column], account.present_seats),
        }
        if name in account.advantages:
            advantage = account.advantages[name]
            better = account.by_juror[:, column] > account.by_juror[:, 0] + noise
            strategies[name] |= {
                "advantage_interval": advantage and list(map(shown, advantage.interval)),
                "jurors_better_off": int(np.sum(better)),
            }
    return {
        "unit": account.unit.value,
        "court_cost": {
            "total": shown(totals[0]),
            "per_jury": mean(totals[0], int(replay.replayed.sum())),
            "dearest_jury": shown(account.dearest_jury),
        },
        "strategies": strategies,
        "jurors_who_lose": int(np.sum(account.by_juror[:, 0] < -noise)),
        "jurors": [
            {
                "juror": replay.record.juror_names[juror],
                "seats": int(seats[juror]),
                **dict(zip(names, map(shown, account.by_juror[juror]), strict=True)),
            }
            for juror in jurors[:MAX_LISTED].tolist()
        ],
    }
