"""Argument types and flags that several commands share."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from triobol.amounts import parse_amount
from triobol.errors import InputError
from triobol.files.atomic import check_writable
from triobol.files.populations import (
    model_from_document,
    population_document,
    population_from_document,
    read_population,
)
from triobol.game.effort import FAMILIES, MAX_RATE, MIN_RATE
from triobol.game.population import (
    DEFAULT_INFORMED_SHARE,
    DEFAULT_INITIAL_EFFORT,
    Feedback,
    Population,
)
from triobol.game.table import MAX_JURORS, Table

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def whole_number(lowest: int, highest: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            value = int(text)
        except ValueError:
            raise ArgumentTypeError(f"{text!r} is not a whole number") from None
        if not lowest <= value <= highest:
            raise ArgumentTypeError(f"must be from {lowest:,} to {highest:,}, not {text}")
        return value

    return parse


def number(
    lowest: float = -math.inf, highest: float = math.inf, *, exclusive: bool = False
) -> Callable[[str], float]:
    """A finite number in a range; `exclusive` leaves out both ends."""

    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise ArgumentTypeError(f"{text!r} is not a number such as 0.75")
        if not (lowest < value < highest if exclusive else lowest <= value <= highest):
            words = ("above", "below") if exclusive else ("at least", "at most")
            ends = zip(words, (lowest, highest), strict=True)
            bounds = " and ".join(f"{word} {end:g}" for word, end in ends if math.isfinite(end))
            raise ArgumentTypeError(f"must be {bounds}, not {text}")
        return value

    return parse


jury_size = whole_number(1, MAX_JURORS)
seed = whole_number(0, 2**64 - 1)
share = number(0, 1)
accuracy = number(0.5, 1, exclusive=True)
positive = number(0, exclusive=True)
non_negative = number(0)


def amount(text: str) -> int:
    """An amount of ether, in wei."""
    try:
        return parse_amount(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def positive_amount(text: str) -> int:
    wei = amount(text)
    if wei == 0:
        raise ArgumentTypeError("must be at least 1 wei")
    return wei


def output_file(text: str) -> Path:
    """A file to write, checked before any work is done."""
    try:
        check_writable(Path(text))
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None
    return Path(text)


def plot_file(text: str) -> Path:
    if Path(text).suffix.lower() not in _PLOT_SUFFIXES:
        raise ArgumentTypeError(f"{text!r} must end in one of {', '.join(_PLOT_SUFFIXES)}")
    return output_file(text)


def add_population_arguments(parser: ArgumentParser) -> None:
    """The flags that `population_from` reads, and `--initial-effort`."""
    group = parser.add_argument_group(
        "jurors and cases",
        "By default, the model recorded in the table file, or else the paper's.",
    )
    group.add_argument(
        "--population", type=Path, metavar="FILE", help="classes of jurors and case difficulty"
    )
    group.add_argument(
        "--informed",
        type=share,
        metavar="RHO",
        help=f"share of informed jurors (default: the population's, or {DEFAULT_INFORMED_SHARE})",
    )
    group.add_argument(
        "--initial-effort",
        type=number(0, 1e9),
        default=DEFAULT_INITIAL_EFFORT,
        metavar="E",
        help="effort in round 0 (default: %(default)g)",
    )
    group.add_argument(
        "--feedback",
        type=str.lower,
        choices=[rule.value for rule in Feedback],
        help="the earlier rounds that jurors respond to (default: the population's, or last)",
    )
    group.add_argument(
        "--effort-family", type=str.lower, choices=FAMILIES, help="shape of the effort function"
    )
    group.add_argument(
        "--effort-rate",
        type=number(MIN_RATE, MAX_RATE),
        metavar="RATE",
        help="how fast effort buys accuracy (the paper's is 1)",
    )
    group.add_argument(
        "--effort-ceiling",
        type=number(0.5, 1),
        metavar="X",
        help="accuracy that unlimited effort approaches (the paper's is 1)",
    )


def population_from(arguments: Namespace, table: Table | None = None) -> Population:
    """The population that the flags describe, falling back on the model that made `table`."""
    effort = {
        key: value
        for key in ("family", "rate", "ceiling")
        if (value := getattr(arguments, f"effort_{key}")) is not None
    }
    if arguments.population is not None:
        if effort:
            raise InputError(
                f"--effort-{next(iter(effort))} and --population both set the effort function. "
                "Drop the flag, and give each class's effort in the population file."
            )
        population = read_population(arguments.population)
    else:
        population = _recorded_population(table)
        if effort:
            population = _with_effort(population, effort)
    if arguments.informed is not None:
        population = population.with_informed_share(arguments.informed)
    if arguments.feedback is not None:
        population = replace(population, feedback=Feedback(arguments.feedback))
    return population


def _recorded_population(table: Table | None) -> Population:
    if table is None:
        return Population.of()
    try:
        if "population" in table.details:
            return population_from_document(table.details["population"])
        if "model" in table.details:
            return Population.of(model=model_from_document(table.details["model"]))
    except InputError as error:
        raise InputError(
            f"The model recorded in table {table.name!r} cannot be used ({error}) "
            "Give one with --population."
        ) from error
    return Population.of()


def _with_effort(population: Population, changes: dict[str, object]) -> Population:
    document = population_document(population)
    for juror_class in document["classes"]:
        juror_class["effort"] |= changes
    return population_from_document(document)
