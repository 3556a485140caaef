"""`triobol simulate`: follow jurors' best responses to a table, round by round."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from triobol.api.simulate import simulate_table
from triobol.cli.flags import values
from triobol.cli.flags.simulation import add_simulation_arguments, simulation_values
from triobol.cli.render.output import print_json
from triobol.cli.render.progress import counting
from triobol.cli.render.simulate import print_simulation
from triobol.simulate import Engine
from triobol.simulate.engines import DEFAULT_RUNS, MAX_RUNS, MIN_RUNS

# A simulation that ends sooner shows no progress bar.
_QUIET_SECONDS = 1


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("table", type=Path, metavar="TABLE", help="a payment table's file")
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
        help="exact computes the chances, and agent samples them juror by juror; "
        "auto, the default, is exact wherever it can be",
    )
    parser.add_argument(
        "--runs",
        type=values.whole_number(MIN_RUNS, MAX_RUNS),
        default=DEFAULT_RUNS,
        metavar="N",
        help="how many courts the agent engine samples (default: %(default)s)",
    )
    add_simulation_arguments(parser)


def run(arguments: Namespace) -> int:
    done = 0
    with counting("Runs", _QUIET_SECONDS) as progress:

        def advance(runs: int) -> None:
            nonlocal done
            done += runs
            progress(done, arguments.runs)

        found = simulate_table(arguments.table, **simulation_values(arguments), advance=advance)
    if arguments.json:
        print_json(found.document())
    else:
        print_simulation(found, arguments.output)
    return 0
