"""A progress bar for an API call that reports the steps done and their total."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from triobol.cli.render.output import progress


@contextmanager
def counting(description: str, after_seconds: float = 0) -> Iterator[Callable[[int, int], None]]:
    """The bar appears at the first report, or at the first that comes after a delay."""
    due = time.monotonic() + after_seconds
    advance: Callable[[int], None] | None = None
    shown = 0
    with ExitStack() as stack:

        def report(done: int, total: int) -> None:
            nonlocal advance, shown
            if advance is None and time.monotonic() >= due:
                advance = stack.enter_context(progress(description, total))
            if advance is not None:
                advance(done - shown)
                shown = done

        yield report
