"""A court's open disputes, followed from block to block without reading the closed ones again."""

from collections.abc import Sequence

from triobol.chain.rpc.records import Block
from triobol.court.client import Court
from triobol.court.views import Dispute, Phase

# The court's functions that a keeper calls.
DUTIES = ("advance", "deliverRuling")


class OpenDisputes:
    """All that are open, or those among `only`."""

    def __init__(self, court: Court, only: Sequence[int] = ()) -> None:
        self._court = court
        self._only = only
        self._head: Block | None = None
        self._count = 0
        self._disputes: list[Dispute] = []

    def at(self, head: Block) -> list[Dispute]:
        if head == self._head:
            return self._disputes
        numbers, count = (self._only, 0) if self._only else self._candidates(head)
        found = self._court.disputes(numbers, block=head.number)
        self._disputes = [dispute for dispute in found if dispute.phase is not Phase.CLOSED]
        self._head, self._count = head, count
        return self._disputes

    def _candidates(self, head: Block) -> tuple[list[int], int]:
        """The disputes that may be open, and how many the court has had."""
        court = self._court
        count = court.dispute_count(block=head.number)
        # Only a reorganisation opens a closed dispute again.
        known, first = ([], 0) if self._has_forked(head) else (self._disputes, self._count)
        filed = court.open_disputes(range(first, count), block=head.number)
        return [*(dispute.id for dispute in known), *filed], count

    def _has_forked(self, head: Block) -> bool:
        last = self._head
        return not last or last.number >= head.number or not self._court.node.is_canonical(last)
