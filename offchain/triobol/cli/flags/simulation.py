"""The flags that `simulate` and `sweep` share."""

from argparse import ArgumentParser, Namespace
from typing import Any

from triobol.cli.flags import values
from triobol.cli.flags.population import add_population_arguments, population_values
from triobol.game.population import DEFAULT_ROUNDS
from triobol.simulate.engines import MAX_POOL, MAX_ROUNDS

_NAMES = ("initial_effort", "rounds", "pool", "engine", "runs", "seed", "output")


def add_simulation_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--rounds",
        type=values.whole_number(1, MAX_ROUNDS),
        default=DEFAULT_ROUNDS,
        metavar="R",
        help="how many times jurors respond to earlier votes, after round 0 (default: %(default)s)",
    )
    parser.add_argument(
        "--pool",
        type=values.whole_number(1, MAX_POOL),
        metavar="M",
        help="draw each jury from this many jurors (default: the same jurors always sit)",
    )
    parser.add_argument(
        "--seed",
        type=values.seed,
        default=0,
        metavar="S",
        help="the same seed gives the same sampled results (default: 0)",
    )
    add_population_arguments(parser)


def simulation_values(arguments: Namespace) -> dict[str, Any]:
    """The arguments that `simulate_table` and `sweep_tables` have in common."""
    return population_values(arguments) | {name: getattr(arguments, name) for name in _NAMES}
