"""A court as the pages read it: at one block for each request, and never twice for that block."""

import math
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Generic, TypeVar

from triobol.audit.review import Review
from triobol.chain.rpc.failures import ReorganisedError
from triobol.chain.rpc.records import Block
from triobol.court.cases.case import Case
from triobol.court.cases.errands import Errands
from triobol.court.cases.limits import Deadline
from triobol.court.cases.reading import CaseReader
from triobol.court.client import Court
from triobol.court.deployment.verification import check_creation, release_of
from triobol.court.juror.seats import Seats
from triobol.court.views import Dispute
from triobol.errors import TriobolError
from triobol.web.practice import PracticeWallet

T = TypeVar("T")

# A node that gives no head in this time is reported as down.
HEAD_SECONDS = 4.0
STATE_SECONDS = 60.0
# A page waits this long in all for logs and documents. What is later fills in afterwards.
PATIENCE_SECONDS = 0.25


@dataclass(frozen=True)
class Later(Generic[T]):
    """The result of slow work, or its problem, or neither while it is under way."""

    value: T | None = None
    problem: str | None = None


class Site:
    """`caution` is shown on every page. Only the demo has a `practice` wallet."""

    def __init__(
        self,
        court: Court,
        cases: CaseReader,
        audit: Callable[[], Review],
        *,
        caution: str | None = None,
        practice: PracticeWallet | None = None,
    ) -> None:
        self.court = court
        self.cases = cases
        self.audit = audit
        self.caution = caution
        self.practice = practice
        self.errands = Errands()
        self.seats_of = lru_cache(maxsize=256)(lambda juror: Seats(court, juror))
        self.remembered = lru_cache(maxsize=256)(lambda block, read, *given: read(court, *given))

    @contextmanager
    def visit(self, juror: str | None) -> Iterator["Visit"]:
        node = self.court.node
        with node.time_limit(HEAD_SECONDS):
            head = node.head()
        with node.pinned(head), node.time_limit(STATE_SECONDS):
            yield Visit(self, head, juror)
            if not node.is_canonical(head):
                raise ReorganisedError("The chain was reorganised while this page was read.")


def caution_about(court: Court) -> str | None:
    """What a juror should know before she stakes. Raises if the court is shown to be a forgery."""
    if release_of("Court", court.node.code(court.address)) is None:
        return "This court's code is no Triobol release's. It may not do what this page says."
    if not check_creation(court, court.settings()):
        return (
            "This court's code is Triobol's, but the node cannot show how it was created. "
            "Before you stake, audit it through an archive node."
        )
    return None


class Visit:
    """One request. `juror` is the account of the visitor's wallet, if she has connected one."""

    def __init__(self, site: Site, head: Block, juror: str | None) -> None:
        self.site = site
        self.court = site.court
        self.head = head
        self.juror = juror
        # A local chain's clock may stand still or be far ahead.
        is_local = site.court.node.is_local
        self.now = head.timestamp if is_local else max(head.timestamp, int(time.time()))
        self.is_filling_in = False
        self._patience: Deadline | None = None

    def read(self, function: Callable[..., T], *arguments: Hashable) -> T:
        """`function(court, *arguments)`, which must depend on nothing but the chain."""
        result: T = self.site.remembered(self.head, function, *arguments)
        return result

    def case(self, dispute: Dispute, *, evidence: bool = False) -> Case:
        case = self.site.cases.glance(dispute, self._deadline(), evidence=evidence)
        self.is_filling_in |= not case.is_complete
        return case

    def from_logs(self, key: Hashable, function: Callable[..., T], *arguments: Any) -> Later[T]:
        """As `read`, for what may take long. An earlier block's result stands in meanwhile."""

        def work() -> T:
            with self.court.node.pinned(self.head):
                return function(self.court, *arguments)

        return self.later((function, key), work, version=self.head)

    def later(
        self, key: Hashable, work: Callable[[], T], age: float = math.inf, version: object = None
    ) -> Later[T]:
        errand = self.site.errands.start(key, work, age, version=version)
        outcome = errand.by(self._deadline())
        self.is_filling_in |= outcome is not errand.outcome
        try:
            return Later(outcome.result()) if outcome else Later()
        except TriobolError as error:
            return Later(problem=str(error))

    def _deadline(self) -> Deadline:
        self._patience = self._patience or Deadline(PATIENCE_SECONDS)
        return self._patience
