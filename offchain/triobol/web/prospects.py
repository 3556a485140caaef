"""What each way a hearing can end would pay a juror."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from triobol.game.settlement import REFUSAL, seat_payment_wei, tally_payments_wei


@dataclass(frozen=True)
class Step:
    """The pay when from `fewest` to `most` of a full jury vote as she does, herself included."""

    fewest: int
    most: int
    wei: int


@dataclass(frozen=True)
class Prospect:
    """For one `vote`, or for any choice if that is None.

    `ahead` and `behind` are the least and the most that it pays, whoever else is absent.
    """

    vote: int | None
    ahead: tuple[int, int]
    tied: int | None
    behind: tuple[int, int] | None
    steps: Sequence[Step]


@lru_cache(maxsize=16)
def prospects(tables: tuple[tuple[int, ...], ...], refusal_pay: int | None) -> list[Prospect]:
    """`refusal_pay` is None in a court that takes no refusal."""
    seats = len(tables[0])
    found = [
        _prospect(vote if len(tables) > 1 else None, table, seat_payment_wei(table, 1, 2))
        for vote, table in enumerate(tables, 1)
    ]
    if refusal_pay is None:
        return found

    def refusal(alike: int, against: int) -> int:
        tally = [alike, against, *[0] * (len(tables) - 1)]
        return tally_payments_wei(tables, tally, refusal_pay)[REFUSAL]

    pay = [refusal(alike, seats - alike) for alike in range(1, seats + 1)]
    return [*found, _prospect(REFUSAL, pay, refusal(1, 1))]


def _prospect(vote: int | None, pay: Sequence[int], tied: int) -> Prospect:
    seats = len(pay)
    ahead, behind = pay[seats // 2 :], pay[: (seats - 1) // 2]
    runs = ((wei, [*run]) for wei, run in groupby(range(seats, 0, -1), lambda k: pay[k - 1]))
    return Prospect(
        vote,
        (min(ahead), max(ahead)),
        tied if seats > 1 else None,
        (min(behind), max(behind)) if behind else None,
        [Step(run[-1], run[0], wei) for wei, run in runs],
    )
