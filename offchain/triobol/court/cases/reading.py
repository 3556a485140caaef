"""Putting a dispute's case together. A part that cannot be read never hides the others."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from triobol.court.cases import limits
from triobol.court.cases.announcements import Announcement, read_announcements
from triobol.court.cases.case import Case, Evidence
from triobol.court.cases.errands import Errand, Errands
from triobol.court.cases.limits import Deadline, DocumentError
from triobol.court.cases.parsing import fit_choices, parse_case, parse_evidence
from triobol.court.cases.retrieval import Retriever
from triobol.court.cases.uris import WebAddress, is_inline, kind_of
from triobol.court.client import Court
from triobol.court.views import Dispute
from triobol.errors import ChainError

T = TypeVar("T")

# A glance takes logs and documents that were read at most this many seconds ago.
EVIDENCE_AGE = 10.0
TITLES_AGE = 60.0
DOCUMENT_AGE = 300.0

UNDESCRIBED = "Whoever opened this dispute has not described it by ERC-1497."
_UNPUBLISHED = "The client names a description that it never published."
_TOO_OLD = "Its description may be in blocks that this node has dropped. Use one that keeps them."
_SEARCHING = Case(problem="The search of the chain for it has not ended.", is_loading=True)
_NOT_YET = "It has not arrived yet."
_CHANGEABLE = "The description comes from a web server, whose owner can change it at any time."
_LATE = (
    "The client published a description after the dispute began. "
    "You see the one that was in force when it began, or else the first."
)


class CaseReader:
    """It reads IPFS through the user's `gateway`, and may be shared between threads."""

    def __init__(self, court: Court, gateway: str | None = None) -> None:
        self._court = court
        self._retriever = Retriever(gateway)
        self._errands = Errands()

    def read(self, dispute: Dispute, *, evidence: bool = True) -> Case:
        """The case as it stands. It takes `CASE_SECONDS` at most."""
        return self._assemble(dispute, evidence, Deadline(limits.CASE_SECONDS), afresh=True)

    def glance(self, dispute: Dispute, deadline: Deadline, *, evidence: bool = True) -> Case:
        """What is known of the case by the deadline. The rest goes on loading for a later call."""
        return self._assemble(dispute, evidence, deadline, afresh=False)

    def file(self, uri: str) -> bytes:
        """A file that a case or its evidence points to. Raises `DocumentError`."""
        return self._retriever.retrieve(uri, limits.LARGEST_FILE, limits.FILE_SECONDS)

    def _assemble(
        self, dispute: Dispute, with_evidence: bool, deadline: Deadline, afresh: bool
    ) -> Case:
        client = dispute.arbitrable
        work = partial(read_announcements, self._court, client)
        for age in (0 if afresh else EVIDENCE_AGE if with_evidence else TITLES_AGE, 0):
            search = self._errands.start(client, work, age)
            if (logs := search.by(deadline)) is None:
                return _SEARCHING
            if problem := _problem(logs):
                return Case(problem=problem)
            announcements = logs.result()
            if dispute.id < announcements.dispute_count:  # Otherwise they predate the dispute.
                break
        if (found := announcements.of(dispute.id)) is None:
            return Case(problem=UNDESCRIBED)

        open_ = partial(self._open, age=0 if afresh else DOCUMENT_AGE)
        description = open_(found.uri or "", parse_case, (client, dispute.id))
        listed = found.evidence if with_evidence else []
        opened = {
            index: open_(listed[index].uri, parse_evidence, listed[index].party)
            for index in _in_turns(listed)[: limits.MOST_EVIDENCE]
        }
        if found.uri is None:
            case = Case(problem=_TOO_OLD if announcements.lacks_old_logs else _UNPUBLISHED)
        else:
            case = fit_choices(_case(found, description.by(deadline)), dispute.choices)
        evidence = (_filled(each, opened.get(index), deadline) for index, each in enumerate(listed))
        is_stale = with_evidence and logs is not search.outcome
        return replace(case, evidence=tuple(evidence), is_seeking_evidence=is_stale)

    def _open(self, uri: str, parse: Callable[[bytes], T], lane: Hashable, age: float) -> Errand[T]:
        def work() -> T:
            size, seconds = limits.LARGEST_DOCUMENT, limits.DOCUMENT_SECONDS
            return parse(self._retriever.retrieve(uri, size, seconds))

        return self._errands.start((parse, uri), work, age, None if is_inline(uri) else lane)


def _case(found: Announcement, description: Future[Case] | None) -> Case:
    if description is None:
        return Case(found.uri, problem=_NOT_YET, is_loading=True)
    if problem := _problem(description):
        return Case(found.uri, problem=problem)
    case = description.result()
    notes = [_CHANGEABLE] * (kind_of(found.uri or "") is WebAddress) + [_LATE] * found.is_late
    return replace(case, uri=found.uri, notes=(*case.notes, *notes))


def _filled(
    evidence: Evidence, opened: Errand[dict[str, Any]] | None, deadline: Deadline
) -> Evidence:
    if opened is None:
        problem = f"Only {limits.MOST_EVIDENCE} pieces of evidence are read, the parties in turn."
        return replace(evidence, problem=problem)
    if (fields := opened.by(deadline)) is None:
        return replace(evidence, problem=_NOT_YET, is_loading=True)
    if failure := _problem(fields):
        return replace(evidence, problem=failure)
    return replace(evidence, **fields.result())


def _in_turns(evidence: Sequence[Evidence]) -> list[int]:
    """Every party's first piece, then every second one, so that no flood crowds a party out."""
    seen: Counter[str] = Counter()
    turns = []
    for each in evidence:
        turns.append(seen[each.party])
        seen[each.party] += 1
    return sorted(range(len(evidence)), key=turns.__getitem__)


def _problem(outcome: Future[Any]) -> str | None:
    error = outcome.exception()
    if error is None or isinstance(error, DocumentError | ChainError):
        return str(error) if error else None
    # A library's answer to input that no one foresaw must not hide the rest of the case either.
    return f"It could not be read ({type(error).__name__})."
