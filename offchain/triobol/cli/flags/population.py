"""The flags that describe jurors and cases."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from triobol.api.model import population_for
from triobol.cli.flags.values import number, share, whole_number
from triobol.errors import InputError
from triobol.game.docket import MAX_CHOICES, check_prior
from triobol.game.effort import FAMILIES, MAX_RATE, MIN_RATE
from triobol.game.population import (
    DEFAULT_INFORMED_SHARE,
    DEFAULT_INITIAL_EFFORT,
    Feedback,
    Population,
)
from triobol.game.table import Table


def prior(text: str) -> tuple[float, ...]:
    try:
        return check_prior(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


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
        "--prior",
        type=prior,
        metavar="P",
        help="the share of cases in which choice 1 is right, or one share for each choice, as in "
        "0.6,0.3,0.1 (default: the one that the population or table records, or equal shares)",
    )
    group.add_argument(
        "--choices",
        type=whole_number(2, MAX_CHOICES),
        metavar="M",
        help=f"how many choices a dispute has, from 2 to {MAX_CHOICES} (default: as many as the "
        "prior, population or table has, or 2)",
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
    docket = {"prior": arguments.prior, "choices": arguments.choices}
    return {
        **{name: value for name, value in docket.items() if value is not None},
        "population": arguments.population,
        "informed_share": arguments.informed,
        "feedback": arguments.feedback,
        "effort_family": arguments.effort_family,
        "effort_rate": arguments.effort_rate,
        "effort_ceiling": arguments.effort_ceiling,
    }


def population_from(arguments: Namespace, table: Table | None = None) -> Population:
    return population_for(table, **population_values(arguments))
