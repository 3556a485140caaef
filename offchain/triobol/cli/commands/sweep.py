"""`triobol sweep`: simulate over a grid of one or two parameters, or over a folder of tables."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from triobol.cli.commands.sweep_tables import (
    add_table_arguments,
    read_tables,
    recipe_from,
    table_names,
)
from triobol.cli.flags import values
from triobol.cli.flags.population import population_from
from triobol.cli.flags.simulation import add_play_arguments, ceiling_notice, rounded
from triobol.cli.render.output import console, grid, notice, print_json, progress
from triobol.errors import ImpossibleError, InputError
from triobol.files.atomic import FORMAT, check_writable
from triobol.files.overwriting import protecting
from triobol.files.tabular.rows import write_rows
from triobol.game.table import Table
from triobol.simulate.engines import DEFAULT_RUNS, MAX_RUNS
from triobol.simulate.results import CONFIDENCE, Engine
from triobol.simulate.sweep.axes import Axis
from triobol.simulate.sweep.evaluators import SWEPT_MEASURES, Evaluator, Simulator
from triobol.simulate.sweep.jobs import Sweep
from triobol.simulate.sweep.journal import Entry, Journal
from triobol.simulate.sweep.parameters import CLASS_SHARE, PARAMETERS
from triobol.simulate.sweep.results import SweepResult
from triobol.simulate.sweep.scenario import Recipe, Scenario
from triobol.simulate.sweep.workers import (
    MAX_WORKERS,
    Workers,
    local_cores,
    on_cluster,
    on_local_cores,
)
from triobol.text import printable

CHAIN = "chain"
DEFAULT_GAMES = 10
MAX_GAMES = 1000
_SHOWN_ROWS = 24


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--vary",
        type=_axis,
        action="append",
        default=[],
        metavar="NAME=VALUES",
        help="an axis, such as informed=0:1:0.05 (first, last, step) or rounds=10,50,100. "
        f"NAME is one of {', '.join(PARAMETERS)}, {CLASS_SHARE}CLASS",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=values.output_file,
        metavar="FILE",
        help="write a row for each cell as CSV (or .tsv, .xlsx); lets an interrupted sweep resume",
    )
    parser.add_argument(
        "--plot",
        type=values.plot_file,
        metavar="FILE",
        help="a .png, .svg or .pdf file for the plot (default: a .png beside the output)",
    )
    parser.add_argument(
        "--measure",
        type=str.lower,
        choices=SWEPT_MEASURES,
        default="final",
        help="what the plot shows (default: %(default)s)",
    )
    parser.add_argument("--restart", action="store_true", help="discard unfinished results")
    parser.add_argument(
        "--engine",
        type=str.lower,
        choices=[*map(str, Engine), CHAIN],
        default=Engine.AUTO.value,
        help="as in 'triobol simulate'; chain lets bots play on an in-process chain",
    )
    parser.add_argument(
        "--runs",
        type=values.whole_number(2, MAX_RUNS),
        metavar="N",
        help=f"for each sampled cell (default: {DEFAULT_RUNS}, or {DEFAULT_GAMES} games on chain)",
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers",
        type=values.whole_number(1, MAX_WORKERS),
        metavar="N",
        help="local processes (default: one for each core)",
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_table_arguments(parser)
    add_play_arguments(parser)


def run(arguments: Namespace) -> int:
    output, plot = arguments.output, arguments.plot
    # A device, such as /dev/stdout, gets no files beside it.
    stored = output is not None and (output.is_file() or not output.exists())
    if stored:
        plot = plot or output.with_suffix(".png")
        if plot.resolve() == output.resolve():
            raise InputError(f"{output} cannot hold both rows and a plot. End --output in .csv.")
        check_writable(plot)
    tables = {} if arguments.rule else read_tables(arguments)
    with protecting(tables, [output, plot]):
        pass
    sweep = _sweep(arguments, tables)
    journal = Journal(output.with_name(f"{output.name}.partial"), sweep) if stored else None
    result = _compute(arguments, sweep, journal)
    if not result.engines:
        if journal:
            journal.discard()
        raise ImpossibleError(
            "No table meets the design in any cell. 'triobol design' with one cell's settings "
            "says why."
        )
    if output is not None:
        write_rows(output, [result.header, *result.rows()])
    if plot is not None:
        # Imported here, because Matplotlib takes longer to load than most sweeps take to run.
        from triobol.simulate.sweep.figures import draw_sweep

        draw_sweep(plot, _title(arguments, tables), result, arguments.measure)
    if journal:
        journal.discard()
    written = [str(path) for path in (output, plot) if path is not None]
    if arguments.json:
        print_json({"format": FORMAT, **result.describe(), "files": written})
    else:
        _print(result, written, shorten=output is not None)
    return 0


def _axis(text: str) -> Axis:
    try:
        return Axis.parse(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def _sweep(arguments: Namespace, tables: dict[Path, Table]) -> Sweep:
    def scenario(source: Table | Recipe) -> Scenario:
        population = population_from(arguments, source if isinstance(source, Table) else None)
        return Scenario(
            source, population, arguments.initial_effort, arguments.rounds, arguments.pool
        )

    axes = tuple(arguments.vary)
    if arguments.rule:
        bases = [scenario(recipe_from(arguments, {axis.name: axis.values for axis in axes}))]
    else:
        bases = [scenario(table) for table in tables.values()]
    if len(tables) > 1 or any(path.is_dir() for path in arguments.tables):
        axes = (Axis.of_tables(dict(zip(table_names(tables), bases, strict=True))), *axes)
    return Sweep(bases[0], axes, _evaluator(arguments))


def _evaluator(arguments: Namespace) -> Evaluator:
    if arguments.engine != CHAIN:
        return Simulator(arguments.engine, arguments.runs or DEFAULT_RUNS, arguments.seed)
    games = arguments.runs or DEFAULT_GAMES
    if games > MAX_GAMES:
        raise InputError(f"A cell has at most {MAX_GAMES:,} games on chain, not {games:,}.")
    # Imported here, so that no other sweep loads web3.
    from triobol.bots.sweep_engine import ChainGames

    return ChainGames(games, arguments.seed)


def _compute(arguments: Namespace, sweep: Sweep, journal: Journal | None) -> SweepResult:
    workers: Workers = partial(on_local_cores, workers=arguments.workers or local_cores())
    if arguments.scheduler is not None:
        workers = partial(on_cluster, address=arguments.scheduler, notify=notice)
    result = SweepResult(sweep)
    if journal:
        check_writable(journal.path)
        if arguments.restart:
            journal.discard()
        result.add(*journal.read())
    if result.done.any():
        notice(f"Resuming: {result.done.sum():,} of {sweep.size:,} cells are done.")
    try:
        with progress("Cells", sweep.size) as advance:

            def record(entry: Entry) -> None:
                if journal:
                    journal.add(entry)
                advance(len(entry.cells))

            advance(int(result.done.sum()))
            result.fill(workers, record)
    except BaseException:
        if journal and journal.path.exists():
            notice(f"Finished cells are kept in {journal.path}. The same command resumes.")
        raise
    return result


def _title(arguments: Namespace, tables: dict[Path, Table]) -> str:
    if arguments.rule:
        varied = any(axis.name == "jurors" for axis in arguments.vary)
        size = "" if varied else f", {arguments.jurors:,} jurors"
        return f"{arguments.rule.capitalize()} tables{size}"
    first, *others = tables.values()
    return f"{len(tables):,} tables" if others else f"{first.name}, {first.jurors:,} jurors"


def _print(result: SweepResult, written: Sequence[str], *, shorten: bool) -> None:
    screen = console()
    names = [axis.name for axis in result.axes]
    sampled = set(result.engines) != {Engine.EXACT}
    interval = [f"{CONFIDENCE:.0%} interval of final"] * sampled
    listing = grid(*map(printable, names), *SWEPT_MEASURES, *interval, left=len(names))
    rows = list(result.rows())
    if shorten and len(rows) > _SHOWN_ROWS:
        rows = []
    for row in rows:
        cell = dict(zip(result.header, row, strict=True))
        ends = "exact" if cell["final_low"] is None else "{final_low:.4f} to {final_high:.4f}"
        listing.add_row(
            *(printable(str(cell[name])) for name in names),
            *(rounded(cell[name]) for name in SWEPT_MEASURES),
            *["-" if cell["engine"] is None else ends.format_map(cell)] * sampled,
        )
    if rows:
        screen.print(listing, "", sep="\n")
    engines = ", ".join(f"{count:,} {name}" for name, count in sorted(result.engines.items()))
    screen.print(f"Cells by engine: {engines}.")
    if empty := result.done.size - result.engines.total():
        screen.print(f"Cells left empty, because no table meets the design: {empty:,}.")
    ceilings = result["verdict_ceiling"]
    if np.nanmin(ceilings) < 1:
        screen.print(ceiling_notice(np.nanmin(ceilings), np.nanmax(ceilings)))
    if written:
        screen.print(f"Wrote {printable(' and '.join(written))}.")
