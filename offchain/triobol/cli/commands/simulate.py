"""`triobol simulate`: follow jurors' best responses to a table, round by round."""

import math
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from pathlib import Path

from triobol.cli.flags import values
from triobol.cli.flags.population import population_from
from triobol.cli.flags.simulation import add_play_arguments, ceiling_notice, rounded
from triobol.cli.render.output import console, grid, print_json, progress
from triobol.files.atomic import FORMAT
from triobol.files.populations import population_document
from triobol.files.tables import read_table
from triobol.files.tabular.rows import write_rows
from triobol.game.population import Population
from triobol.game.table import Table
from triobol.simulate import Engine, Simulation, simulate
from triobol.simulate.engines import DEFAULT_RUNS, MAX_RUNS, MIN_RUNS, choose_engine
from triobol.simulate.results import CONFIDENCE, MEASURES
from triobol.text import printable

_FIRST_ROUNDS_SHOWN = 5
_LATER_ROUNDS_SHOWN = 10
# Fewer votes than this are sampled before a progress bar could be read.
_QUICK_VOTES = 5 * 10**7


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("table", type=Path, metavar="TABLE")
    parser.add_argument(
        "-o",
        "--output",
        type=values.output_file,
        metavar="FILE",
        help="write every round as a row of CSV (or .tsv, .xlsx)",
    )
    parser.add_argument(
        "--engine",
        type=str.lower,
        choices=[engine.value for engine in Engine],
        default=Engine.AUTO.value,
        help="auto, the default, is exact wherever that applies, and otherwise samples agents",
    )
    parser.add_argument(
        "--runs",
        type=values.whole_number(MIN_RUNS, MAX_RUNS),
        default=DEFAULT_RUNS,
        metavar="N",
        help="courts that the agent engine samples (default: %(default)s)",
    )
    add_play_arguments(parser)


def run(arguments: Namespace) -> int:
    table = read_table(arguments.table)
    population = population_from(arguments, table)
    pool = arguments.pool or table.jurors
    request = {name: getattr(arguments, name) for name in ("rounds", "pool", "engine", "runs")}
    engine, _ = choose_engine(table.jurors, population, **request)
    slow = engine == Engine.AGENT and arguments.runs * arguments.rounds * pool > _QUICK_VOTES
    with progress("Runs", arguments.runs) if slow else nullcontext(lambda runs: None) as advance:
        found = simulate(
            table,
            population,
            initial_effort=arguments.initial_effort,
            seed=arguments.seed,
            advance=advance,
            **request,
        )
    if arguments.output is not None:
        write_rows(arguments.output, found.rows())
    if arguments.json:
        inputs = {
            "table": table.name,
            "jurors": table.jurors,
            "pool": pool,
            "informed": population.informed_share,
            "initial_effort": arguments.initial_effort,
            "population": population_document(population),
            "seed": None if found.runs is None else arguments.seed,
        }
        print_json({"format": FORMAT, **inputs, **found.describe()})
    else:
        _print(table, population, found, arguments)
    return 0


def _print(table: Table, population: Population, found: Simulation, arguments: Namespace) -> None:
    screen = console()
    pool = arguments.pool or table.jurors
    counts = zip(population.classes, population.counts(pool), strict=True)
    classes = ", ".join(f"{count:,} {printable(each.name)}" for each, count in counts if count)
    drawn = f" drawn from {pool:,}" if pool > table.jurors else ""
    screen.print(f"{printable(table.name)}, for a jury of {table.jurors:,}{drawn}: {classes}")
    sampled = "" if found.runs is None else f" ({found.runs:,} runs, seed {arguments.seed})"
    screen.print(f"Engine: {found.engine}{sampled}, because {found.reason}.")
    rounds = grid("round", "verdict right", "votes right", "effort", "cost", "anyone works")
    for number in _rounds_shown(found.rounds):
        values = (getattr(found, name)[number] for name in MEASURES)
        rounds.add_row(str(number), *map(rounded, values))
    screen.print("", rounds, "", sep="\n")
    screen.print("Effort is a seat's and cost the whole jury's, both in units of effort.")
    for name, label in (("final", "in the last round"), ("mean", "on average, from round 1 on")):
        line = f"Chance of a correct verdict {label}: {getattr(found, name):.4f}"
        if interval := found.intervals.get(name):
            line += f" ({CONFIDENCE:.0%} interval {interval.low:.4f} to {interval.high:.4f})"
        screen.print(line)
    if found.verdict_ceiling < 1:
        screen.print(ceiling_notice(found.verdict_ceiling, found.verdict_ceiling))
    if arguments.output is not None:
        screen.print(f"Wrote {printable(str(arguments.output))}.")


def _rounds_shown(rounds: int) -> list[int]:
    step = math.ceil(rounds / _LATER_ROUNDS_SHOWN) if rounds > 2 * _LATER_ROUNDS_SHOWN else 1
    return sorted({*range(min(rounds, _FIRST_ROUNDS_SHOWN)), *range(0, rounds, step), rounds})
