"""The failures that a user can cause or mend. Each kind has its own exit status."""

from collections.abc import Mapping
from typing import Any, ClassVar


class TriobolError(Exception):
    """A failure whose message is written for the user. `--json` reports `details` beside it."""

    exit_status: ClassVar[int]

    def __init__(self, message: str, details: Mapping[str, Any] | None = None) -> None:
        super().__init__(message)
        self.details = details or {}


class ImpossibleError(TriobolError):
    """The request is well formed, but nothing can meet it."""

    exit_status = 1


class InputError(TriobolError, ValueError):
    """An argument or a file is not acceptable."""

    exit_status = 2


class ChainError(TriobolError):
    """The node failed, or the chain refused a transaction."""

    exit_status = 3


class UnreadResultError(TriobolError):
    """The job is done, and only reading its result back has failed.

    It is no `ChainError`, so that a loop which tries again on those does not pay twice.
    """

    exit_status = 0


class TriobolWarning(UserWarning):
    """The request was carried out, but may not be what was meant. A command prints it."""
