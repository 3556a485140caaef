"""`triobol sweep`: simulate over a grid of one or two parameters, or over a folder of tables."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from triobol.api.sweep import sweep_tables
from triobol.cli.flags import values
from triobol.cli.flags.simulation import add_simulation_arguments, simulation_values
from triobol.cli.render.output import notice, print_json
from triobol.cli.render.progress import counting
from triobol.cli.render.simulate import print_sweep
from triobol.design.request import MAX_MARGIN
from triobol.game.table import MAX_PAYMENT
from triobol.simulate.engines import DEFAULT_RUNS, MAX_RUNS
from triobol.simulate.sweep.evaluators import DEFAULT_GAMES, ENGINES, MIN_GAMES, PLOTTED_MEASURES
from triobol.simulate.sweep.parameters import CLASS_SHARE, PARAMETERS
from triobol.simulate.sweep.recipes import RULES
from triobol.simulate.sweep.workers import MAX_WORKERS

_PAYMENTS = {
    "award": "what the majority gets, under threshold (each) or award-loss (in all)",
    "loss": "what the minority loses in all, under award-loss",
    "fee": "a seat's fee, under kleros",
    "stake": "a seat's stake at risk, under kleros",
}
_RULE_FLAGS = ("rule", "jurors", *_PAYMENTS, "target", "margin")
_RUNNING_FLAGS = ("plot", "measure", "restart", "workers", "scheduler")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "tables",
        nargs="*",
        type=Path,
        metavar="TABLE",
        help="a table file; several files, or a folder of them, make an axis",
    )
    parser.add_argument(
        "--vary",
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
        choices=PLOTTED_MEASURES,
        default="final",
        help="what the plot shows; worst is final for the true label that fares worst "
        "(default: %(default)s)",
    )
    parser.add_argument(
        "--restart", action="store_true", help="start again, and discard an interrupted sweep"
    )
    parser.add_argument(
        "--engine",
        type=str.lower,
        choices=ENGINES,
        default="auto",
        help="as in 'triobol simulate'; chain lets bots play on eth-tester",
    )
    parser.add_argument(
        "--runs",
        type=values.whole_number(MIN_GAMES, MAX_RUNS),
        metavar="N",
        help=f"how many courts each sampled cell plays (default: {DEFAULT_RUNS}, "
        f"or {DEFAULT_GAMES} on chain)",
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers",
        type=values.whole_number(1, MAX_WORKERS),
        metavar="N",
        help="how many local processes to use (default: one for each core)",
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    _add_rule_arguments(parser)
    add_simulation_arguments(parser)


def run(arguments: Namespace) -> int:
    with counting("Cells") as progress:
        result = sweep_tables(
            arguments.tables or None,
            arguments.vary,
            **{name: getattr(arguments, name) for name in (*_RULE_FLAGS, *_RUNNING_FLAGS)},
            **simulation_values(arguments),
            progress=progress,
            notify=notice,
        )
    if arguments.json:
        print_json(result.document())
    else:
        print_sweep(result, shorten=arguments.output is not None)
    return 0


def _add_rule_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(
        "tables made for each cell",
        "Use these instead of TABLE. They mean what they do in 'triobol table' and "
        "'triobol design'. Give each setting as a flag, or vary it.",
    )
    group.add_argument("--rule", type=str.lower, choices=RULES, help="how the tables are made")
    group.add_argument("--jurors", type=values.jury_size, metavar="N", help="the jury's size")
    for payment, meaning in _PAYMENTS.items():
        group.add_argument(f"--{payment}", type=values.number(0, MAX_PAYMENT), help=meaning)
    group.add_argument(
        "--target", type=values.accuracy, metavar="X", help="the vote accuracy to design for"
    )
    group.add_argument(
        "--margin",
        type=values.number(1, MAX_MARGIN),
        help="what a unit of effort returns at the target, under paper-relaxed",
    )
