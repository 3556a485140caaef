"""The one guard that keeps a run from writing over any of its inputs."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import combinations
from pathlib import Path

from triobol.errors import InputError

_inputs: ContextVar[tuple[Path, ...]] = ContextVar("inputs", default=())


@contextmanager
def protecting(inputs: Iterable[object], outputs: Iterable[object] = ()) -> Iterator[None]:
    """Refuse every write to one of `inputs` meanwhile. Values that are not paths are skipped.

    The `outputs` that are already known are checked at once, so that no long run is lost.
    """
    token = _inputs.set((*_inputs.get(), *_paths(inputs)))
    try:
        planned = _paths(outputs)
        for output in planned:
            refuse_input(output)
        for first, second in combinations(planned, 2):
            if _is_one_file(first, second):
                raise InputError(f"Two results would be written to {first}. Name a file for each.")
        yield
    finally:
        _inputs.reset(token)


def refuse_input(path: Path) -> None:
    if any(os.path.isfile(each) and _is_one_file(path, each) for each in _inputs.get()):  # noqa: PTH113
        raise InputError(f"{path} is an input, and would be overwritten. Name another file.")


def _paths(values: Iterable[object]) -> list[Path]:
    return [Path(value) for value in values if isinstance(value, str | os.PathLike)]


def _is_one_file(first: Path, second: Path) -> bool:
    """Also through links. A device such as /dev/stdout can take any number of writes."""
    try:
        return first.samefile(second) and first.is_file()
    except (OSError, ValueError):
        return os.path.realpath(first) == os.path.realpath(second)
