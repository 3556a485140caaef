"""Disputes from Kleros's subgraphs.

In the first court's, a dispute's `rounds` each list their `votes`. In the second's, they list
their `drawnJurors`, each with a `vote` or none, and a dispute kit's `localRounds` list the votes.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from triobol.errors import InputError
from triobol.files.tabular.cells import quoted
from triobol.files.votes.documents.rows import name_in, object_in, objects_in
from triobol.files.votes.layout import listed
from triobol.files.votes.words import KLEROS_REFUSAL

HEADER = ("dispute", "round", "juror", "vote", "ruling")
_STILL_VOTING = ("evidence", "commit", "vote")
# The most items of a list that a query returns unless it asks for more.
_PAGE = 100

Entry = Mapping[str, Any]


def is_dispute(entry: Entry) -> bool:
    return isinstance(entry.get("rounds"), list) or "disputeKitDispute" in entry


@dataclass
class Disputes:
    """Turns disputes into rows, and keeps what their reader should be told."""

    _seen: set[str] = field(default_factory=set)
    _unfinished: list[str] = field(default_factory=list)
    _full_pages: list[str] = field(default_factory=list)
    _lacks_absences: bool = False

    def rows(self, dispute: Entry) -> Iterator[list[str]]:
        if not (name := name_in(dispute, "disputeID", "id")):
            raise InputError('the dispute has no "id". Add that field to the query.')
        if name in self._seen:
            raise InputError(f"dispute {quoted(name)} is listed twice. Keep one.")
        self._seen.add(name)
        hearings, period = self._hearings(dispute), name_in(dispute, "period").lower()
        if period in _STILL_VOTING and hearings:
            self._unfinished.append(name)
            del hearings[max(hearings)]
        is_final = period == "execution" if period else dispute.get("ruled", True)
        ruling = _choice(name_in(dispute, "currentRuling", "currentRulling")) if is_final else ""
        for number, seats in sorted(hearings.items()):
            if len(seats) == _PAGE:
                self._full_pages.append(name)
            for seat in seats:
                yield [name, str(number), _juror(seat), _vote(seat), ruling]

    def notes(self) -> Iterator[str]:
        if self._unfinished:
            yield f"Left out the hearings still voting: dispute {listed(self._unfinished)}."
        if self._full_pages:
            yield (
                f"A hearing has exactly {_PAGE} seats, where a query stops by default: dispute "
                f"{listed(self._full_pages)}. Ask for more, as in votes(first: 1000)."
            )
        if self._lacks_absences:
            yield "A dispute kit lists no seat that never voted. Ask for each round's drawnJurors."

    def _hearings(self, dispute: Entry) -> dict[int, list[dict[str, Any]]]:
        rounds = objects_in(dispute, "rounds")
        if not any(each.keys() & {"votes", "drawnJurors"} for each in rounds):
            if "disputeKitDispute" in dispute:
                rounds, self._lacks_absences = _local_rounds(dispute), True
            elif rounds:
                raise InputError('no round has "votes" or "drawnJurors". Add one to the query.')
        hearings = {}
        for index, hearing in enumerate(rounds):
            seats = objects_in(hearing, "drawnJurors" if "drawnJurors" in hearing else "votes")
            if len(seats) == _PAGE and name_in(hearing, "nbVotes") not in ("", str(_PAGE)):
                raise InputError(
                    f"a round lists {_PAGE} of its {name_in(hearing, 'nbVotes')} seats. "
                    "Ask for them all, as in drawnJurors(first: 1000)."
                )
            hearings[_number(hearing, seats, index)] = seats
        if len(hearings) < len(rounds):
            raise InputError("two rounds have the same number.")
        return hearings


def _local_rounds(dispute: Entry) -> list[dict[str, Any]]:
    kit = dispute["disputeKitDispute"]
    kits = [kit] if isinstance(kit, dict) else objects_in(dispute, "disputeKitDispute")
    return [each for kit in kits for each in objects_in(kit, "localRounds")]


def _number(hearing: Entry, seats: Sequence[Entry], index: int) -> int:
    """From an id such as 7-0, or a seat's such as 7-0-3. A query may list rounds in any order."""
    own = name_in(hearing, "id").split("-")[1:]
    seat = name_in(seats[0], "id").split("-")[1:-1] if seats else []
    last = (own or seat or [""])[-1]
    return int(last) if last.isascii() and last.isdigit() and len(last) < 9 else index


def _juror(seat: Entry) -> str:
    juror = name_in(seat, "address", "juror") or name_in(object_in(seat, "vote"), "juror")
    if not juror:
        raise InputError('a seat has no "address" or "juror". Add that field to the query.')
    return juror


def _vote(seat: Entry) -> str:
    vote = object_in(seat, "vote") if "vote" in seat else seat
    if not vote or vote.get("voted") is False:
        return ""
    if "choice" not in vote:
        raise InputError('a vote has no "choice". Add that field to the query.')
    return _choice(name_in(vote, "choice"))


def _choice(text: str) -> str:
    return KLEROS_REFUSAL if text == "0" else text
