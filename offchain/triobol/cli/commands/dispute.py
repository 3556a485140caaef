"""`triobol dispute`: create, inspect and appeal disputes."""

from argparse import ArgumentParser, Namespace

from triobol.api.roles.party import checked_filing
from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.cli.flags.court import (
    add_action,
    add_again_argument,
    add_escrow_argument,
    add_gateway_argument,
    court_from,
    identifier,
    party_from,
)
from triobol.cli.render.dispute import describe_filing, print_dispute, print_docket
from triobol.cli.render.outcome import conclude, show
from triobol.court.views import MAX_CHOICES
from triobol.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)

    create = add_action(actions, "create", "open a dispute, and pay its fee", _create)
    create.add_argument(
        "--deal",
        type=identifier,
        metavar="DEAL",
        help="take this deal of the example escrow to court (default: a dispute of your own)",
    )
    create.add_argument(
        "--choices",
        type=values.whole_number(2, MAX_CHOICES),
        metavar="M",
        help="how many choices the jurors have (default: the fewest that the court hears)",
    )
    add_escrow_argument(create)
    _add_refundee(create)
    add_again_argument(create)

    summary = "show a dispute's state, case, juries, votes and payments"
    one = add_action(actions, "show", summary, _show, with_account=False)
    one.add_argument("dispute", type=identifier, metavar="DISPUTE")
    add_gateway_argument(one)

    summary = "list the court's disputes"
    every = add_action(actions, "list", summary, _list, with_account=False)
    every.add_argument("--open", action="store_true", help="leave out those that are closed")

    appeal = add_action(actions, "appeal", "pay for another hearing, before a larger jury", _appeal)
    appeal.add_argument("dispute", type=identifier, metavar="DISPUTE")
    _add_refundee(appeal)
    add_again_argument(appeal)


def run(arguments: Namespace) -> int:
    arguments.act(arguments)
    return 0


def _add_refundee(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--refundee",
        type=chain_flags.address,
        metavar="ADDRESS",
        help="who may withdraw what is left of the fee (default: you)",
    )


def _create(arguments: Namespace) -> None:
    if arguments.escrow and arguments.deal is None:
        raise InputError("Name the escrow's deal with --deal.")
    deal, refundee, choices = checked_filing(arguments.deal, arguments.refundee, arguments.choices)
    filing = party_from(arguments, needs_escrow=deal is not None).create_dispute(
        deal=deal, refundee=refundee, choices=choices, again=arguments.again
    )
    conclude(filing, describe_filing, arguments.json)


def _show(arguments: Namespace) -> None:
    show(court_from(arguments).dispute(arguments.dispute), print_dispute, arguments.json)


def _list(arguments: Namespace) -> None:
    show(court_from(arguments).disputes(open_only=arguments.open), print_docket, arguments.json)


def _appeal(arguments: Namespace) -> None:
    filing = party_from(arguments).appeal(
        arguments.dispute, refundee=arguments.refundee, again=arguments.again
    )
    conclude(filing, describe_filing, arguments.json)
