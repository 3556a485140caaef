"""What `keeper` and `juror watch` share, as commands that run until they are stopped."""

import signal
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager

from triobol.cli.flags import chain as chain_flags
from triobol.court.repeating import LOCAL_INTERVAL, REMOTE_INTERVAL


def add_interval_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--interval",
        type=chain_flags.seconds,
        metavar="SECONDS",
        help=f"the longest pause between looks at the chain (default: {REMOTE_INTERVAL:g}, "
        f"or {LOCAL_INTERVAL:g} on a local one)",
    )


@contextmanager
def sigterm_as_interrupt() -> Iterator[None]:
    """A service manager's SIGTERM then ends the loop as Ctrl-C does, with its report."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
