"""A dispute's case, for a person. Strangers wrote it, so no line of theirs starts at the margin."""

import textwrap
from collections.abc import Mapping

from triobol.court.cases.case import REFUSAL_TITLE, Case, Evidence
from triobol.court.cases.uris import is_inline
from triobol.court.escrow.deals import LONGEST_URI
from triobol.text import printable

WIDTH = 100
LABEL_WIDTH = 14


def print_case(case: Case, choices: int, *, can_refuse: bool, roles: Mapping[str, str]) -> None:
    """`roles` says who some addresses are, by the chain's word and not by the case's."""
    print("Case")
    _print_fact("problem", case.problem)
    _print_fact("title", case.title)
    _print_fact("category", case.category)
    _print_fact("description", case.description)
    _print_fact("file", case.file_uri and shown_uri(case.file_uri))
    _print_fact("source", case.uri and shown_uri(case.uri))
    _print_question(case, choices, can_refuse, case.choice_descriptions)
    for number, evidence in enumerate(case.evidence, 1):
        alias = case.aliases.get(evidence.party.lower())
        role = roles.get(evidence.party) or (alias and f"whom the case calls {quoted(alias)}")
        _print_evidence(number, evidence, role)


def print_brief(case: Case, choices: int, *, can_refuse: bool) -> None:
    """What a juror needs in order to tell her cases apart, and to name her vote."""
    _print_fact("case", case.title or case.problem)
    _print_question(case, choices, can_refuse, ())


def shown_uri(uri: str) -> str:
    if is_inline(uri):
        return "on the chain, in a data: URI"
    return printable(uri if len(uri) <= LONGEST_URI else f"{uri[:LONGEST_URI]}...")


def quoted(title: str) -> str:
    """A stranger's few words, within a sentence of ours."""
    return '"{}"'.format(printable(title).replace('"', '\\"'))


def _print_question(case: Case, choices: int, can_refuse: bool, details: tuple[str, ...]) -> None:
    _print_fact("question", case.question)
    for vote, title in enumerate(case.choices, 1):
        _print_fact(f"vote {vote}", "\n".join([title, *filter(None, details[vote - 1 : vote])]))
    if not case.choices:
        _print_fact("votes", f"1 to {choices}, which have no titles")
    if can_refuse:
        _print_fact("vote 0", REFUSAL_TITLE)
    for note in case.notes:
        _print_fact("note", note)


def _print_evidence(number: int, evidence: Evidence, role: str | None) -> None:
    print(f"\nEvidence {number}, from {evidence.party}" + (f", {role}" if role else ""))
    _print_fact("problem", evidence.problem)
    _print_fact("name", evidence.name)
    _print_fact("description", evidence.description)
    _print_fact("file", evidence.file_uri and shown_uri(evidence.file_uri))
    _print_fact("source", shown_uri(evidence.uri))


def _print_fact(label: str, text: str | None) -> None:
    for paragraph in (text or "").replace("\r\n", "\n").split("\n") if text else ():
        shown = printable(paragraph.expandtabs(4))
        # A link stays whole, so that it can be copied.
        is_link = label in ("file", "source") and " " not in shown
        lines = [shown] if is_link else textwrap.wrap(shown, WIDTH - LABEL_WIDTH - 2)
        for line in lines or [""]:
            print(f"  {label:<{LABEL_WIDTH}}{line}".rstrip())
            label = ""
