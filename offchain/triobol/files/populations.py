"""Population files, and the description of a model that a table file carries."""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from triobol import checks
from triobol.errors import InputError
from triobol.files.atomic import FORMAT, write_json
from triobol.files.documents import DOCKET_FORMAT, naming, read_document
from triobol.game.difficulty import Difficulty
from triobol.game.docket import MAX_CHOICES, Docket, prior_mismatch
from triobol.game.effort import FAMILIES, Concave, EffortFunction, Exponential
from triobol.game.model import Model
from triobol.game.population import Bribe, Feedback, JurorClass, Population
from triobol.game.table import Table
from triobol.version import VERSION

DOCKET_KEYS = ("choices", "prior", "rival_concentration")
_POPULATION_KEYS = (
    "format",
    "version",
    "name",
    "notes",
    "classes",
    "difficulty",
    "feedback",
    *DOCKET_KEYS,
)
_CLASS_KEYS = ("name", "share", "informed", "effort", "absence", "always_votes", "bribe")


def read_population(path: Path | str) -> Population:
    """The population in a JSON file. A key that it does not know is an error, not a default."""
    document = read_document(checks.path("path", path), newest=DOCKET_FORMAT)
    with naming(path):
        return population_from_document(document)


def write_population(population: Population, path: Path | str, notes: Any = None) -> None:
    """Store a population. `notes` is any JSON that says where it came from."""
    checks.instance("population", population, Population)
    if any(isinstance(each.effort_function, Concave) for each in population.classes):
        raise InputError(
            "A file cannot hold a Concave effort function. Pass the population to each call."
        )
    try:
        json.dumps(notes, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"notes must be values that JSON can hold: {error}.") from error
    document = population_document(population)
    if population.prior is not None:
        # Even an even prior is kept, so that it overrides a table's.
        document |= {"format": DOCKET_FORMAT, "prior": population.prior_document}
    if notes is not None:
        document["notes"] = notes
    write_json(checks.path("path", path), document)


def recorded_population(table: Table) -> Population | None:
    """The population that a table was designed for, if it records one, a model or a docket."""
    docket = recorded_docket(table)
    try:
        if "population" in table.details:
            population = population_from_document(table.details["population"])
        elif "model" in table.details:
            population = Population.of(model=model_from_document(table.details["model"]))
        elif docket == Docket():
            return None
        else:
            population = Population.of()
        return replace(population, **docket.docket_fields)
    except InputError as error:
        raise InputError(
            f"The model recorded in table {table.name!r} cannot be used ({error}) "
            "Give one with --population."
        ) from error


def recorded_docket(table: Table) -> Docket:
    """The choices and prior that a table records: beside its payments, or else in its model."""
    fields: dict[str, Any] = {}
    for source in (table.details.get("model"), table.details.get("population"), table.details):
        if isinstance(source, Mapping):
            fields |= {key: source[key] for key in DOCKET_KEYS if source.get(key) is not None}
    if table.choices:
        fields.setdefault("choices", table.choices)
    docket = _docket(fields)
    table.check_serves(docket.choices)
    return docket


def population_document(population: Population) -> dict[str, Any]:
    docket = population.describe_docket()
    document: dict[str, Any] = {
        "format": DOCKET_FORMAT if docket else FORMAT,
        "version": VERSION,
        "classes": [_class_document(each) for each in population.classes],
        "feedback": population.feedback.value,
    }
    if not population.difficulty.is_plain:
        document["difficulty"] = asdict(population.difficulty)
    return document | docket


def population_from_document(document: Any) -> Population:
    if isinstance(document, dict) and document.keys() & {"payments", "payments_by_choice"}:
        raise InputError("this is a payment table, not a population.")
    fields = _fields(document, _POPULATION_KEYS)
    entries = fields.get("classes")
    if not isinstance(entries, list):
        raise InputError('a population needs "classes", a list such as [{"share": 1}].')
    classes = []
    for number, entry in enumerate(entries, start=1):
        with naming(f"class {number}"):
            classes.append(_juror_class(entry, number))
    feedback = _choice(fields, "feedback", list(Feedback), Feedback.LAST)
    difficulty = _difficulty(fields.get("difficulty"))
    return Population(
        tuple(classes), difficulty, Feedback(feedback), **_docket(fields).docket_fields
    )


def model_from_document(document: Any) -> Model:
    """The inverse of `Model.describe`."""
    fields = _fields(document, ("effort", "difficulty", *DOCKET_KEYS))
    return Model(
        _effort_function(fields.get("effort")),
        _difficulty(fields.get("difficulty")),
        **_docket(fields).docket_fields,
    )


def _docket(fields: Mapping[str, Any]) -> Docket:
    docket = Docket(**{key: fields[key] for key in DOCKET_KEYS if fields.get(key) is not None})
    if fields.get("choices") not in (None, docket.choices):
        raise prior_mismatch(docket.shares, fields["choices"])
    return docket


def _class_document(juror_class: JurorClass) -> dict[str, Any]:
    document = {
        "name": juror_class.name,
        "share": juror_class.share,
        "informed": juror_class.informed,
        "effort": juror_class.effort_function.describe(),
    }
    if juror_class.absence:
        document["absence"] = juror_class.absence
    if juror_class.always_votes is not None:
        document["always_votes"] = juror_class.always_votes
    if juror_class.bribe is not None:
        document["bribe"] = {"amount": juror_class.bribe.amount, "label": juror_class.bribe.label}
    return document


def _juror_class(document: Any, number: int) -> JurorClass:
    fields = _fields(document, _CLASS_KEYS)
    informed = fields.get("informed", True)
    if not isinstance(informed, bool):
        raise InputError(f'"informed" must be true or false, not {informed!r}.')
    bribe = None
    if "bribe" in fields:
        with naming("bribe"):
            offer = _fields(fields["bribe"], ("amount", "label"))
            bribe = Bribe(_number(offer, "amount"), _label(offer, "label") or 1)
    return JurorClass(
        name=str(fields.get("name", f"class {number}")),
        share=_number(fields, "share"),
        informed=informed,
        effort_function=_effort_function(fields.get("effort")),
        absence=_number(fields, "absence", 0.0),
        always_votes=_label(fields, "always_votes"),
        bribe=bribe,
    )


def _effort_function(document: Any) -> EffortFunction:
    with naming("effort"):
        fields = _fields({} if document is None else document, ("family", "rate", "ceiling"))
        family = FAMILIES[_choice(fields, "family", FAMILIES, Exponential.family)]
        return family(_number(fields, "rate", 1.0), _number(fields, "ceiling", 1.0))


def _difficulty(document: Any) -> Difficulty:
    if document is None:
        return Difficulty()
    with naming("difficulty"):
        fields = _fields(document, ("mean", "correlation"))
        return Difficulty(_number(fields, "mean"), _number(fields, "correlation", 0.0))


def _fields(document: Any, known: Collection[str]) -> dict[str, Any]:
    """The object's entries under their proper keys, without those that are null."""
    if not isinstance(document, dict):
        raise InputError(f"expected an object with keys among {', '.join(known)}.")
    fields: dict[str, Any] = {}
    for written, value in document.items():
        key = written.strip().lower().replace("-", "_").replace(" ", "_")
        if key not in known:
            guess = get_close_matches(key, known, n=1)
            hint = f'Did you mean "{guess[0]}"?' if guess else f"The keys are {', '.join(known)}."
            raise InputError(f"unknown key {written[:40]!r}. {hint}")
        if key in fields:
            raise InputError(f'"{key}" is given twice. Keep one.')
        fields[key] = value
    return {key: value for key, value in fields.items() if value is not None}


def _number(fields: dict[str, Any], key: str, default: float | None = None) -> float:
    value = fields.get(key, default)
    if value is None:
        raise InputError(f'"{key}" is missing.')
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise InputError(f'"{key}" must be a number, not {value!r:.40}.')
    return float(value)


def _label(fields: dict[str, Any], key: str) -> int | None:
    if key not in fields:
        return None
    label = _number(fields, key)
    if label not in range(1, MAX_CHOICES + 1):
        raise InputError(f'"{key}" must be a label from 1 to {MAX_CHOICES}, not {label:g}.')
    return int(label)


def _choice(fields: dict[str, Any], key: str, choices: Collection[str], default: str) -> str:
    value = str(fields.get(key, default)).strip().lower()
    if value not in choices:
        raise InputError(f'"{key}" must be one of {", ".join(choices)}, not {value[:40]!r}.')
    return value
