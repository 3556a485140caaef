"""`triobol escrow`: deals in the example escrow. `triobol dispute` takes them to court."""

from argparse import ArgumentParser, Namespace

from triobol.api.roles.party import agreement_uri, exhibit_uri
from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.cli.flags.court import (
    add_action,
    add_again_argument,
    add_escrow_argument,
    court_from,
    escrow_from,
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
        help="the agreement: ERC-1497 meta-evidence, or with --title any file",
    )
    opening.add_argument("--title", metavar="TEXT", help="describe the deal to jurors, on chain")
    opening.add_argument("--description", metavar="TEXT", help="with --title: what was agreed")
    deal = add_action(actions, "show", "show a deal and its evidence", _show, with_account=False)
    concede = add_action(actions, "concede", "give a deal's ether up to the other party", _concede)
    evidence = add_action(actions, "evidence", "show the jurors a piece of evidence", _evidence)
    withdraw = add_action(actions, "withdraw", "collect what settled deals gave you", _withdraw)
    for action in (deal, concede, evidence):
        action.add_argument("deal", type=identifier, metavar="DEAL")
    evidence.add_argument(
        "uri", nargs="?", metavar="URI", help="ERC-1497 evidence, or with --name any file"
    )
    evidence.add_argument("--name", metavar="TEXT", help="describe the evidence, on chain")
    evidence.add_argument("--description", metavar="TEXT", help="with --name: what it shows")
    for action in (opening, concede, evidence):
        add_again_argument(action)
    for action in (opening, deal, concede, evidence, withdraw):
        add_escrow_argument(action)


def run(arguments: Namespace) -> int:
    arguments.act(arguments)
    return 0


def _open(arguments: Namespace) -> None:
    texts = {"title": arguments.title, "description": arguments.description}
    agreement_uri(arguments.agreement, **texts)  # So that a mistake waits for no node.
    change = party_from(arguments, needs_escrow=True).open_deal(
        arguments.payee,
        arguments.amount,
        agreement=arguments.agreement,
        again=arguments.again,
        **texts,
    )
    conclude(change, render.describe_opening, arguments.json)


def _show(arguments: Namespace) -> None:
    escrow = escrow_from(arguments)
    deal = court_from(arguments).deal(arguments.deal, escrow=escrow)
    show(deal, render.print_deal, arguments.json)


def _concede(arguments: Namespace) -> None:
    party = party_from(arguments, needs_escrow=True)
    change = party.concede(arguments.deal, again=arguments.again)
    conclude(change, render.describe_concession, arguments.json)


def _evidence(arguments: Namespace) -> None:
    texts = {"name": arguments.name, "description": arguments.description}
    exhibit_uri(arguments.uri, **texts)  # So that a mistake waits for no node.
    party = party_from(arguments, needs_escrow=True)
    change = party.submit_evidence(arguments.deal, arguments.uri, again=arguments.again, **texts)
    conclude(change, render.describe_evidence, arguments.json)


def _withdraw(arguments: Namespace) -> None:
    payout = party_from(arguments, needs_escrow=True).withdraw_from_escrow()
    conclude(payout, render.describe_payout, arguments.json)
