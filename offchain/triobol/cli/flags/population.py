"""The flags that describe jurors and cases."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from triobol.api.model import population_for
from triobol.cli.flags.values import number, share
from triobol.game.effort import FAMILIES, MAX_RATE, MIN_RATE
from triobol.game.population import (
    DEFAULT_INFORMED_SHARE,
    DEFAULT_INITIAL_EFFORT,
    Feedback,
    Population,
)
from triobol.game.table import Table


def add_population_arguments(parser: ArgumentParser) -> None:
    """The flags that `population_from` reads, and `--initial-effort`."""
    group = parser.add_argument_group(
        "jurors and cases",
        "These default to the model that the table file records, or else to the paper's.",
    )
    group.add_argument(
        "--population",
        type=Path,
        metavar="FILE",
        help="a JSON file that describes the classes of jurors, and how hard the cases are",
    )
    group.add_argument(
        "--informed",
        type=share,
        metavar="RHO",
        help="the share of jurors whom effort leads toward the truth; it misleads the rest "
        f"(default: the population's, or {DEFAULT_INFORMED_SHARE})",
    )
    group.add_argument(
        "--initial-effort",
        type=number(0, 1e9),
        default=DEFAULT_INITIAL_EFFORT,
        metavar="E",
        help="the effort that every juror spends in round 0, before any responds "
        "to the table (default: %(default)g)",
    )
    group.add_argument(
        "--feedback",
        type=str.lower,
        choices=[rule.value for rule in Feedback],
        help="the earlier rounds that jurors respond to (default: the population's, or last)",
    )
    group.add_argument(
        "--effort-family",
        type=str.lower,
        choices=FAMILIES,
        help="the shape of the effort function, which turns effort into accuracy",
    )
    group.add_argument(
        "--effort-rate",
        type=number(MIN_RATE, MAX_RATE),
        metavar="RATE",
        help="how fast effort buys accuracy (the paper's is 1)",
    )
    group.add_argument(
        "--effort-ceiling",
        type=number(0.5, 1),
        metavar="X",
        help="the accuracy that unlimited effort approaches (the paper's is 1)",
    )


def population_values(arguments: Namespace) -> dict[str, Any]:
    """The flags, as the arguments of `population_for`."""
    return {
        "population": arguments.population,
        "informed_share": arguments.informed,
        "feedback": arguments.feedback,
        "effort_family": arguments.effort_family,
        "effort_rate": arguments.effort_rate,
        "effort_ceiling": arguments.effort_ceiling,
    }


def population_from(arguments: Namespace, table: Table | None = None) -> Population:
    return population_for(table, **population_values(arguments))
