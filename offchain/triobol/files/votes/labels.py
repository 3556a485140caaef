"""Which of a file's words are the two labels, and which mean a refusal or no vote."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from triobol.errors import InputError
from triobol.files.tabular.cells import folded, is_blank, quoted
from triobol.files.votes.columns import Column
from triobol.files.votes.record import ABSENT, REFUSED, UNKNOWN
from triobol.game.arrays import Integers

_REFUSALS = ("refuse", "refused", "refusal", "refuse to arbitrate", "abstain", "abstained")
_NO_ANSWER = ("absent", "unknown")
_WHOLE = re.compile(r"\+?(-?)0*(\d+?)(?:[.,]0+)?", re.ASCII)
_UNSEEN = "(other)"


def label_key(text: str) -> str:
    """One spelling for Yes and YES, and for 1 and the 1.0 that a column with gaps turns it into."""
    key = folded(text)
    whole = _WHOLE.fullmatch(key)
    return whole[1] + whole[2] if whole else key


@dataclass(frozen=True)
class Labels:
    names: tuple[str, str]

    @classmethod
    def given(cls, labels: str | Sequence[object]) -> "Labels":
        """The labels that the user names: in one text with commas, or listed."""
        listed = labels.split(",") if isinstance(labels, str) else labels
        names = [str(name).strip() for name in listed]
        if len(names) != 2 or not all(names) or label_key(names[0]) == label_key(names[1]):
            raise InputError(
                f"--labels takes two different labels, such as yes,no; not {labels!r:.48}."
            )
        return cls((names[0], names[1]))

    @classmethod
    def found(cls, votes: Column, truths: Sequence[Column]) -> "Labels":
        """The two labels in use. One spelled 1 or 2 keeps that number; the rest go by alphabet."""
        uses: Counter[str] = Counter()
        names: dict[str, str] = {}
        for column in (votes, *truths):
            for text, times in zip(column.texts, np.bincount(column.codes).tolist(), strict=True):
                key = label_key(text)
                if not (_is_empty(key) or key in _REFUSALS):
                    uses[key] += times
                    names.setdefault(key, key if key.lstrip("-").isdigit() else text)
        # Courts write a refusal as 0. A common or a true 0 is more likely a third answer.
        true_zero = any(label_key(text) == "0" for column in truths for text in column.texts)
        if uses["0"] <= min(uses["1"], uses["2"]) and not true_zero:
            uses.pop("0", None)
        if len(uses) > 2:
            raise _too_many(uses, names, votes)
        if not uses:
            raise InputError("no row holds a vote. Check which column is the vote.")
        keys = sorted(uses, key=lambda key: (key != "1", key == "2", key))
        if len(keys) == 2:
            return cls((names[keys[0]], names[keys[1]]))
        only = names[keys[0]]
        for text in votes.texts:
            if text and _is_empty(label_key(text)):
                raise InputError(
                    f"{quoted(text)} could be the second label beside {quoted(only)}, or an absent "
                    "vote. Name the two labels with --labels A,B."
                )
        return cls(("1", "2") if only in ("1", "2") else (only, _UNSEEN))

    def read(self, column: Column, role: str) -> Integers:
        """Each row's vote, truth or ruling."""
        numbers = {label_key(name): number for number, name in enumerate(self.names, start=1)}
        meanings = []
        for code, text in enumerate(column.texts):
            key = label_key(text)
            if key in numbers:
                meanings.append(numbers[key])
            elif _is_empty(key):
                meanings.append(ABSENT if role == "vote" else UNKNOWN)
            elif (key == "0" or key in _REFUSALS) and role != "truth":
                meanings.append(REFUSED)
            else:
                raise InputError(
                    f"{column.place_of(code)}: the {role} {quoted(text)} is neither of the labels "
                    f"{' and '.join(map(quoted, self.names))}. Correct it, or set --labels A,B."
                )
        return np.array(meanings, dtype=np.int64)[column.codes]


def _is_empty(key: str) -> bool:
    return is_blank(key) or key in _NO_ANSWER


def _too_many(uses: Counter[str], names: dict[str, str], votes: Column) -> InputError:
    codes = {label_key(text): code for code, text in enumerate(votes.texts)}
    listed = ", ".join(
        f"{quoted(names[key])} ({times:,}, "
        + (f"from {votes.place_of(codes[key])})" if key in codes else "only as a truth)")
        for key, times in uses.most_common(5)
    )
    advice = (
        "If 0 is a refusal, give --labels 1,2."
        if uses.keys() == {"0", "1", "2"}
        else "Leave an absent vote empty, and write a refusal as 'refused'."
    )
    return InputError(f"a case has two answers, but there are {len(uses):,}: {listed}. {advice}")
