"""`triobol audit`: check tables, or a deployed court, before money depends on them."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import Any

from triobol.audit import Severity, audit
from triobol.audit.attacks.multiple_seats import DEFAULT_HOLDER_SEATS, MAX_HOLDER_SEATS
from triobol.audit.court import Review, audit_court
from triobol.audit.findings import any_as_grave
from triobol.audit.render.document import review_document
from triobol.audit.render.page import render_page
from triobol.cli.flags import values
from triobol.cli.flags.court import add_court_arguments, inspect_court
from triobol.cli.flags.population import add_population_arguments, population_from
from triobol.cli.render.audit import print_review
from triobol.cli.render.output import notice, print_json
from triobol.errors import InputError
from triobol.files.atomic import write_text
from triobol.files.tables import read_table
from triobol.game.population import DEFAULT_ROUNDS
from triobol.simulate.engines import MAX_ROUNDS

MAX_TABLES = 100


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "tables", nargs="*", type=Path, metavar="TABLE", help="several are shown side by side"
    )
    parser.add_argument(
        "--target",
        type=values.accuracy,
        metavar="X",
        help="the vote accuracy that the table is meant for (default: the one in its file)",
    )
    parser.add_argument(
        "--unit",
        type=values.positive_amount,
        metavar="AMOUNT",
        help="what a unit of effort is worth, such as 0.01ether: rounds the table to wei",
    )
    parser.add_argument(
        "--fail-on",
        type=str.lower,
        choices=[severity.value for severity in Severity],
        default=Severity.ERROR.value,
        help="exit 1 on a finding at least this grave (default: %(default)s)",
    )
    parser.add_argument(
        "--html", type=values.output_file, metavar="FILE", help="also write the report as one page"
    )
    _add_assumptions(parser)
    add_population_arguments(parser)
    add_court_arguments(parser, required=False)


def _add_assumptions(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("further assumptions")
    group.add_argument(
        "--rounds",
        type=values.whole_number(1, MAX_ROUNDS),
        default=DEFAULT_ROUNDS,
        metavar="R",
        help="how long to follow repeated play (default: %(default)s)",
    )
    group.add_argument(
        "--gas-cost",
        type=values.number(0, 1e30),
        metavar="G",
        help="a juror's gas for one dispute, in units of effort (default: as designed, or 0)",
    )
    group.add_argument(
        "--absence-penalty",
        type=values.amount,
        metavar="AMOUNT",
        help="with --unit: what a hidden vote loses beyond the table's worst loss (default: 0)",
    )
    group.add_argument(
        "--holder-seats",
        type=values.whole_number(1, MAX_HOLDER_SEATS),
        default=DEFAULT_HOLDER_SEATS,
        metavar="S",
        help="the most seats that one person is supposed to hold (default: %(default)s)",
    )


def run(arguments: Namespace) -> int:
    _check_request(arguments)
    fail_on = Severity(arguments.fail_on)
    review = _review_tables(arguments) if arguments.court is None else _review_court(arguments)
    if arguments.html is not None:
        write_text(arguments.html, render_page(review, fail_on))
    if arguments.json:
        print_json(review_document(review, fail_on))
    else:
        print_review(review, fail_on)
    if arguments.html is not None:
        notice(f"Wrote {arguments.html}.")
    return int(any_as_grave(review.findings, fail_on))


def _check_request(arguments: Namespace) -> None:
    if arguments.court is not None:
        if arguments.tables:
            raise InputError("Audit either table files or a --court, not both at once.")
        if arguments.absence_penalty is not None:
            raise InputError("A court has its own absence penalty. Drop --absence-penalty.")
    elif not arguments.tables:
        raise InputError("Name a table file, or a deployed court with --court ADDRESS.")
    elif arguments.rpc_url is not None or arguments.chain is not None:
        raise InputError("Table files need no node. Drop --rpc-url and --chain, or use --court.")
    if len(arguments.tables) > MAX_TABLES:
        raise InputError(
            f"Audit at most {MAX_TABLES} tables at once, not {len(arguments.tables):,}."
        )


def _options(arguments: Namespace) -> dict[str, Any]:
    names = ("target", "gas_cost", "initial_effort", "rounds", "holder_seats")
    return {"unit_wei": arguments.unit, **{name: getattr(arguments, name) for name in names}}


def _review_tables(arguments: Namespace) -> Review:
    # All are read before any is audited, so that a bad file is refused at once.
    tables = [read_table(path) for path in arguments.tables]
    populations = [population_from(arguments, table) for table in tables]
    settings = {"absence_penalty_wei": arguments.absence_penalty or 0, **_options(arguments)}
    return Review(
        tuple(
            audit(table, population=population, **settings)
            for table, population in zip(tables, populations, strict=True)
        )
    )


def _review_court(arguments: Namespace) -> Review:
    found = inspect_court(arguments)
    return audit_court(
        found.court,
        details=found.table_details,
        population_for=partial(population_from, arguments),
        creation_verified=found.creation_verified,
        **_options(arguments) | {"unit_wei": arguments.unit or found.unit_wei},
    )
