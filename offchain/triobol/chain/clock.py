"""The passing of time. Whatever waits on a chain goes through here, so that a test can skip it."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event

_deadline = ContextVar("deadline", default=math.inf)


def now() -> float:
    """Seconds since some fixed moment. They never run backwards."""
    return time.monotonic()


def sleep(seconds: float) -> None:
    time.sleep(seconds)


def wait(stop: Event, seconds: float) -> bool:
    """Sleep, but wake as soon as `stop` is set. True if it is."""
    return stop.wait(seconds)


def attempts(seconds: float, first_pause: float, longest_pause: float) -> Iterator[None]:
    """Yields at once, and then after ever longer pauses until `seconds` have passed."""
    give_up, pause = now() + seconds, first_pause
    yield
    while (left := give_up - now()) > 0:
        sleep(min(pause, left))
        pause = min(2 * pause, longest_pause)
        yield


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Set this thread's `time_left`. A request that would pass it raises `OutOfTimeError`."""
    token = _deadline.set(now() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def time_left() -> float:
    return _deadline.get() - now()
