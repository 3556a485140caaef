"""The loop of a command that runs until it is stopped: `keeper` and `juror watch`."""

import signal
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import suppress

from triobol.chain.node import Node
from triobol.cli.flags import chain as chain_flags
from triobol.cli.render.output import notice
from triobol.errors import ChainError

LOCAL_INTERVAL = 0.5
REMOTE_INTERVAL = 6.0


def add_loop_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--interval",
        type=chain_flags.seconds,
        metavar="SECONDS",
        help=f"pause between looks at the chain (default: {REMOTE_INTERVAL:g}, "
        f"or {LOCAL_INTERVAL:g} on a local one)",
    )


def repeat(arguments: Namespace, node: Node, step: Callable[[], bool]) -> None:
    """Call `step` until it returns True, or until Ctrl-C or SIGTERM. It outlasts any outage."""
    interval = arguments.interval or (LOCAL_INTERVAL if node.is_local else REMOTE_INTERVAL)
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    last_failure = None
    try:
        with suppress(KeyboardInterrupt):
            while True:
                try:
                    if step():
                        return
                    last_failure = None
                except ChainError as error:
                    if str(error) != last_failure:
                        notice(f"{error} Still trying.")
                    last_failure = str(error)
                time.sleep(interval)
    finally:
        signal.signal(signal.SIGTERM, previous)
