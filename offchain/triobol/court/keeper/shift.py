"""One run of a keeper, from its start until it stops, and the account that it gives."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from threading import Event
from typing import Any

from triobol.chain import clock
from triobol.court.keeper.drand import Relay
from triobol.court.keeper.duties import Keeper, Move
from triobol.court.opening import check_disputes
from triobol.court.repeating import MOST_REMEMBERED, Outlook, repeat, time_until
from triobol.court.session import Session, receipt_document
from triobol.court.views import Dispute
from triobol.court.wording import describe_dispute
from triobol.errors import ChainError, InputError

LONGEST_SEED_PAUSE = 6.0


@dataclass(frozen=True)
class KeeperReport:
    """`undelivered` gives the reason for each dispute whose contract did not take its ruling.

    `move_count` and `earned_wei` cover the whole run. Of an endless run, `moves` has the latest.
    """

    moves: Sequence[Move] = field(repr=False)
    open: Sequence[Dispute]
    undelivered: Mapping[int, str]
    move_count: int
    earned_wei: int

    def document(self) -> dict[str, Any]:
        return {
            "transactions": [
                {"dispute": move.dispute.id, "phase": move.dispute.phase.word}
                | ({"drand_round": move.drand_round} if move.drand_round else {})
                | receipt_document(move.receipt)
                for move in self.moves
            ],
            "transaction_count": self.move_count,
            "earned_wei": str(self.earned_wei),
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
        relays: Sequence[Relay],
        announce: Callable[[str], object],
    ) -> None:
        check_disputes(session.court, only)
        self._session = session
        self._node = session.court.node
        self._keeper = Keeper(session, only, delivery_gas, relays)
        self._is_selective = bool(only)
        self._announce = announce
        self._moves: deque[Move] = deque()
        self._move_count = self._earned_wei = 0
        self._waiting_since = clock.now()
        self._has_worked = False
        self._told: str | None = None

    def run_once(self, skip_time: bool) -> KeeperReport:
        if skip_time and not self._node.is_local:
            raise InputError(
                f"Time can be skipped only on a local chain, and the node at {self._node} serves "
                "none. Leave out --skip-time."
            )
        self._work()
        if skip_time:
            self._catch_up(longest_beacon_wait=0)
            now = self._node.head().timestamp
            if seconds := time_until(self._keeper.deadlines(), now):
                self._node.wait_for_time(now + seconds)
                self._work()
        self._catch_up(longest_beacon_wait=self._session.sender.policy.timeout)
        has_failed = self._keeper.seed_problem or self._is_seed_overdue
        return self._report(self._seed_failure() if has_failed else None)

    def run(self, interval: float | None, stop: Event | None) -> KeeperReport:
        court, keeper = self._session.court, self._session.signer.address
        self._node.notify(f"Keeping the court at {court.address} from {keeper}. Ctrl-C stops.")
        if not self._keeper.can_get_seeds:
            self._node.notify("This court draws by drand. To draw its juries, add --drand-relay.")
        if not self._is_selective:
            self._moves = deque(maxlen=MOST_REMEMBERED)
        needed_for = (lambda: self._due_in() or 0) if self._is_selective else None
        failure = repeat(court, self._look, interval, stop, needed_for)
        return self._report(failure or (self._seed_failure() if self._has_given_up else None))

    def _catch_up(self, longest_beacon_wait: float) -> None:
        """Wait for seeds, since they are only moments away. A far round of drand is a deadline."""
        keeper, pause = self._keeper, self._node.poll_interval
        while keeper.awaited and keeper.can_get_seeds and not self._is_seed_overdue:
            if keeper.beacon_wait > longest_beacon_wait:
                return
            self._node.announce_wait("a random seed")
            clock.sleep(pause)
            pause = min(2 * pause, LONGEST_SEED_PAUSE)
            self._work()

    def _look(self) -> Outlook:
        keeper, has_acted = self._keeper, self._work()
        problem = keeper.seed_problem or (self._seed_failure() if self._is_seed_overdue else None)
        if problem and problem != self._told and not self._has_given_up:
            self._node.notify(f"{problem} Still trying.")
        self._told = problem
        is_hopeless = len(keeper.open) == len(keeper.rejections) or self._has_given_up
        is_finished = self._is_selective and is_hopeless
        return Outlook(keeper.head, is_finished, has_acted, self._due_in())

    def _due_in(self) -> int | None:
        keeper = self._keeper
        if (keeper.awaited and not keeper.beacon_wait) or any(each.due for each in keeper.open):
            return 0
        return time_until(keeper.deadlines(), keeper.head.timestamp)

    def _work(self) -> bool:
        """Whether it sent anything."""
        before = self._move_count
        was_waiting = self._has_worked and self._keeper.awaited is not None
        for outcome in self._keeper.work():
            if isinstance(outcome, Move):
                self._note(outcome)
            elif not self._is_selective:
                self._node.notify(outcome.reason)
        if self._move_count > before or not was_waiting:
            self._waiting_since = clock.now() + self._keeper.beacon_wait
        self._has_worked = True
        return self._move_count > before

    def _note(self, move: Move) -> None:
        self._moves.append(move)
        self._move_count += 1
        self._earned_wei += move.earned_wei
        if move.drand_round:
            self._announce(f"Posted round {move.drand_round} of drand.")
        else:
            self._announce(describe_dispute(move.dispute, self._node.head().timestamp))

    @property
    def _is_seed_overdue(self) -> bool:
        waited = clock.now() - self._waiting_since
        return self._keeper.awaited is not None and waited > self._session.sender.policy.timeout

    @property
    def _has_given_up(self) -> bool:
        return self._is_selective and self._is_seed_overdue

    def _seed_failure(self) -> str:
        keeper, seconds = self._keeper, self._session.sender.policy.timeout
        if keeper.seed_problem or keeper.awaited is None:
            return keeper.seed_problem or ""
        return (
            f"The seed that dispute {keeper.awaited.id} waits for has not come in {seconds:g} s. "
            "Check that the chain makes blocks, or raise --timeout."
        )

    def _report(self, failure: str | None) -> KeeperReport:
        keeper = self._keeper
        undelivered = {number: each.reason for number, each in keeper.rejections.items()}
        report = KeeperReport(
            [*self._moves], keeper.open, undelivered, self._move_count, self._earned_wei
        )
        # Among all disputes, one contract that refuses its ruling is no failure of the keeper's.
        failures = [*undelivered.values()] * self._is_selective + ([failure] if failure else [])
        if failures:
            raise ChainError(" ".join(failures), report.document())
        return report
