"""The loop of a keeper or a juror's watch, which sleeps until something can be due."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from threading import Event

from triobol.chain import clock
from triobol.court.client import Court
from triobol.errors import ChainError

LOCAL_INTERVAL = 0.5
# Others can make work due at any moment. This finds it within two minutes, on a free plan's quota.
REMOTE_INTERVAL = 60.0
SHORTEST_PAUSE = 2.0
# A loop that runs for ever reports only its latest transactions, so that its memory is bounded.
MOST_REMEMBERED = 100


@dataclass(frozen=True, slots=True)
class Outlook:
    """What a look at the chain leaves to wait for. `due_in` is in seconds, where it is known."""

    is_finished: bool = False
    has_acted: bool = False
    due_in: float | None = None


def time_until(deadlines: Iterable[int], now: int) -> int | None:
    return min((deadline - now for deadline in deadlines if deadline > now), default=None)


def repeat(
    court: Court,
    look: Callable[[], Outlook],
    interval: float | None = None,
    stop: Event | None = None,
) -> None:
    """Look until the work is finished, `stop` is set, or Ctrl-C. It outlasts any outage."""
    longest = interval or _usual_interval(court)
    stop = stop or Event()
    last_failure, shortest = None, SHORTEST_PAUSE
    with suppress(KeyboardInterrupt):
        while True:
            try:
                outlook, last_failure = look(), None
            except ChainError as error:
                if str(error) != last_failure:
                    court.node.notify(f"{error} Still trying.")
                outlook, last_failure = Outlook(due_in=0), str(error)
            if outlook.is_finished:
                return
            is_near = outlook.due_in is not None and outlook.due_in < longest
            if outlook.has_acted or not is_near:
                shortest = SHORTEST_PAUSE
            pause = longest
            if is_near:
                # What is due soon but never comes, as on a chain that has halted, must not be dear.
                pause = min(longest, max(outlook.due_in or 0, shortest))
                shortest = min(longest, 2 * shortest)
            if clock.wait(stop, pause):
                return


def _usual_interval(court: Court) -> float:
    if court.node.is_local:
        return LOCAL_INTERVAL
    settings = court.settings()
    # No hearing may come and go between two looks.
    hearing = settings.commit_period + settings.reveal_period
    return min(REMOTE_INTERVAL, max(SHORTEST_PAUSE, hearing / 4))
