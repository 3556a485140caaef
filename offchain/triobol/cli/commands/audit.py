"""`triobol audit`: check tables, or a deployed court, before money depends on them."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from triobol.amounts import parse_units
from triobol.api.audit import Review, Severity, audit_court, audit_tables
from triobol.audit.attacks.multiple_seats import DEFAULT_HOLDER_SEATS, MAX_HOLDER_SEATS
from triobol.cli.flags import values
from triobol.cli.flags.court import add_court_arguments, court_from
from triobol.cli.flags.population import add_population_arguments, population_values
from triobol.cli.render.audit import print_review
from triobol.cli.render.output import notice, print_json
from triobol.errors import InputError
from triobol.game.population import DEFAULT_ROUNDS
from triobol.game.table import MAX_PAYMENT
from triobol.simulate.engines import MAX_ROUNDS

_SAME_IN_THE_API = (
    "fail_on",
    "html",
    "target",
    "gas_cost",
    "initial_effort",
    "rounds",
    "holder_seats",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "tables",
        nargs="*",
        type=Path,
        metavar="TABLE",
        help="a payment table's file; name several to compare them side by side",
    )
    parser.add_argument(
        "--target",
        type=values.number(0, 1, exclusive=True),
        metavar="X",
        help="the chance of a right vote that the table is meant to bring about "
        "(default: the one in its file)",
    )
    parser.add_argument(
        "--unit",
        type=values.positive_amount,
        metavar="AMOUNT",
        help="what a unit of effort (a fixed amount of work) costs a juror, such as 0.01ether; "
        "the table is then rounded to wei, and amounts are shown in ether",
    )
    parser.add_argument(
        "--fail-on",
        type=str.lower,
        choices=[severity.value for severity in Severity],
        default=Severity.ERROR.value,
        help="fail, with exit status 1, on a finding this serious or worse (default: %(default)s)",
    )
    parser.add_argument(
        "--html",
        type=values.output_file,
        metavar="FILE",
        help="also write the report as a web page, with charts",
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
        help="how many rounds of repeated play to follow; each is one dispute "
        "(default: %(default)s)",
    )
    group.add_argument(
        "--gas-cost",
        type=values.number(0, MAX_PAYMENT),
        metavar="G",
        help="what a juror spends on gas in one dispute, in units of effort "
        "(default: what the table was designed for, or 0)",
    )
    group.add_argument(
        "--gas-price",
        type=values.amount,
        metavar="AMOUNT",
        help="the price of gas, such as 20gwei; with --unit, it sets --gas-cost from the gas that "
        "a commit and a reveal use",
    )
    group.add_argument(
        "--absence-penalty",
        type=_amount_or_units,
        metavar="AMOUNT",
        help="what a juror who does not reveal her vote loses on top of the table's worst loss, "
        "such as 2units, or 0.02ether with --unit (default: 0)",
    )
    group.add_argument(
        "--holder-seats",
        type=values.whole_number(1, MAX_HOLDER_SEATS),
        default=DEFAULT_HOLDER_SEATS,
        metavar="S",
        help="look for attacks by one person with up to this many seats (default: %(default)s)",
    )


def _amount_or_units(text: str) -> int | str:
    return values.amount(text) if parse_units(text) is None else text


def run(arguments: Namespace) -> int:
    _check_flags(arguments)
    review = _review(arguments)
    if arguments.json:
        print_json(review.document())
    else:
        print_review(review)
    if arguments.html is not None:
        notice(f"Wrote {arguments.html}.")
    return 0 if review.passed else 1


def _check_flags(arguments: Namespace) -> None:
    if arguments.court is not None:
        if arguments.tables:
            raise InputError("Audit either table files or a --court, not both at once.")
        if arguments.absence_penalty is not None:
            raise InputError("A court has its own absence penalty. Drop --absence-penalty.")
    elif not arguments.tables:
        raise InputError("Name a table file, or a deployed court with --court ADDRESS.")
    elif arguments.rpc_url is not None or arguments.chain is not None:
        raise InputError("Table files need no node. Drop --rpc-url and --chain, or use --court.")


def _review(arguments: Namespace) -> Review:
    options = {name: getattr(arguments, name) for name in _SAME_IN_THE_API}
    options |= {"unit_wei": arguments.unit, "gas_price_wei": arguments.gas_price}
    options |= population_values(arguments)
    if arguments.court is not None:
        return audit_court(court_from(arguments), **options)
    penalty = arguments.absence_penalty or 0
    return audit_tables(arguments.tables, absence_penalty_wei=penalty, **options)
