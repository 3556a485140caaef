"""Which of an export's answers are votes, and how to get a plain word from each."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import partial

import numpy as np

from triobol.errors import InputError
from triobol.files.documents import parse_json
from triobol.files.tabular.cells import folded, heading_words, quoted
from triobol.files.tabular.rows import MAX_COLUMNS, too_many_columns
from triobol.files.votes.columns import Column, Columns, check_seats
from triobol.files.votes.documents.rows import flattened
from triobol.files.votes.layout import listed
from triobol.files.votes.shapes.wide_layout import REMARKS
from triobol.files.votes.words import Words, is_undecided, label_key

# Mechanical Turk's mark for an answer left empty.
_EMPTY = "{}"
# A question differs from the others if it lacks a label that it should have had this often.
_EXPECTED_VOTES = 8


def unpacked(answers: Columns) -> Columns:
    """A column for each question, where forms give JSON, or a column for each radio button."""
    found: Columns = {}
    for name, column in answers.items():
        if name.lower() == "taskanswers":
            found |= _from_json(column)
        else:
            found[name] = column.mapped(lambda text: "" if text == _EMPTY else text)
    buttons: dict[str, dict[str, str]] = defaultdict(dict)
    for name, column in found.items():
        stem, dot, option = name.rpartition(".")
        if dot and set(map(folded, column.texts)) <= {"true", "false", ""}:
            # A button that has no value of its own reports "on" under its name.
            question, option = ("", stem) if option == "on" else (stem, option)
            buttons[question][option] = name
    for question, options in buttons.items():
        ticks = np.array([found[name].where(_is_true) for name in options.values()])
        if len(options) > 1 and ticks.sum(axis=0).max() == 1:
            places = next(iter(found.values())).places
            found = {name: each for name, each in found.items() if name not in options.values()}
            codes = np.where(ticks.any(axis=0), ticks.argmax(axis=0) + 1, 0)
            found[question] = Column(["", *options], codes, places).take(codes >= 0, places)
    return found


def _is_true(text: str) -> bool:
    return folded(text) == "true"


def _from_json(column: Column) -> Columns:
    fields: dict[str, dict[str, str]] = {}
    for code, text in enumerate(column.texts):
        try:
            form = parse_json(text or "{}", "the cell")
        except InputError as error:
            raise InputError(f"{column.place_of(code)}: {error}") from error
        form = form[0] if isinstance(form, list) and len(form) == 1 else form
        fields[text] = flattened(form) if isinstance(form, dict) else {"answers": text}
    names = list(dict.fromkeys(name for each in fields.values() for name in each))
    if len(names) > MAX_COLUMNS:
        raise too_many_columns()
    check_seats(len(names) * len(column.codes) // 10)
    return {name: column.mapped(partial(_field, fields, name)) for name in names}


def _field(fields: Mapping[str, Mapping[str, str]], name: str, text: str) -> str:
    return fields[text].get(name, "")


def chosen_questions(answers: Columns, headings: Mapping[str, str], words: Words) -> Columns:
    """The answers that are votes. They must all choose among the same labels."""
    found = {name: column for name, column in answers.items() if any(column.texts)}
    unremarked = {name for name in found if not REMARKS.intersection(heading_words(name))}
    uses = {name: _uses(found[name], words) for name in found if name in (unremarked or found)}
    if not uses:
        raise InputError("no row holds an answer. Choose its column with --columns vote=HEADING.")
    if words.labels:
        uses = {name: own for name, own in uses.items() if own.keys() & words.meanings} or uses
    elif _differ(uses):
        shown = "; ".join(
            f"{quoted(headings.get(name, name))} has {listed(list(own)[:4])}"
            for name, own in list(uses.items())[:6]
        )
        raise InputError(
            f"the answers have different labels: {shown}. Choose one column with --columns "
            "vote=HEADING, or the columns that have certain labels with --labels."
        )
    for name in uses:
        for code, text in enumerate(found[name].texts):
            if text.startswith(('{"', "[{", '["')):
                raise InputError(
                    f"{found[name].place_of(code)}: the answer {quoted(text)} is not one choice, "
                    "so it cannot be a vote. Correct it, or choose with --columns vote=HEADING."
                )
    return {name: found[name] for name in uses}


def _uses(column: Column, words: Words) -> Counter[str]:
    uses: Counter[str] = Counter()
    for text, times in zip(column.texts, np.bincount(column.codes).tolist(), strict=True):
        if words.may_be_label(key := label_key(text)) and not is_undecided(key):
            uses[key] += times
    return uses


def _differ(uses: Mapping[str, Counter[str]]) -> bool:
    everyone: Counter[str] = Counter()
    for own in uses.values():
        everyone.update(own)
    for own in uses.values():
        others = everyone - own
        if not (own and others):
            continue
        lacking = sum(times for key, times in others.items() if key not in own)
        if lacking == others.total() or lacking / others.total() * own.total() >= _EXPECTED_VOTES:
            return True
    return False
