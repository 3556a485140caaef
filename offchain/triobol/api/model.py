"""Jurors, cases and effort: what every analysis assumes."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from triobol import checks
from triobol.errors import ChainError, ImpossibleError, InputError, TriobolError, TriobolWarning
from triobol.files.populations import (
    population_document,
    population_from_document,
    read_population,
    recorded_docket,
    recorded_population,
    write_population,
)
from triobol.game.difficulty import Difficulty
from triobol.game.docket import Docket, Prior, check_choices, check_prior, prior_mismatch
from triobol.game.effort import FAMILIES, Concave, Exponential, Hyperbolic
from triobol.game.model import Model
from triobol.game.population import Bribe, Feedback, JurorClass, Population
from triobol.game.table import Table

__all__ = [
    "Bribe",
    "ChainError",
    "Concave",
    "Difficulty",
    "Exponential",
    "Feedback",
    "Hyperbolic",
    "ImpossibleError",
    "InputError",
    "JurorClass",
    "Model",
    "Population",
    "TriobolError",
    "TriobolWarning",
    "population_for",
    "read_population",
    "write_population",
]


def population_for(
    table: Table | None = None,
    population: Population | Path | str | None = None,
    *,
    informed_share: float | None = None,
    feedback: Feedback | str | None = None,
    effort_family: str | None = None,
    effort_rate: float | None = None,
    effort_ceiling: float | None = None,
    prior: Prior | None = None,
    choices: int | None = None,
) -> Population:
    """The population or its file, or else the one that `table` records, or else the paper's.

    The other arguments change it, as the flags of the same names do. The prior and the number of
    choices come from the arguments, or else from the population, or else from the table.
    """
    if table is not None:
        checks.instance("table", table, Table)
    if effort_family is not None:
        effort_family = checks.one_of("effort_family", effort_family, FAMILIES)
    if effort_rate is not None:
        effort_rate = checks.number("effort_rate", effort_rate)
    if effort_ceiling is not None:
        effort_ceiling = checks.number("effort_ceiling", effort_ceiling)
    changes = {"family": effort_family, "rate": effort_rate, "ceiling": effort_ceiling}
    effort = {key: value for key, value in changes.items() if value is not None}
    if population is None:
        chosen = (None if table is None else recorded_population(table)) or Population.of()
        if effort:
            chosen = _with_effort(chosen, effort)
    elif effort:
        raise InputError(
            f"--effort-{next(iter(effort))} and --population both set the effort function. "
            "Drop the flag, and give each class's effort in the population file."
        )
    elif isinstance(population, Population):
        chosen = population
    elif isinstance(population, str | PathLike):
        chosen = read_population(population)
    else:
        raise InputError(
            "population must be a Population or its file's path, not of type "
            f"{type(population).__name__}. Make one with Population.of(informed_share, model)."
        )
    if informed_share is not None:
        chosen = chosen.with_informed_share(informed_share)
    if feedback is not None:
        chosen = replace(chosen, feedback=checks.member("feedback", feedback, Feedback))
    chosen = _with_docket(
        chosen, Docket() if table is None else recorded_docket(table), prior, choices
    )
    if table is not None:
        table.check_serves(chosen.choices)
    return chosen


def _with_docket(
    population: Population, recorded: Docket, prior: Prior | None, choices: int | None
) -> Population:
    if choices is not None:
        choices = check_choices(choices)
    if prior is not None:
        shares = check_prior(prior)
        if choices not in (None, len(shares)):
            raise prior_mismatch(shares, choices)
        return population.with_prior(shares)
    if population.prior is None and population.choices in (2, recorded.choices):
        population = replace(population, prior=recorded.prior, choices=recorded.choices)
    if choices is None:
        return population
    if choices != population.choices and population.is_lopsided:
        raise prior_mismatch(population.shares, choices)
    return population.with_choices(choices)


def _with_effort(population: Population, changes: Mapping[str, object]) -> Population:
    document = population_document(population)
    for juror_class in document["classes"]:
        juror_class["effort"] |= changes
    return replace(population_from_document(document), **population.docket_fields)
