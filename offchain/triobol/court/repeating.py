"""The loop of a keeper or a juror's watch, which sleeps until something can be due."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from threading import Event

from triobol.chain import clock
from triobol.chain.node import Node
from triobol.chain.rpc.records import Block
from triobol.court.client import Court
from triobol.errors import ChainError

LOCAL_INTERVAL = 0.5
# Others can make work due at any moment. This finds it within two minutes, on a free plan's quota.
REMOTE_INTERVAL = 60.0
SHORTEST_PAUSE = 2.0
# Healthy chains skip a few blocks now and then.
SHORTEST_SILENCE = 120.0
# A loop that runs for ever reports only its latest transactions, so that its memory is bounded.
MOST_REMEMBERED = 100


@dataclass(frozen=True, slots=True)
class Outlook:
    """What a look at the chain leaves to wait for. `due_in` is in seconds, where it is known."""

    head: Block
    is_finished: bool
    has_acted: bool
    due_in: float | None


def time_until(deadlines: Iterable[int], now: int) -> int | None:
    return min((deadline - now for deadline in deadlines if deadline > now), default=None)


def repeat(
    court: Court,
    look: Callable[[], Outlook],
    interval: float | None = None,
    stop: Event | None = None,
    needed_for: Callable[[], float] | None = None,
) -> str | None:
    """Look until the work is finished, `stop` is set, or Ctrl-C. It outlasts any outage.

    Work that has an end gives `needed_for`: the seconds from its last look to the deadline that it
    waits for. If an outage outlasts that by the node's `longest_wait`, its cause is returned.
    """
    node, stop = court.node, stop or Event()
    pauses, pulse = _Pauses(_longest_pause(court, interval)), _Pulse(node)
    told = None
    with suppress(KeyboardInterrupt):
        while True:
            try:
                outlook = look()
                if outlook.is_finished:
                    break
                failure = pulse.take(outlook.head)
                pause = pauses.after(outlook.due_in, outlook.has_acted)
            except ChainError as error:
                failure, pause = str(error), pauses.after(0)
            if failure and needed_for and pulse.silence > needed_for() + pulse.limit:
                return failure
            if failure and failure != told:
                node.notify(f"{failure} Still trying.")
            told = failure
            if clock.wait(stop, pause):
                break
    return None


class _Pauses:
    """What is due soon but never comes, as on a chain that has halted, must not be dear."""

    def __init__(self, longest: float) -> None:
        self._longest = longest
        self._shortest = SHORTEST_PAUSE

    def after(self, due_in: float | None, has_acted: bool = False) -> float:
        if due_in is None or due_in >= self._longest:
            self._shortest = SHORTEST_PAUSE
            return self._longest
        shortest = SHORTEST_PAUSE if has_acted else self._shortest
        self._shortest = min(self._longest, 2 * shortest)
        return min(self._longest, max(due_in, shortest))


class _Pulse:
    """A node that has stopped following the chain still answers, and shows nothing as due."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._head: Block | None = None
        self._moved_at = clock.now()
        self.limit = max(node.longest_wait, SHORTEST_SILENCE)

    @property
    def silence(self) -> float:
        return clock.now() - self._moved_at

    def take(self, head: Block) -> str | None:
        """What is wrong, if the chain has stood still. A local one does so whenever it is idle."""
        if head != self._head or self._node.is_local:
            self._head, self._moved_at = head, clock.now()
        if self.silence <= self.limit:
            return None
        return (
            f"The node at {self._node} has shown no block after {head.number} for over "
            f"{self.limit:g} s, so a deadline may pass unseen. Check that it follows the chain, or "
            "add another --rpc-url."
        )


def _longest_pause(court: Court, interval: float | None) -> float:
    settings = court.settings()
    # No hearing may come and go between two looks.
    hearing = settings.commit_period + settings.reveal_period
    remote = min(REMOTE_INTERVAL, max(SHORTEST_PAUSE, hearing / 4))
    return interval or (LOCAL_INTERVAL if court.node.is_local else remote)
