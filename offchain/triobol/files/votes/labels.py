"""Which of a file's words are its labels. A word that could be read two ways is asked about."""

import csv
import io
import shlex
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from triobol.errors import InputError
from triobol.files.tabular.cells import quoted
from triobol.files.votes.columns import Column
from triobol.files.votes.layout import listed
from triobol.files.votes.record import ABSENT, REFUSED, UNKNOWN
from triobol.files.votes.words import (
    KLEROS_REFUSAL,
    Words,
    is_numeral,
    is_undecided,
    label_key,
    usual_meaning,
)
from triobol.formatting import count
from triobol.game.arrays import Integers
from triobol.game.docket import MAX_CHOICES

_UNSEEN = "(other)"
_SYNONYMS = ({"yes", "y", "true"}, {"no", "n", "false"})
# Beside one of these, "refused" is the other side of the question.
_GRANTS = {"accept", "accepted", "approved", "granted", "allowed", "admitted"}
_DENIALS = {"reject", "rejected", "denied", "declined", "dismissed"}
_RARE_SHARE = 0.01
# A 0 that has this share of the votes, and this many, is too common to pass for a refusal.
_COMMON_SHARE, _COMMON_VOTES = 0.2, 20


@dataclass(frozen=True)
class Labels:
    names: tuple[str, ...]
    words: Words

    def read(self, column: Column, role: str, notes: list[str]) -> Integers:
        """Each row's vote, truth or ruling. Notes each word that is taken at its usual meaning."""
        stated = {label_key(name): number for number, name in enumerate(self.names, start=1)}
        stated |= self.words.meanings
        meanings = []
        for code, text in enumerate(column.texts):
            key = label_key(text)
            meaning = stated.get(key, REFUSED if key == "0" else usual_meaning(key))
            if meaning is None or (role == "truth" and meaning == REFUSED and key not in stated):
                raise self._stray(column, code, role)
            is_plain = key in ("", KLEROS_REFUSAL) or (key == "0" and self.words.labels)
            if key not in stated and not is_plain and role != "ruling":
                notes.append(_taken_note(column, code, role, meaning))
            lacking = meaning == ABSENT or (role == "truth" and meaning == REFUSED)
            meanings.append(UNKNOWN if lacking and role != "vote" else meaning)
        return np.array(meanings, dtype=np.int64)[column.codes]

    def _stray(self, column: Column, code: int, role: str) -> InputError:
        text = column.texts[code]
        advice = f"Correct it, or give {_labels_flag([*self.names, text])}"
        if role == "vote":
            advice += f", --refusal {shlex.quote(text[:48])} or --absent {shlex.quote(text[:48])}"
        return InputError(
            f"{column.place_of(code)}: the {role} {quoted(text)} is not one of the labels "
            f"{listed(self.names)}. {advice}."
        )


class _Uses:
    """The words among the votes that the user has not explained, by their keys."""

    def __init__(self, votes: Column, truths: Sequence[Column], words: Words) -> None:
        self._votes = votes
        self._codes = {label_key(text): code for code, text in enumerate(votes.texts)}
        times = np.bincount(votes.codes).tolist()
        self.votes = Counter(
            {key: times[at] for key, at in self._codes.items() if key and key not in words.meanings}
        )
        self.truths: Counter[str] = Counter()
        self._spellings: dict[str, str] = {}
        for column in truths:
            for text, rows in zip(column.texts, np.bincount(column.codes).tolist(), strict=True):
                self.truths[label_key(text)] += rows
                self._spellings[label_key(text)] = text

    def name(self, key: str) -> str:
        if is_numeral(key):
            return key
        return self._votes.texts[self._codes[key]] if key in self._codes else self._spellings[key]

    def place(self, key: str) -> str:
        return self._votes.place_of(self._codes[key])

    def flag(self, keys: Iterable[str]) -> str:
        return _labels_flag([self.name(key) for key in _in_order(set(keys))])


def find_labels(
    votes: Column, truths: Sequence[Column], rulings: Column | None, words: Words, notes: list[str]
) -> Labels:
    """The labels that the user names, or else those that the votes use."""
    if words.labels:
        return Labels(words.labels, words)
    uses = _Uses(votes, truths, words)
    keys = {key for key in uses.votes if usual_meaning(key) is None}
    if "0" in keys and _zero_refuses(uses, keys, rulings is not None, notes):
        keys.remove("0")
    if rulings is not None and all(map(is_numeral, keys)):
        ruled = (key for key in map(label_key, rulings.texts) if is_numeral(key) and key != "0")
        keys.update(filter(words.may_be_label, ruled))
    if len(keys) > MAX_CHOICES:
        raise _too_many(uses, keys)
    # A truth that no one voted for is more likely a slip, unless a label is still wanting.
    unvoted = (key for key, _ in uses.truths.most_common() if key not in keys)
    keys.update(list(filter(words.may_be_label, unvoted))[: max(0, 2 - len(keys))])
    _check_marks(uses, keys)
    if not keys:
        raise InputError("no row holds a vote. Check which column is the vote.")
    if len(keys) > 2:
        _check_slips(uses, keys)
        notes += _rare_labels(uses, keys)
    names = tuple(map(uses.name, _in_order(keys)))
    if len(names) == 1:
        names = ("1", "2") if names[0] in ("1", "2") else (*names, _UNSEEN)
    return Labels(names, words)


def _in_order(keys: Collection[str]) -> list[str]:
    """A label spelled as one of the numbers 1 to m keeps it. The rest go by size or alphabet."""
    numbers = [str(number) for number in range(1, len(keys) + 1)]
    rest = sorted(key for key in keys if key not in numbers)
    if len(keys) > 2:
        rest.sort(key=lambda key: (0, float(key)) if is_numeral(key) else (1, 0))
    others = iter(rest)
    return [number if number in keys else next(others) for number in numbers]


def _zero_refuses(uses: _Uses, keys: set[str], has_rulings: bool, notes: list[str]) -> bool:
    """Courts write a refusal as 0, and data sets count their labels from 0."""
    if "0" in uses.truths or len(keys) < 3 or not all(key.isdigit() for key in keys):
        return False
    zeros = uses.votes["0"]
    if has_rulings:
        return True
    if keys != {"0", "1", "2"}:
        notes.append("0 was taken for a label. If it is a refusal, give --refusal 0.")
        return False
    is_common = zeros >= max(_COMMON_VOTES, _COMMON_SHARE * uses.votes.total())
    if zeros > min(uses.votes["1"], uses.votes["2"]) or (is_common and not any(uses.truths)):
        raise InputError(
            f"{uses.place('0')}: 0 could be a label or a refusal. If 0 is a refusal, give "
            "--labels 1,2. If it is a label, give --labels 1,2,0."
        )
    return True


def _check_marks(uses: _Uses, labels: set[str]) -> None:
    for key in uses.votes:
        if not _reads_two_ways(key, labels, uses.truths):
            continue
        word, others = shlex.quote(uses.name(key)), labels - {key}
        settles = {REFUSED: f"--refusal {word}", ABSENT: f"--absent {word}"}
        meaning = usual_meaning(key)
        raise InputError(
            f"{uses.place(key)}: {quoted(uses.name(key))} could be a label, or "
            f"{'an absent vote' if meaning == ABSENT else 'a refusal'}. If it is a label, give "
            f"{uses.flag({*others, key}) if others else 'all of them with --labels'}. If not, give "
            f"{' or '.join(settles.values()) if meaning is None else settles[meaning]}."
        )


def _reads_two_ways(key: str, labels: set[str], truths: Collection[str]) -> bool:
    if key in labels:
        return is_undecided(key) and key not in truths and len(labels) > 2
    numbered = bool(labels) and all(map(is_numeral, labels))
    if key in ("refuse", "refused", "refusal"):
        opposed = bool(labels & _GRANTS) and not labels & _DENIALS
        return not numbered and (len(labels) < 2 or opposed or key in truths)
    if usual_meaning(key) != ABSENT:
        return False
    if len(labels) == 1 and not labels & {"1", "2"}:
        return True
    if key == "none":
        return not (numbered or labels <= set.union(*_SYNONYMS))
    if key == "unknown":
        return not numbered
    return (key == "absent" and key in truths) or (key == "-" and "+" in labels)


def _check_slips(uses: _Uses, labels: set[str]) -> None:
    """A third label changes the whole model, so a misspelling must not become one."""
    for key, other in permutations(sorted(labels & uses.votes.keys()), 2):
        times, others = uses.votes[key], uses.votes[other]
        is_rare = key not in uses.truths and times <= max(1, others / 10)
        same = any({key, other} <= each for each in _SYNONYMS)
        if times <= others and (same or (is_rare and _one_slip_apart(key, other))):
            raise InputError(
                f"{uses.place(key)}: {quoted(uses.name(key))} could be a label of its own, or "
                f"stand for {quoted(uses.name(other))}. Correct it, or give {uses.flag(labels)}."
            )


def _one_slip_apart(first: str, second: str) -> bool:
    """By a letter added, dropped or changed, or by two letters that changed places."""
    if max(len(first), len(second)) < 3 or is_numeral(first) or first[-1:].isdigit():
        return False
    pairs = enumerate(zip(first + "\0", second + "\1", strict=False))
    at = next(place for place, (one, other) in pairs if one != other)
    one, other = first[at:], second[at:]
    swapped = one[1::-1] + one[2:] == other
    return swapped or other in (one[1:], other[:1] + one, other[:1] + one[1:])


def _rare_labels(uses: _Uses, labels: set[str]) -> list[str]:
    most = max(1, _RARE_SHARE * uses.votes.total())
    rare = [key for key in _in_order(labels) if 0 < uses.votes[key] <= most]
    if all(map(is_numeral, labels)):
        rare = [key for key in rare if len(key) < 10 and not 0 <= int(key) <= len(labels)]
    return [
        f"{quoted(uses.name(key))} was taken for a label, though it has only "
        f"{count(uses.votes[key], 'vote')}, from {uses.place(key)}. Correct it if it is a slip."
        for key in rare
        if key not in uses.truths
    ]


def _taken_note(column: Column, code: int, role: str, meaning: int) -> str:
    kind = "an absent vote" if meaning == ABSENT else "a refusal"
    return (
        f"{quoted(column.texts[code])} was taken for {kind if role == 'vote' else 'no truth'} in "
        f"{count(int(np.sum(column.codes == code)), 'cell')}, from {column.place_of(code)}. "
        "If it is a label, list it in --labels."
    )


def _labels_flag(names: Sequence[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(name[:100] for name in names)
    return f"--labels{'=' if names[0].startswith('-') else ' '}{shlex.quote(text.getvalue())}"


def _too_many(uses: _Uses, labels: set[str]) -> InputError:
    commonest = [(key, times) for key, times in uses.votes.most_common(40) if key in labels][:5]
    shown = ", ".join(
        f"{quoted(uses.name(key))} ({times:,}, from {uses.place(key)})" for key, times in commonest
    )
    return InputError(
        f"there may be {MAX_CHOICES} labels at most, but the votes have {len(labels):,}, such as "
        f"{shown}. Check which column is the vote, and set it with --columns."
    )
