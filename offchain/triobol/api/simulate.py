"""Simulating jurors' best responses to a table."""

import warnings
from collections.abc import Callable
from pathlib import Path

from triobol import checks
from triobol.api.model import population_for
from triobol.errors import TriobolWarning
from triobol.files.atomic import check_writable
from triobol.files.overwriting import protecting
from triobol.files.tables import read_table
from triobol.files.tabular.rows import write_rows
from triobol.game.docket import Prior
from triobol.game.population import DEFAULT_INITIAL_EFFORT, DEFAULT_ROUNDS, Feedback, Population
from triobol.game.table import Table
from triobol.simulate import Engine, Simulation, simulate
from triobol.simulate.assumptions import effort_mismatch, lost_classes
from triobol.simulate.engines import DEFAULT_RUNS, MAX_RUNS, MIN_RUNS, checked_course
from triobol.simulate.results import TableSimulation

__all__ = ["Simulation", "TableSimulation", "simulate_table"]


def simulate_table(
    table: Table | Path | str,
    population: Population | Path | str | None = None,
    *,
    informed_share: float | None = None,
    feedback: Feedback | str | None = None,
    effort_family: str | None = None,
    effort_rate: float | None = None,
    effort_ceiling: float | None = None,
    prior: Prior | None = None,
    choices: int | None = None,
    initial_effort: float = DEFAULT_INITIAL_EFFORT,
    rounds: int = DEFAULT_ROUNDS,
    pool: int | None = None,
    engine: str = "auto",
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
    output: Path | str | None = None,
    advance: Callable[[int], None] = lambda runs: None,
) -> TableSimulation:
    """Play round 0 at `initial_effort`, then `rounds` rounds of best responses.

    The jurors are those of `population_for`: by default, the ones that the table records. Each
    jury is drawn from `pool` jurors; by default the same jurors always sit. `engine` is "exact",
    "agent", or "auto" for the exact one wherever it applies. The agent engine samples `runs` courts
    from `seed`, and calls `advance` with the size of each batch that it finishes. `output` gets a
    row for each round.
    """
    course = checked_course(initial_effort, rounds, pool)
    engine = checks.member("engine", engine, Engine)
    runs = checks.whole_number("runs", runs, MIN_RUNS, MAX_RUNS)
    seed = checks.seed(seed)
    checks.callback("advance", advance)
    rows = None if output is None else checks.path("output", output)
    with protecting([table, population], [rows]):
        if rows is not None:
            check_writable(rows)
        if not isinstance(table, Table):
            table = read_table(checks.path("table, unless it is a Table,", table))
        jurors = population_for(
            table,
            population,
            informed_share=informed_share,
            feedback=feedback,
            effort_family=effort_family,
            effort_rate=effort_rate,
            effort_ceiling=effort_ceiling,
            prior=prior,
            choices=choices,
        )
        if population is not None and (mismatch := effort_mismatch(table, jurors)):
            warnings.warn(mismatch, TriobolWarning, stacklevel=2)
        found = simulate(
            table, jurors, **course, engine=engine, runs=runs, seed=seed, advance=advance
        )
        pool = course["pool"] or table.jurors
        if lost := lost_classes(jurors, pool):
            warnings.warn(lost, TriobolWarning, stacklevel=2)
        if rows is not None:
            write_rows(rows, found.rows())
    return TableSimulation(
        **vars(found),
        table=table,
        population=jurors,
        initial_effort=course["initial_effort"],
        pool=pool,
        seed=None if found.runs is None else seed,
    )
