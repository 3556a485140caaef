"""One run of a keeper, from its start until it stops, and the account that it gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from threading import Event
from typing import Any

from triobol.court.keeper.duties import Keeper, Move
from triobol.court.opening import check_disputes
from triobol.court.repeating import repeat
from triobol.court.session import Session, receipt_document
from triobol.court.views import Dispute
from triobol.court.wording import describe_dispute
from triobol.errors import ChainError, InputError


@dataclass(frozen=True)
class KeeperReport:
    """`undelivered` gives the reason for each dispute whose contract did not take its ruling."""

    moves: Sequence[Move] = field(repr=False)
    open: Sequence[Dispute]
    undelivered: Mapping[int, str]

    def document(self) -> dict[str, Any]:
        return {
            "transactions": [
                {"dispute": move.dispute.id, "phase": move.dispute.phase.word}
                | receipt_document(move.receipt)
                for move in self.moves
            ],
            "open": [dispute.document() for dispute in self.open],
            "undelivered": [
                {"dispute": number, "reason": reason} for number, reason in self.undelivered.items()
            ],
        }


class Shift:
    """Looks after every dispute, or `only` those. `announce` is told of each move."""

    def __init__(
        self,
        session: Session,
        only: Sequence[int],
        delivery_gas: int,
        announce: Callable[[str], object],
    ) -> None:
        check_disputes(session.court, only)
        self._session = session
        self._node = session.court.node
        self._keeper = Keeper(session.court, session.sender, session.signer, only, delivery_gas)
        self._is_selective = bool(only)
        self._announce = announce
        self._moves: list[Move] = []
        self._undelivered: dict[int, str] = {}
        self._open = self._keeper.open_disputes()

    def run_once(self, skip_time: bool) -> KeeperReport:
        if skip_time and not self._node.is_local:
            raise InputError(
                f"Time can be skipped only on a local chain, and the node at {self._node} serves "
                "none. Leave out --skip-time."
            )
        self._work()
        if skip_time and self._keeper.skip_to_next_deadline():
            self._work()
        return self._report()

    def run(self, interval: float | None, stop: Event | None) -> KeeperReport:
        court, keeper = self._session.court.address, self._session.signer.address
        self._node.notify(f"Keeping the court at {court} from {keeper}. Ctrl-C stops.")
        repeat(self._node, self._work, interval, stop)
        return self._report()

    def _work(self) -> bool:
        """True once there is no more to hope for from the disputes that were named."""
        for outcome in self._keeper.catch_up():
            if isinstance(outcome, Move):
                self._moves.append(outcome)
                self._announce(describe_dispute(outcome.dispute, self._node.head().timestamp))
            else:
                self._undelivered[outcome.dispute_id] = outcome.reason
                if not self._is_selective:
                    self._node.notify(outcome.reason)
        self._open = self._keeper.open_disputes()
        self._undelivered = {
            each.id: self._undelivered[each.id]
            for each in self._open
            if each.id in self._undelivered
        }
        return self._is_selective and len(self._open) == len(self._undelivered)

    def _report(self) -> KeeperReport:
        # Among all disputes, one contract that refuses its ruling is no failure of the keeper's.
        if self._is_selective and self._undelivered:
            raise ChainError(" ".join(self._undelivered.values()))
        return KeeperReport(self._moves, self._open, self._undelivered)
