"""Getting answers out of one node, within whatever limits it turns out to have.

Every request we make is safe to repeat: a transaction always carries its nonce. So a refusal is
met with a wait, then with a smaller batch, until it passes or is shown to be meant.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from triobol.chain import clock
from triobol.chain.rpc.failures import (
    OutOfTimeError,
    QuotaError,
    RpcError,
    Trouble,
    UnreachableError,
)
from triobol.chain.rpc.limits import Limit
from triobol.chain.rpc.wire import Request, Wire

FIRST_PAUSE = 0.05
LONGEST_PAUSE = 5.0
# Providers count requests by the second, so what is refused after this much quiet is too large.
QUIET = 1.0
LARGEST_BATCH = 100
LARGEST_BATCH_IN_PROCESS = 10_000
WIDEST_SEARCH = 2**40
# A request that every working node answers.
CONTROL: Request = ("eth_blockNumber", ())


@dataclass(frozen=True, slots=True)
class Witness:
    """A request that goes in each batch, whose other answers count only if `accepts` its result.

    A balancer gives a batch to one backend, so the witness tells which chain that backend has.
    """

    request: Request
    accepts: Callable[[Any], bool]


@dataclass(slots=True)
class Errand:
    """Requests, and their outcomes so far. It outlives a node, so that the next one can go on.

    A `tentative` errand expects to be refused, and takes an unknown refusal or a silence as final.
    """

    requests: Sequence[Request]
    tentative: bool = False
    witness: Witness | None = None
    outcomes: dict[int, Any] = field(default_factory=dict)
    # Unknown refusals that were shown to be meant.
    final_reasons: set[str] = field(default_factory=set)

    def in_order(self) -> list[Any]:
        return [self.outcomes[index] for index in range(len(self.requests))]


class Link:
    """One node, and what it has been seen to allow."""

    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        largest = LARGEST_BATCH if wire.endpoint else LARGEST_BATCH_IN_PROCESS
        self.batches = Limit(largest, largest)
        self.searches = Limit(WIDEST_SEARCH, WIDEST_SEARCH)
        self.chain_id: int | None = None
        self._usual_pause = 0.0
        self._closed_until = 0.0

    def __str__(self) -> str:
        return str(self.wire)

    def ask(self, requests: Sequence[Request], patience: float, **manner: Any) -> list[Any]:
        errand = Errand(requests, **manner)
        self.run(errand, patience)
        return errand.in_order()

    def run(self, errand: Errand, patience: float) -> None:
        """Fill in the outcomes. Raises once `patience` seconds pass without one."""
        while len(errand.outcomes) < len(errand.requests):
            self._advance(errand, clock.now() + patience)

    def is_answering(self) -> bool:
        return not isinstance(self.wire.exchange([CONTROL])[0], RpcError)

    def _advance(self, errand: Errand, give_up: float) -> None:
        """Get at least one more outcome."""
        size, waited, pause = self.batches.size, 0.0, FIRST_PAUSE
        too_large, suggested, was_singled_out, was_throttled = 0, None, False, False
        if (closed_for := self._closed_until - clock.now()) > 0:
            self._pause(closed_for, give_up, f"it asked for a wait of {closed_for:.0f} s")
        while True:
            sent, failure = self._try(errand, size)
            if failure is None:
                break
            trouble = failure.trouble
            if trouble in (Trouble.BUSY, Trouble.UNKNOWN):
                pause, was_throttled = max(pause, self._usual_pause), True
            is_batch_at_fault = trouble is Trouble.BATCH or (
                waited >= QUIET and trouble is not Trouble.BEHIND
            )
            if sent > 1 and is_batch_at_fault:
                too_large, pause = sent, QUIET
                suggested = failure.suggested_size(sent) if trouble is Trouble.BATCH else None
                size = suggested or sent // 2
                if trouble is Trouble.BATCH:
                    continue
            elif sent == 1 and trouble in (Trouble.UNKNOWN, Trouble.BATCH):
                # It is meant if it comes twice, a quiet spell apart, while the node serves others.
                is_singled_out = self.is_answering()
                if is_singled_out and (was_singled_out or clock.now() + QUIET > give_up):
                    errand.final_reasons.add(failure.reason)
                    errand.outcomes[_unanswered(errand, 1)[0]] = failure
                    return
                was_singled_out = is_singled_out
                pause = QUIET if is_singled_out else pause
            self._closed_until = clock.now() + failure.retry_after
            waited += self._pause(max(pause, failure.retry_after), give_up, failure.reason)
            pause = min(2 * pause, LONGEST_PAUSE)
        # Sizes are remembered only now that a smaller batch is seen to have been the cure.
        if too_large:
            self.batches.note_refusal(too_large, suggested)
        self.batches.note_success(sent)
        if was_throttled:
            self._usual_pause = min(QUIET, waited / 2)

    def _try(self, errand: Errand, size: int) -> tuple[int, RpcError | None]:
        """One round trip. Returns the size of the batch, and the failure if it settled nothing."""
        self._require_time(0)
        witness = errand.witness if size > 1 else None
        indices = _unanswered(errand, size - 1 if witness else size)
        batch = [errand.requests[index] for index in indices]
        outcomes = self.wire.exchange([witness.request, *batch] if witness else batch)
        failures = [each for each in outcomes if isinstance(each, RpcError)]
        if spent := next((each for each in failures if each.trouble is Trouble.QUOTA), None):
            raise QuotaError(
                f"The quota of the node at {self} is spent ({spent.reason}). "
                "Wait until it is renewed, or give another --rpc-url."
            )
        is_vouched_for = not witness or (
            not isinstance(outcomes[0], RpcError) and witness.accepts(outcomes[0])
        )
        settled = {
            index: outcome
            for index, outcome in zip(indices, outcomes[-len(batch) :], strict=True)
            if (self._is_final(errand, index, outcome) if outcome in failures else is_vouched_for)
        }
        errand.outcomes |= settled
        if settled:
            return len(outcomes), None
        lagging = RpcError(batch[0][0], None, "it lacks the newest blocks", trouble=Trouble.BEHIND)
        return len(outcomes), failures[0] if failures else lagging

    def _is_final(self, errand: Errand, index: int, failure: RpcError) -> bool:
        match failure.trouble:
            case Trouble.FINAL | Trouble.HISTORY:
                return True
            case Trouble.SLOW:  # A search that takes too long is narrowed, and not repeated.
                return errand.tentative or errand.requests[index][0] == "eth_getLogs"
            case Trouble.SILENT:
                return errand.tentative and errand.requests[index][0] == "eth_getLogs"
            case Trouble.UNKNOWN if errand.tentative or self.wire.endpoint is None:
                return True
        return failure.reason in errand.final_reasons

    def _pause(self, seconds: float, give_up: float, reason: str) -> float:
        if clock.now() + seconds > give_up:
            raise UnreachableError(
                f"The node at {self} keeps failing ({reason}). "
                "Try again later, or give another --rpc-url."
            )
        self._require_time(seconds)
        clock.sleep(seconds)
        return seconds

    def _require_time(self, seconds: float) -> None:
        if clock.time_left() <= seconds:
            raise OutOfTimeError(f"The node at {self} is taking too long. Try again.")


def _unanswered(errand: Errand, most: int) -> list[int]:
    indices = (index for index in range(len(errand.requests)) if index not in errand.outcomes)
    return list(islice(indices, most))
