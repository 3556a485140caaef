"""Results go to standard output; progress, notices and errors go to standard error."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from rich.table import Table as Grid

from triobol.text import printable

_PIPE_WIDTH = 100


def console(*, stderr: bool = False) -> Console:
    """A console that reads no markup. Style with `rich.text.Text`; pass names to `printable`."""
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else _PIPE_WIDTH
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False), flush=True)


def notice(message: str) -> None:
    """Tell the user something that is not the result."""
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


def grid(*headings: str, left: int = 0) -> Grid:
    """A plain table whose first `left` columns hold words, and the rest numbers."""
    table = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, heading in enumerate(headings):
        # Folded, because a number cut short is a wrong number.
        table.add_column(heading, justify="left" if position < left else "right", overflow="fold")
    return table


@contextmanager
def progress(description: str, total: int) -> Iterator[Callable[[int], None]]:
    """A progress bar on standard error. Yields a function that adds to the steps done."""
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn())
    screen = console(stderr=True)
    with Progress(
        *columns,
        TimeRemainingColumn(),
        console=screen,
        transient=screen.is_terminal,
        # On a terminal, results printed meanwhile scroll above the bar; a pipe keeps them.
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task(description, total=total)
        yield lambda steps: bar.advance(task, steps)
