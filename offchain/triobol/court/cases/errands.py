"""Slow work, done on threads of its own and remembered, so that no one has to wait for it."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from triobol.court.cases.limits import Deadline

T = TypeVar("T")

MOST_REMEMBERED = 1024
AT_ONCE_IN_A_LANE = 4
RETRY_SECONDS = 30.0


@dataclass
class _Errand:
    previous: Future[Any] | None
    outcome: Future[Any] = field(default_factory=Future)
    ended: float = 0.0

    def is_older_than(self, seconds: float) -> bool:
        if not self.outcome.done():
            return False
        seconds = min(seconds, RETRY_SECONDS) if self.outcome.exception() else seconds
        return time.monotonic() - self.ended >= seconds


class Errands:
    """Errands wait only for others in their lane, so one party's slow files delay no one else's.

    The threads are daemons: unlike an executor's, they never keep the program from ending.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._errands: OrderedDict[Hashable, _Errand] = OrderedDict()
        self._lanes: WeakValueDictionary[Hashable, threading.Semaphore] = WeakValueDictionary()

    def start(self, key: Hashable, lane: Hashable, work: Callable[[], T], age: float) -> Future[T]:
        """The work's outcome. It is done again if the last outcome is `age` seconds old.

        Meanwhile that last outcome is returned, unless `age` is 0.
        """
        with self._lock:
            errand = self._errands.pop(key, None)
            if errand is None or errand.is_older_than(age):
                errand = _Errand(errand.outcome if errand else None)
                turn = self._lanes.setdefault(lane, threading.Semaphore(AT_ONCE_IN_A_LANE))
                threading.Thread(target=_run, args=(errand, turn, work), daemon=True).start()
            self._errands[key] = errand
            if len(self._errands) > MOST_REMEMBERED:
                self._errands.popitem(last=False)
            return (errand.previous if age else None) or errand.outcome


def _run(errand: _Errand, turn: threading.Semaphore, work: Callable[[], Any]) -> None:
    with turn:
        try:
            result = work()
        except Exception as error:
            errand.ended = time.monotonic()
            errand.outcome.set_exception(error)
        else:
            errand.ended = time.monotonic()
            errand.outcome.set_result(result)
    errand.previous = None


def arrives(outcome: Future[Any], deadline: Deadline) -> bool:
    return outcome.done() or bool(wait([outcome], deadline.left).done)
