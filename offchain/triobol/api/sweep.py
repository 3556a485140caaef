"""Simulations over a grid, and the paper's experiments."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from triobol import checks
from triobol.api.model import population_for
from triobol.design import design
from triobol.design.request import DEFAULT_MARGIN, MAX_MARGIN
from triobol.errors import InputError, TriobolWarning
from triobol.files.overwriting import protecting
from triobol.files.populations import read_population
from triobol.game.docket import Prior
from triobol.game.population import DEFAULT_INITIAL_EFFORT, DEFAULT_ROUNDS, Feedback, Population
from triobol.simulate.assumptions import effort_mismatch
from triobol.simulate.engines import DEFAULT_RUNS, MAX_RUNS, MIN_RUNS, checked_course
from triobol.simulate.paper.reproduction import Reproduction, reproduce
from triobol.simulate.sweep.axes import Axis, read_axes
from triobol.simulate.sweep.evaluators import (
    CHAIN,
    DEFAULT_GAMES,
    ENGINES,
    MAX_GAMES,
    MIN_GAMES,
    PLOTTED_MEASURES,
    Evaluator,
    Simulator,
)
from triobol.simulate.sweep.jobs import Sweep
from triobol.simulate.sweep.recipes import RULES, recipe_for, rule_settings
from triobol.simulate.sweep.results import SweepResult
from triobol.simulate.sweep.scenario import Recipe, Scenario
from triobol.simulate.sweep.sources import Tables, gather_tables
from triobol.simulate.sweep.storage import SweepFiles, run_to_files
from triobol.simulate.sweep.workers import WorkerError, choose_workers

__all__ = ["Reproduction", "SweepResult", "WorkerError", "reproduce_paper", "sweep_tables"]


def sweep_tables(
    tables: Tables | None = None,
    vary: Mapping[str, Iterable[Any]] | Sequence[str] = (),
    *,
    rule: str | None = None,
    jurors: int | None = None,
    award: float | None = None,
    loss: float | None = None,
    fee: float | None = None,
    stake: float | None = None,
    target: float | None = None,
    margin: float | None = None,
    population: Population | Path | str | None = None,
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
    runs: int | None = None,
    seed: int = 0,
    output: Path | str | None = None,
    plot: Path | str | None = None,
    measure: str = "final",
    restart: bool = False,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    notify: Callable[[str], None] = lambda message: None,
) -> SweepResult:
    """Simulate every cell of a grid with one or two axes.

    `tables` is a table, a file or a folder, a list of them, or a mapping from names to tables;
    several make an axis. Or else `rule` makes a table for each cell, from `jurors` to `margin`.
    `vary` maps each parameter to its values, as a list or as "FIRST:LAST:STEP". `population` to
    `seed` are as in `simulate_table`, and `engine` may also be "chain".

    `output` gets a row for each cell, and lets an interrupted sweep resume. The cells are computed
    in this process, in `workers` processes (None is one for each core), or by a Dask `scheduler`.
    `progress` gets the cells done and their total, and `notify` a sentence now and then.
    """
    axes = read_axes(vary)
    course = checked_course(initial_effort, rounds, pool)
    evaluator = _evaluator(engine, runs, seed)
    running: dict[str, Any] = {
        "measure": checks.one_of("measure", measure, PLOTTED_MEASURES),
        "restart": checks.flag("restart", restart),
        "progress": checks.callback("progress", progress),
        "notify": checks.callback("notify", notify),
        "workers": choose_workers(workers, scheduler, notify),
    }
    files = SweepFiles.of(_optional_path("output", output), _optional_path("plot", plot))
    population_file = Path(population) if isinstance(population, str | PathLike) else None
    playing = partial(
        population_for,
        population=population if population_file is None else read_population(population_file),
        informed_share=informed_share,
        feedback=feedback,
        effort_family=effort_family,
        effort_rate=effort_rate,
        effort_ceiling=effort_ceiling,
        prior=prior,
        choices=choices,
    )
    terms = {"award": award, "loss": loss, "fee": fee, "stake": stake}
    settings = {"jurors": jurors, **terms, "target": target, "margin": margin}
    inputs = [population_file]
    if rule is not None:
        if tables is not None:
            raise InputError("Sweep either table files or a --rule, not both at once.")
        base = Scenario(_recipe(rule, settings, axes, playing()), playing(), **course)
        varied = any(axis.name == "jurors" for axis in axes)
        title = f"{rule.strip().capitalize()} tables" + ("" if varied else f", {jurors:,} jurors")
    else:
        if given := [name for name, value in settings.items() if value is not None]:
            raise InputError(f"--{given[0]} is a setting of --rule. A table is swept as it is.")
        sources = gather_tables(() if tables is None else tables, population_file, files.rows)
        bases = {
            name: Scenario(table, playing(table), **course)
            for name, table in sources.tables.items()
        }
        base = next(iter(bases.values()))
        if population is not None:
            found = (effort_mismatch(table, base.population) for table in sources.tables.values())
            if mismatch := next(filter(None, found), None):
                warnings.warn(mismatch, TriobolWarning, stacklevel=2)
        axes = (Axis.of_tables(bases), *axes) if sources.make_axis else axes
        title = sources.title
        inputs += sources.files
    with protecting(inputs, [files.rows, files.plot, files.journal]):
        return run_to_files(Sweep(base, axes, evaluator), files=files, title=title, **running)


def reproduce_paper(
    folder: Path | str | None = None,
    *,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Reproduction:
    """Compute the paper's experiments exactly, and write their data and figures to `folder`."""
    checks.callback("progress", progress)
    return reproduce(_optional_path("folder", folder), design, progress)


def _optional_path(name: str, value: object) -> Path | None:
    return None if value is None else checks.path(name, value)


def _recipe(
    rule: str, given: Mapping[str, Any], axes: Sequence[Axis], population: Population
) -> Recipe:
    rule = checks.one_of("rule", rule, RULES)
    varied = {axis.name: axis.values for axis in axes}
    settings = rule_settings(rule, given, varied)
    if "margin" in settings:
        settings["margin"] = settings["margin"] or DEFAULT_MARGIN
        if (largest := max(varied.get("margin", [settings["margin"]]))) > MAX_MARGIN:
            raise InputError(f"A margin is at most {MAX_MARGIN:g}, not {largest:g}.")
    return recipe_for(rule, settings, population, design)


def _evaluator(engine: object, runs: object, seed: object) -> Evaluator:
    name = checks.one_of("engine", engine, ENGINES)
    if name != CHAIN:
        runs = DEFAULT_RUNS if runs is None else runs
        return Simulator(
            name, checks.whole_number("runs", runs, MIN_RUNS, MAX_RUNS), checks.seed(seed)
        )
    games = checks.whole_number(
        "runs", DEFAULT_GAMES if runs is None else runs, MIN_GAMES, MAX_RUNS
    )
    if games > MAX_GAMES:
        raise InputError(f"A cell has at most {MAX_GAMES:,} games on chain, not {games:,}.")
    # Imported here, so that no other sweep loads web3.
    from triobol.bots.sweep_engine import ChainGames

    return ChainGames(games, checks.seed(seed))
