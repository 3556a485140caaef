"""Slow work, done on threads of its own and remembered, so that no one has to wait for it."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

from triobol.court.cases.limits import Deadline

T = TypeVar("T")

MOST_REMEMBERED = 1024
AT_ONCE_IN_A_LANE = 4
RETRY_SECONDS = 30.0


class Errand(Generic[T]):
    def __init__(self, previous: Future[T] | None, version: object) -> None:
        self.outcome: Future[T] = Future()
        self._previous = previous
        self._version = version
        self._ended = 0.0

    def by(self, deadline: Deadline) -> Future[T] | None:
        """Its outcome if that comes in time, or else the outcome of its last run, or else None."""
        previous = self._previous
        return self.outcome if wait([self.outcome], deadline.left).done else previous

    def is_outdated(self, seconds: float, version: object) -> bool:
        if not self.outcome.done():
            return False
        seconds = min(seconds, RETRY_SECONDS) if self.outcome.exception() else seconds
        return version != self._version or time.monotonic() - self._ended >= seconds

    def run(self, work: Callable[[], T], turn: threading.Semaphore) -> None:
        with turn:
            try:
                result = work()
            except Exception as error:
                self._ended = time.monotonic()
                self.outcome.set_exception(error)
            else:
                self._ended = time.monotonic()
                self.outcome.set_result(result)
        self._previous = None


class Errands:
    """Errands wait only for others in their lane, so one party's slow files delay no one else's.

    The threads are daemons: unlike an executor's, they never keep the program from ending.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._errands: OrderedDict[Hashable, Errand[Any]] = OrderedDict()
        self._lanes: WeakValueDictionary[Hashable, threading.Semaphore] = WeakValueDictionary()

    def start(
        self,
        key: Hashable,
        work: Callable[[], T],
        age: float,
        lane: Hashable = None,
        version: object = None,
    ) -> Errand[T]:
        """Begin the work, unless it is under way or this `version` is under `age` seconds old.

        With an `age` of 0, no earlier outcome stands in for it.
        """
        with self._lock:
            errand = self._errands.pop(key, None)
            if errand is None or errand.is_outdated(age, version):
                errand = Errand(errand.outcome if errand and age else None, version)
                turn = self._lanes.setdefault(lane or key, threading.Semaphore(AT_ONCE_IN_A_LANE))
                threading.Thread(target=errand.run, args=(work, turn), daemon=True).start()
            self._errands[key] = errand
            if len(self._errands) > MOST_REMEMBERED:
                self._errands.popitem(last=False)
            return errand
