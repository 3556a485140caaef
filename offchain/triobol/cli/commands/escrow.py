"""`triobol escrow`: deals in the example escrow. `triobol dispute` takes them to court."""

from argparse import ArgumentParser, Namespace

from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.cli.flags.court import (
    add_action,
    add_escrow_argument,
    court_from,
    identifier,
    party_from,
)
from triobol.cli.render import escrow as render
from triobol.cli.render.outcome import conclude, show


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)

    opening = add_action(actions, "open", "put ether in escrow for a payee", _open)
    opening.add_argument("payee", type=chain_flags.address, metavar="PAYEE")
    opening.add_argument("amount", type=values.positive_amount, metavar="AMOUNT")
    opening.add_argument(
        "--agreement",
        default="",
        metavar="URI",
        help="where jurors can read the agreement (ERC-1497 meta-evidence)",
    )
    deal = add_action(actions, "show", "show a deal and its evidence", _show, with_account=False)
    concede = add_action(actions, "concede", "give a deal's ether up to the other party", _concede)
    evidence = add_action(actions, "evidence", "show the jurors a piece of evidence", _evidence)
    withdraw = add_action(actions, "withdraw", "collect what settled deals gave you", _withdraw)
    for action in (deal, concede, evidence):
        action.add_argument("deal", type=identifier, metavar="DEAL")
    evidence.add_argument("uri", metavar="URI")
    for action in (opening, deal, concede, evidence, withdraw):
        add_escrow_argument(action)


def run(arguments: Namespace) -> int:
    arguments.act(arguments)
    return 0


def _open(arguments: Namespace) -> None:
    party = party_from(arguments)
    change = party.open_deal(arguments.payee, arguments.amount, agreement=arguments.agreement)
    conclude(change, render.describe_opening, arguments.json)


def _show(arguments: Namespace) -> None:
    deal = court_from(arguments).deal(arguments.deal, escrow=arguments.escrow)
    show(deal, render.print_deal, arguments.json)


def _concede(arguments: Namespace) -> None:
    change = party_from(arguments).concede(arguments.deal)
    conclude(change, render.describe_concession, arguments.json)


def _evidence(arguments: Namespace) -> None:
    change = party_from(arguments).submit_evidence(arguments.deal, arguments.uri)
    conclude(change, render.describe_evidence, arguments.json)


def _withdraw(arguments: Namespace) -> None:
    conclude(party_from(arguments).withdraw_from_escrow(), render.describe_payout, arguments.json)
