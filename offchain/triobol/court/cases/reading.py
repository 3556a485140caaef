"""Putting a dispute's case together. A part that cannot be read never hides the others."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from triobol.court.cases import limits
from triobol.court.cases.announcements import Announcement, find_announcement, find_evidence
from triobol.court.cases.case import Case, Evidence
from triobol.court.cases.errands import Errands, arrives
from triobol.court.cases.limits import Deadline, DocumentError
from triobol.court.cases.parsing import fit_choices, parse_case, parse_evidence
from triobol.court.cases.retrieval import Retriever
from triobol.court.cases.uris import WebAddress, is_inline, kind_of
from triobol.court.client import Court
from triobol.court.views import Dispute
from triobol.errors import ChainError

T = TypeVar("T")

UNDESCRIBED = "Whoever opened this dispute has not described it by ERC-1497."
_NOT_YET = "It has not arrived yet."
_CHANGEABLE = "The description comes from a web server, whose owner can change it at any time."
_LATE = (
    "The client published a description after the dispute began. "
    "You see the one that was in force when it began, or else the first."
)


@dataclass(frozen=True, slots=True)
class _Pace:
    """How long a reading waits, and the age in seconds at which it reads each part again."""

    deadline: Deadline
    announcement: float = 0
    evidence: float = 0
    document: float = 0


class CaseReader:
    """Reads IPFS through the user's `gateway`, and keeps its blocks under `cache`."""

    def __init__(
        self, court: Court, gateway: str | None = None, *, cache: Path | None = None
    ) -> None:
        self._court = court
        self._retriever = Retriever(gateway, cache)
        self._errands = Errands()

    def read(self, dispute: Dispute, *, evidence: bool = True) -> Case:
        """The case as it stands. It takes `CASE_SECONDS` at most."""
        return self._assemble(dispute, evidence, _Pace(Deadline(limits.CASE_SECONDS)))

    def glance(self, dispute: Dispute, deadline: Deadline, *, evidence: bool = True) -> Case:
        """What is known of the case by the deadline. The rest goes on loading for a later call."""
        return self._assemble(dispute, evidence, _Pace(deadline, 300, 10, 300))

    def file(self, uri: str) -> bytes:
        """A file that a case or its evidence points to. Raises `DocumentError`."""
        return self._retriever.retrieve(uri, limits.LARGEST_FILE, limits.FILE_SECONDS)

    def _assemble(self, dispute: Dispute, with_evidence: bool, pace: _Pace) -> Case:
        client = dispute.arbitrable
        search = self._errands.start(
            ("announcement", client, dispute.id),
            client,
            lambda: _described(find_announcement(self._court, client, dispute.id)),
            pace.announcement,
        )
        if not arrives(search, pace.deadline):
            return Case(problem="The search of the chain for it has not ended.", is_loading=True)
        if problem := _problem(search):
            return Case(problem=problem)
        announcement = search.result()
        description = self._open(announcement.uri or "", parse_case, (client, dispute.id), pace)
        evidence = self._evidence(client, announcement, pace) if with_evidence else Case()
        case = fit_choices(_case(announcement, description, pace.deadline), _choices(dispute))
        return replace(
            case,
            evidence=evidence.evidence,
            notes=case.notes + evidence.notes,
            is_seeking_evidence=evidence.is_seeking_evidence,
        )

    def _evidence(self, client: str, announcement: Announcement, pace: _Pace) -> Case:
        """A case that holds only the evidence."""
        group = announcement.evidence_group
        search = self._errands.start(
            ("evidence", client, group),
            (client, group),
            lambda: find_evidence(self._court, client, group),
            pace.evidence,
        )
        if not arrives(search, pace.deadline):
            note = "The search for evidence has not ended, so there may be some."
            return Case(notes=(note,), is_seeking_evidence=True)
        if problem := _problem(search):
            return Case(notes=(f"There may be evidence, but the search failed. {problem}",))
        found = search.result()
        opened = {
            index: self._open(found[index].uri, parse_evidence, found[index].party, pace)
            for index in _in_turns(found)[: limits.MOST_EVIDENCE]
        }
        read = (_filled(each, opened.get(index), pace.deadline) for index, each in enumerate(found))
        return Case(evidence=tuple(read))

    def _open(self, uri: str, parse: Callable[[bytes], T], lane: object, pace: _Pace) -> Future[T]:
        def work() -> T:
            size, seconds = limits.LARGEST_DOCUMENT, limits.DOCUMENT_SECONDS
            return parse(self._retriever.retrieve(uri, size, seconds))

        if is_inline(uri):
            return self._errands.start((parse, uri), None, work, math.inf)
        return self._errands.start((parse, uri), lane, work, pace.document)


def _choices(dispute: Dispute) -> int:
    return getattr(dispute, "choices", 2)


def _described(announcement: Announcement | None) -> Announcement:
    """Raises where there is none, so that the search is soon made again."""
    if announcement is None:
        raise DocumentError(UNDESCRIBED)
    return announcement


def _case(announcement: Announcement, description: Future[Case], deadline: Deadline) -> Case:
    if (uri := announcement.uri) is None:
        return Case(problem="The client names a description that it never published.")
    if not arrives(description, deadline):
        return Case(uri, problem=_NOT_YET, is_loading=True)
    if problem := _problem(description):
        return Case(uri, problem=problem)
    case = description.result()
    notes = [_CHANGEABLE] * (kind_of(uri) is WebAddress) + [_LATE] * announcement.is_late
    return replace(case, uri=uri, notes=(*case.notes, *notes))


def _filled(
    evidence: Evidence, fields: Future[dict[str, Any]] | None, deadline: Deadline
) -> Evidence:
    if fields is None:
        problem = f"Only {limits.MOST_EVIDENCE} pieces of evidence are read, the parties in turn."
        return replace(evidence, problem=problem)
    if not arrives(fields, deadline):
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
