"""Noticing that the game that is played differs from the one that the user has in mind."""

import math

from triobol.errors import InputError
from triobol.files.populations import recorded_population
from triobol.formatting import percent
from triobol.game.effort import Concave
from triobol.game.population import Population
from triobol.game.table import Table
from triobol.simulate.engines import MAX_POOL

_REMEDY = (
    "To play the table under its own model, leave the population out, and set the informed "
    "share by itself."
)


def effort_mismatch(table: Table, population: Population) -> str | None:
    """A warning, if the population has an effort function that the table does not record."""
    try:
        recorded = recorded_population(table)
    except InputError:
        # Of a Concave function, a table records too little to compare.
        if any(isinstance(each, Concave) for each in population.effort_functions):
            return None
        return (
            f"Table {table.name!r} records a model that cannot be read back, so this population "
            "may not have the effort function that the table was designed for."
        )
    if recorded is None:
        return None
    others = [each for each in population.effort_functions if each not in recorded.effort_functions]
    if not others:
        return None
    return (
        f"Table {table.name!r} was designed for another effort function "
        f"({'; '.join(map(str, recorded.effort_functions))}) than this population's "
        f"({'; '.join(map(str, others))}). The results are for the population's. {_REMEDY}"
    )


def lost_classes(population: Population, pool: int) -> str | None:
    """A warning, if a class that behaves in its own way is too rare to get a juror in the pool."""
    counts = zip(population.classes, population.counts(pool), strict=True)
    lost = [each for each, count in counts if each.share and not count]
    if not lost or population.symmetric_model is not None:
        return None
    names = ", ".join(f"{each.name[:40]!r} ({percent(each.share)})" for each in lost)
    enough = math.ceil(1 / max(min(each.share for each in lost), 1 / MAX_POOL))
    return (
        f"Shares are rounded to whole jurors, and among {pool:,} that leaves out {names}. "
        f"To bring them in, draw each jury from more jurors, as with --pool {enough}."
    )
