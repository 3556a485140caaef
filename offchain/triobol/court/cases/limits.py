"""How much of our time and memory a stranger's document may take."""

import time

MEBIBYTE = 2**20

LARGEST_DOCUMENT = MEBIBYTE
LARGEST_FILE = 32 * MEBIBYTE
MOST_REDIRECTS = 3
MOST_EVIDENCE = 200
LONGEST_TITLE = 300
LONGEST_TEXT = 50_000

DOCUMENT_SECONDS = 10.0
FILE_SECONDS = 60.0
CASE_SECONDS = 20.0


class DocumentError(Exception):
    """One document cannot be read. The message is shown in its place."""


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def check(self) -> float:
        """The seconds that are left. Raises if there are none."""
        if not (left := self.left):
            raise DocumentError(f"It did not arrive within {self._seconds:g} seconds.")
        return left


def too_large(limit: int) -> DocumentError:
    return DocumentError(f"It is larger than the limit of {limit / MEBIBYTE:g} MiB.")
