"""The loop of a keeper or a juror's watch, which runs until it is done or stopped."""

from collections.abc import Callable
from contextlib import suppress
from threading import Event

from triobol.chain.node import Node
from triobol.errors import ChainError

LOCAL_INTERVAL = 0.5
REMOTE_INTERVAL = 6.0


def repeat(
    node: Node, step: Callable[[], bool], interval: float | None = None, stop: Event | None = None
) -> None:
    """Call `step` until it returns True, `stop` is set, or Ctrl-C. It outlasts any outage."""
    interval = interval or (LOCAL_INTERVAL if node.is_local else REMOTE_INTERVAL)
    stop = stop or Event()
    last_failure = None
    with suppress(KeyboardInterrupt):
        while True:
            try:
                if step():
                    return
                last_failure = None
            except ChainError as error:
                if str(error) != last_failure:
                    node.notify(f"{error} Still trying.")
                last_failure = str(error)
            if stop.wait(interval):
                return
