"""Label Studio's tasks and Toloka's assignments, as rows under the headings of an export."""

from collections.abc import Iterator, Mapping
from typing import Any

from triobol.errors import InputError
from triobol.files.tabular.cells import folded
from triobol.files.votes.documents.rows import (
    Fields,
    flattened,
    name_in,
    object_in,
    objects_in,
    text_of,
)


def is_label_studio(entry: Mapping[str, Any]) -> bool:
    return isinstance(entry.get("annotations"), list)


def label_studio_rows(task: Mapping[str, Any]) -> Iterator[Fields]:
    """A row for each annotation. One marked as the ground truth is the truth, and not a vote."""
    shared = {"id": name_in(task, "id"), **flattened(object_in(task, "data"), "data.")}
    annotations = objects_in(task, "annotations")
    for annotation in annotations:
        if annotation.get("ground_truth"):
            shared |= _choices(annotation, "ground_truth.")
    for annotation in annotations:
        if annotation.get("ground_truth"):
            continue
        if not (juror := name_in(annotation, "completed_by")):
            raise InputError('an annotation has no "completed_by", so its juror is not known.')
        status = "skipped" if annotation.get("was_cancelled") else ""
        yield {**shared, "completed_by": juror, "status": status, **_choices(annotation, "result.")}


def _choices(annotation: Mapping[str, Any], prefix: str) -> Fields:
    """What was chosen in each control. Text, boxes and spans are not votes."""
    chosen: dict[str, list[Any]] = {}
    for result in objects_in(annotation, "result"):
        value = object_in(result, "value")
        if (choice := value.get("choices", value.get("rating"))) is not None:
            listed = choice if isinstance(choice, list) else [choice]
            control = folded(name_in(result, "from_name"))
            chosen.setdefault(prefix + control, []).extend(listed)
    return {heading: text_of(choices) for heading, choices in chosen.items()}


def is_toloka(entry: Mapping[str, Any]) -> bool:
    return "user_id" in entry and isinstance(entry.get("tasks"), list)


def toloka_rows(assignment: Mapping[str, Any]) -> Iterator[Fields]:
    """A row for each task of the assignment. Its solutions are in the order of its tasks."""
    tasks, solutions = objects_in(assignment, "tasks"), objects_in(assignment, "solutions")
    if solutions and len(solutions) != len(tasks):
        raise InputError(f"there are {len(tasks)} tasks, but {len(solutions)} solutions.")
    shared = {
        "ASSIGNMENT:worker_id": name_in(assignment, "user_id"),
        "ASSIGNMENT:status": name_in(assignment, "status"),
    }
    for task, solution in zip(tasks, solutions or [{}] * len(tasks), strict=True):
        row = shared | flattened(object_in(task, "input_values"), "INPUT:")
        row |= flattened(object_in(solution, "output_values"), "OUTPUT:")
        if "id" in task:
            row["ASSIGNMENT:task_id"] = name_in(task, "id")
        # A task that accepts several answers has no one truth.
        if len(known := objects_in(task, "known_solutions")) == 1:
            row |= flattened(object_in(known[0], "output_values"), "GOLDEN:")
        yield row
