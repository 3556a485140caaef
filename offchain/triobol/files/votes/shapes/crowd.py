"""The exports of labelling platforms: a row for each worker's task, with one answer or several."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from triobol.errors import InputError
from triobol.files.tabular.cells import folded, heading_words, tidy
from triobol.files.tabular.rows import Sheet
from triobol.files.votes.columns import Column, Columns, check_seats, read_columns, take
from triobol.files.votes.layout import (
    VOTE_NAMES,
    Layout,
    check_chosen,
    chosen_headings,
    header_candidates,
    listed,
    roles_in,
)
from triobol.files.votes.options import Reading
from triobol.files.votes.record import group
from triobol.files.votes.shapes.questions import chosen_questions, unpacked
from triobol.files.votes.shapes.wide_layout import REMARKS
from triobol.formatting import count


@dataclass(frozen=True)
class Platform:
    """Its headings as `_compact` gives them, and the starts of its headings in lower case."""

    name: str
    case: str
    juror: str
    status: str
    inputs: str
    answers: str | None
    """None where answers and inputs are headed alike."""
    truths: str | None = None


_PLATFORMS = (
    Platform("Mechanical Turk", "hitid", "workerid", "assignmentstatus", "input.", "answer."),
    Platform(
        "Toloka",
        case="assignmenttaskid",
        juror="assignmentworkerid",
        status="assignmentstatus",
        inputs="input:",
        answers="output:",
        truths="golden:",
    ),
    Platform("Label Studio", "id", "completedby", "status", "data.", "result.", "ground_truth."),
)
_LABEL_STUDIO_ROWS = Platform("Label Studio", "id", "annotator", "status", "", None)
_LABEL_STUDIO_OWN = {"annotationid", "createdat", "updatedat", "leadtime", "agreement"}
_NO_WORK = ("skipped", "expired", "active")


@dataclass(frozen=True)
class Export:
    platform: Platform
    header: list[str]
    start: int


def _compact(heading: str) -> str:
    return "".join(heading_words(heading))


def find_export(sheet: Sheet) -> Export | None:
    for index, (_, cells) in enumerate(header_candidates(sheet)):
        headings = set(map(_compact, set(cells)))
        for platform in _PLATFORMS:
            if platform.juror in headings and _starting(cells, platform.answers):
                return Export(platform, cells, index + 1)
        if headings >= {"id", "annotator", "annotationid"} and (
            "leadtime" in headings or "case" not in roles_in(cells, VOTE_NAMES, {})
        ):
            return Export(_LABEL_STUDIO_ROWS, cells, index + 1)
    return None


def read_export(sheet: Sheet, export: Export, reading: Reading, notes: list[str]) -> Columns:
    platform, header = export.platform, export.header
    chosen = chosen_headings(reading.columns, VOTE_NAMES, "--columns")
    places, inputs, answers = _places(export, chosen)
    truths = _starting(header, platform.truths) if "truth" not in places else {}
    wanted = {
        f"{kind} {name}": at
        for kind, each in (("input", inputs), ("answer", answers), ("truth", truths))
        for name, at in each.items()
    }
    columns = _worked(read_columns(sheet, Layout(places | wanted, header, export.start)), notes)
    if "case" not in columns:
        columns["case"] = _by_inputs([columns[f"input {name}"] for name in inputs])
    questions = {name: columns[f"answer {name}"] for name in answers}
    if platform.answers is None and "vote" not in chosen:
        questions = _varying(questions, columns["case"])
    headings = {name: header[answers[name]] for name in questions}
    questions = chosen_questions(unpacked(questions), headings, reading.words)
    if "truth" in columns and len(questions) > 1:
        raise InputError(
            f"there is one column of truths for the answers {listed(list(questions))}. "
            "Choose its answer with --columns vote=HEADING."
        )
    source = listed(list(questions))
    notes.append(
        f"Read as an export of {platform.name}. "
        + (f"The vote is {source}" if len(questions) == 1 else f"{source} are each a case")
        + (f", and the truth is {listed([header[places['truth']]])}." if "truth" in places else ".")
    )
    if spare := [name for name in answers if not any(_is_part(name, each) for each in questions)]:
        notes.append(f"Columns not used: {listed([header[answers[name]] for name in spare])}.")
    return _seats(columns, questions)


def _is_part(name: str, question: str) -> bool:
    """Whether the column went into the question: as it is, as an option, or packed with others."""
    return (
        question in (name, "") or name.startswith(f"{question}.") or name.lower() == "taskanswers"
    )


def _starting(header: Sequence[str], start: str | None) -> dict[str, int]:
    """The columns whose headings start so, by the rest of the heading."""
    found: dict[str, int] = {}
    for place, cell in enumerate(header):
        if start is None or not cell or not folded(cell).startswith(start):
            continue
        if found.setdefault(tidy(cell)[len(start) :].strip(), place) != place:
            raise InputError(f"two columns are headed {listed([cell])}. Rename one.")
    return found


def _places(
    export: Export, chosen: Mapping[str, str]
) -> tuple[dict[str, int], dict[str, int], dict[str, int]]:
    """The places of the roles, of the inputs that tell cases apart, and of the answers."""
    platform, header = export.platform, export.header
    own = {"case": platform.case, "juror": platform.juror, "status": platform.status}
    places = {
        role: at[0] for role, at in roles_in(header, VOTE_NAMES, {}).items() if role == "case"
    }
    compact = list(map(_compact, header))
    places |= {role: compact.index(heading) for role, heading in own.items() if heading in compact}
    picked = {role: at[0] for role, at in roles_in(header, {}, chosen).items()}
    check_chosen(chosen, picked, "--columns")
    places |= picked
    inputs = _starting(header, platform.inputs)
    # A requester who knows the truth puts it among the task's inputs.
    names = [*inputs, *header]
    for found in roles_in(names, VOTE_NAMES, {}).get("truth", [])[:1]:
        places.setdefault("truth", [*inputs.values(), *range(len(header))][found])
    answers = _starting(header, platform.answers or "")
    if "vote" in places:
        vote = places.pop("vote")
        name = next((name for name, at in answers.items() if at == vote), header[vote])
        answers = {name: vote}
    elif platform.answers is None:
        answers = {
            name: place
            for name, place in answers.items()
            if _compact(name) not in _LABEL_STUDIO_OWN and place not in places.values()
        }
    if "case" not in places and not inputs:
        raise InputError("no column shows the task. Choose one with --columns case=HEADING.")
    return places, {} if "case" in places else inputs, answers


def _worked(columns: Columns, notes: list[str]) -> Columns:
    """Without the tasks that no one did. A platform gives a skipped task to someone else."""
    idle = ~columns["juror"].where(bool)
    if (status := columns.pop("status", None)) is not None:
        idle |= status.where(lambda text: folded(text) in _NO_WORK)
        if rejected := int(status.where(lambda text: folded(text) == "rejected").sum()):
            notes.append(
                f"{count(rejected, 'row')} of rejected work counted as votes, since leaving poor "
                "work out would flatter the jurors. Delete such rows to leave them out."
            )
    if idle.any():
        first = columns["juror"].places.at(int(idle.argmax()))
        notes.append(
            f"Left out {count(int(idle.sum()), 'row')} whose task was skipped, is unfinished or "
            f"has no worker, from {first}."
        )
    return take(columns, ~idle)


def _by_inputs(inputs: Sequence[Column]) -> Column:
    """Tasks that have no number are the same task if all their inputs are."""
    codes, firsts = group(*(column.codes for column in inputs))
    texts = ([column.texts[code] for code in column.codes[firsts].tolist()] for column in inputs)
    return Column([" | ".join(each) for each in zip(*texts, strict=True)], codes, inputs[0].places)


def _varying(columns: Columns, cases: Column) -> Columns:
    """The answers among these columns: a task's inputs are the same in all of its rows."""

    def varies(column: Column) -> bool:
        return len(group(cases.codes, column.codes)[1]) > len(cases.texts)

    found = {
        name: column
        for name, column in columns.items()
        if varies(column) and varies(column.mapped(folded))
    }
    if any(not REMARKS.intersection(heading_words(name)) for name in found):
        return found
    names = list(columns)
    headed = roles_in(names, VOTE_NAMES, {}).get("vote", [])
    if len(headed) != 1:
        raise InputError(
            f"any of the columns {listed(names)} could be the vote. "
            "Choose with --columns vote=HEADING."
        )
    return {names[headed[0]]: columns[names[headed[0]]]}


def _seats(columns: Columns, questions: Columns) -> Columns:
    """A seat for each answer. With several questions, a case is named TASK/QUESTION."""
    cases, rows = columns["case"], len(columns["case"].codes)
    check_seats(rows * len(questions))
    no_truth = Column.empty(cases.places)
    truths = [columns.get("truth", columns.get(f"truth {name}", no_truth)) for name in questions]
    if len(questions) == 1:
        (vote,) = questions.values()
        roles = {role: column for role, column in columns.items() if role in VOTE_NAMES}
        return roles | {"vote": vote, "truth": truths[0]}
    again = np.tile(np.arange(rows), len(questions))
    places = cases.places.take(again)
    names = [f"{task}/{name}" if task else "" for name in questions for task in cases.texts]
    codes = np.arange(len(again)) // rows * len(cases.texts) + cases.codes[again]
    seats = {
        "case": Column(names, codes, places),
        "juror": columns["juror"].take(again, places),
        "vote": Column.stacked(list(questions.values()), places),
        "truth": Column.stacked(truths, places),
    }
    # The last task of a batch may ask fewer questions than the others.
    asked = np.bincount(codes, seats["vote"].where(bool)) > 0
    return take(seats, asked[codes])
