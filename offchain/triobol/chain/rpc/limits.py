"""Learning how much a node allows at once: requests in a batch, or blocks in a search for logs."""

from dataclasses import dataclass

FIRST_TRUCE = 16
LONGEST_TRUCE = 512


@dataclass(slots=True)
class Limit:
    """`size` is what to try next, and `proven` the largest size that is known to work.

    A refusal may have had another cause, or one that passes, such as a stretch of busy blocks. So
    after a `truce` of successes a larger size is tried again. Each failed try doubles the truce.
    """

    most: int
    size: int
    proven: int = 1
    refused: int | None = None
    truce: int = FIRST_TRUCE
    successes: int = 0

    def note_success(self, size: int) -> None:
        self.proven = max(self.proven, size)
        if size < self.size:
            return
        self.successes += 1
        if self.refused and self.successes >= self.truce:
            self.refused, self.truce = None, min(2 * self.truce, LONGEST_TRUCE)
        if self.refused is None:
            self.size = min(2 * size, self.most)
        elif 8 * (self.refused - size) > size:
            self.size = min(2 * size, (size + self.refused) // 2)

    def note_refusal(self, size: int, suggested: int | None = None, divisor: int = 2) -> None:
        """`suggested` is a size that the node named, which is tried first."""
        if size <= self.proven:
            self.proven = 1
        self.size = max(self.proven, suggested or size // divisor)
        if self.proven > 1 and not suggested:
            self.size = self.proven
        self.refused, self.successes = self.size + 1 if suggested else size, 0

    def forget(self) -> None:
        """Start afresh, keeping only what is proven."""
        self.size, self.refused = self.most, None
