"""Placing a reorganisation between any two requests."""

from itertools import count


def at_every_position(proxy, reset, reorganise, run):
    """Yield `run()`, with `reorganise()` just before its first call to the node, then its second...

    `reset()` comes before each run, and puts the first fork back. The last run ends before its
    reorganisation is due.
    """
    for position in count(1):
        reset()
        proxy.before_request(position, reorganise)
        result = run()
        was_last = proxy.cancel_plans()
        yield result
        if was_last:
            return
