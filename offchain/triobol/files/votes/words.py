"""The words that stand for a refusal or an absence: the usual ones, and the user's own."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from triobol.errors import InputError
from triobol.files.tabular.cells import folded, is_blank, quoted
from triobol.files.votes.record import ABSENT, REFUSED
from triobol.game.docket import MAX_CHOICES

KLEROS_REFUSAL = "refuse to arbitrate"
_REFUSALS = ("refuse", "refused", "refusal", KLEROS_REFUSAL, "abstain", "abstained", "abstention")
_ABSENCES = ("absent", "unknown")
_UNDECIDED = re.compile(
    r"(i )?(can ?not|can't|don't|do not) (tell|say|know|decide|judge)|not sure|unsure|undecided"
    r"|skip(ped)?|no (answer|vote|response)|did not vote|missing"
)
_WHOLE = re.compile(r"\+?(-?)0*(\d+?)(?:[.,]0+)?", re.ASCII)


def label_key(text: str) -> str:
    """One spelling for Yes and YES, and for 1 and the 1.0 that a column with gaps turns it into."""
    key = folded(text)
    whole = _WHOLE.fullmatch(key) if len(key) < 100 else None
    return whole[1] + whole[2] if whole else key


def is_numeral(key: str) -> bool:
    return key.isascii() and key.removeprefix("-").isdigit()


def usual_meaning(key: str) -> int | None:
    """ABSENT or REFUSED, if that is what the word usually means."""
    if is_blank(key) or key in _ABSENCES:
        return ABSENT
    return REFUSED if key in _REFUSALS else None


def is_undecided(key: str) -> bool:
    """Whether the word is one like "Cannot tell", which some tasks count as an answer."""
    return _UNDECIDED.fullmatch(key.replace("\u2019", "'").replace("_", " ")) is not None


@dataclass(frozen=True)
class Words:
    """What the user says. `labels` is empty if she names none."""

    labels: tuple[str, ...]
    meanings: dict[str, int]
    """For each word's key: its label's number, REFUSED or ABSENT."""

    @classmethod
    def given(cls, labels: str | Sequence[object] | None, refusal: object, absent: object) -> Self:
        names = () if labels is None else _label_names(labels)
        meanings = {label_key(name): number for number, name in enumerate(names, start=1)}
        for meaning, words in ((REFUSED, refusal), (ABSENT, absent)):
            listed = words if isinstance(words, list | tuple) else [] if words is None else [words]
            for word in map(str, listed):
                if meanings.setdefault(label_key(word), meaning) != meaning:
                    raise InputError(
                        f"{quoted(word)} is given to two of --labels, --refusal and --absent."
                    )
        return cls(names, meanings)

    def may_be_label(self, key: str) -> bool:
        """Whether nothing marks the word as a refusal or an absence."""
        if key in self.meanings:
            return self.meanings[key] > 0
        return usual_meaning(key) is None


def _label_names(labels: str | Sequence[object]) -> tuple[str, ...]:
    listed: Sequence[object] = labels
    if isinstance(labels, str):
        listed = next(csv.reader([" ".join(labels[:100_000].split())], skipinitialspace=True))
    names = tuple(str(name).strip() for name in listed)
    different = len(set(map(label_key, names))) == len(names)
    if not (2 <= len(names) <= MAX_CHOICES and all(names) and different):
        raise InputError(
            f"--labels takes 2 to {MAX_CHOICES} different labels, such as yes,no; "
            f"not {labels!r:.48}."
        )
    return names
