"""Noticing that a table is played under another effort function than it was designed for."""

from triobol.errors import InputError
from triobol.files.populations import recorded_population
from triobol.game.effort import Concave
from triobol.game.population import Population
from triobol.game.table import Table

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
