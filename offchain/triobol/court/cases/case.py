"""A case as a juror reads it. Its texts are a stranger's, and are escaped only when shown."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from triobol.errors import InputError

REFUSAL_TITLE = "Refuse to rule"


@dataclass(frozen=True)
class Evidence:
    """What a party submitted. `problem` says why it could not be read, if it could not."""

    party: str
    uri: str
    block: int
    name: str | None = None
    description: str | None = None
    file_uri: str | None = None
    problem: str | None = None
    is_loading: bool = False

    def document(self) -> dict[str, Any]:
        fields = ("party", "uri", "name", "description", "file_uri", "block")
        return {name: getattr(self, name) for name in fields} | _problem(self.problem)


@dataclass(frozen=True)
class Case:
    """`choices` holds the titles of rulings 1, 2 and so on, and is empty if they are unknown.

    `problem` says why the description could not be read. `notes` are sentences that a juror should
    see before she votes. `aliases` are the names that the case gives to lower-case addresses.
    """

    uri: str | None = None
    title: str | None = None
    description: str | None = None
    question: str | None = None
    category: str | None = None
    choices: tuple[str, ...] = ()
    choice_descriptions: tuple[str, ...] = ()
    file_uri: str | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)
    evidence: tuple[Evidence, ...] = ()
    notes: tuple[str, ...] = ()
    problem: str | None = None
    is_loading: bool = False
    is_seeking_evidence: bool = False

    @property
    def is_complete(self) -> bool:
        """Whether no part of it is still on its way."""
        awaited = (each.is_loading for each in self.evidence)
        return not (self.is_loading or self.is_seeking_evidence or any(awaited))

    def title_of(self, vote: int) -> str:
        if vote == 0:
            return REFUSAL_TITLE
        return self.choices[vote - 1] if vote <= len(self.choices) else f"Choice {vote}"

    def vote_for(self, title: str) -> int:
        """The number of the choice with this title, whatever its capitals and spacing."""
        numbered = list(enumerate(self.choices, 1))
        votes = [vote for vote, each in numbered if plain(each) == plain(title)]
        if len(votes) == 1:
            return votes[0]
        if not numbered:
            cause = f"The case has no titles for its choices. {self.problem or ''}".strip()
        else:
            listed = ", ".join(f"{vote} is {each!r}" for vote, each in numbered)
            cause = f"{'Several choices have' if votes else 'No choice has'} that title: {listed}."
        # What she typed is left out, since it would give her vote away in a log.
        raise InputError(f"{cause} Vote by number.")

    def document(self) -> dict[str, Any]:
        fields = ("title", "description", "question", "category", "uri", "file_uri")
        return {
            **{name: getattr(self, name) for name in fields},
            "choices": list(self.choices),
            "choice_descriptions": list(self.choice_descriptions),
            "evidence": [each.document() for each in self.evidence],
            "notes": list(self.notes),
            **_problem(self.problem),
        }


def plain(title: str) -> str:
    return " ".join(title.casefold().split())


def _problem(problem: str | None) -> dict[str, str]:
    return {"problem": problem} if problem else {}
