"""What `simulate` and `sweep` share."""

import math
from argparse import ArgumentParser

from triobol.cli.flags import values
from triobol.cli.flags.population import add_population_arguments
from triobol.game.population import DEFAULT_ROUNDS
from triobol.simulate.engines import MAX_POOL, MAX_ROUNDS


def add_play_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--rounds",
        type=values.whole_number(1, MAX_ROUNDS),
        default=DEFAULT_ROUNDS,
        metavar="R",
        help="rounds of best responses, after round 0 (default: %(default)s)",
    )
    parser.add_argument(
        "--pool",
        type=values.whole_number(1, MAX_POOL),
        metavar="M",
        help="draw each jury from this many jurors (default: the same jurors always sit)",
    )
    parser.add_argument(
        "--seed", type=values.seed, default=0, metavar="S", help="for sampling (default: 0)"
    )
    add_population_arguments(parser)


def ceiling_notice(lowest: float, highest: float) -> str:
    ends = dict.fromkeys(f"{end:.4f}" for end in (lowest, highest))
    return (
        "Some cases mislead everyone, so no table or jury size passes a verdict accuracy of "
        f"{' to '.join(ends)}."
    )


def rounded(value: float | None) -> str:
    if value is None or math.isnan(value):
        return "-"
    return f"{round(value, 4) + 0:.4f}" if abs(value) < 1e6 else f"{value:.4e}"
