"""`triobol juror`: stake, vote and withdraw."""

from argparse import ArgumentParser, Namespace

from triobol.api.court import JurorClient
from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.cli.flags.court import (
    add_action,
    add_again_argument,
    add_gateway_argument,
    court_and_address_from,
    court_and_signer_from,
    identifier,
)
from triobol.cli.flags.looping import add_interval_argument, sigterm_as_interrupt
from triobol.cli.render import juror as render
from triobol.cli.render.outcome import announcer, conclude, show
from triobol.cli.render.output import print_json
from triobol.court.juror.committing import checked_vote


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)

    stake = add_action(actions, "stake", "join the pool of jurors", _stake)
    amounts = stake.add_mutually_exclusive_group()
    amounts.add_argument(
        "amount",
        nargs="?",
        type=values.positive_amount,
        metavar="AMOUNT",
        help="how much to add (default: just enough to be drawn)",
    )
    amounts.add_argument(
        "--up-to",
        type=values.positive_amount,
        metavar="AMOUNT",
        help="bring your stake up to this amount, which is safe to repeat",
    )
    add_again_argument(stake)

    status = add_action(actions, "status", "show your money, seats, cases and deadlines", _status)
    add_gateway_argument(status)

    commit = add_action(actions, "commit", "cast or change a hidden vote", _commit)
    commit.add_argument("dispute", type=identifier, metavar="DISPUTE")
    commit.add_argument(
        "vote", metavar="VOTE", help="a choice's number or its title; 0 or 'refuse' refuses to rule"
    )
    add_gateway_argument(commit)

    reveal = add_action(actions, "reveal", "reveal your hidden votes, so that they count", _reveal)
    reveal.add_argument(
        "dispute", nargs="?", type=identifier, metavar="DISPUTE", help="default: all that are due"
    )

    watch = add_action(
        actions, "watch", "report your seats as they come, and reveal each vote on time", _watch
    )
    watch.add_argument(
        "--until-revealed", action="store_true", help="stop once you have no hidden vote left"
    )
    add_interval_argument(watch)

    unstake = add_action(actions, "unstake", "lower your stake", _unstake)
    unstake.add_argument(
        "amount", nargs="?", type=values.positive_amount, metavar="AMOUNT", help="default: all"
    )
    add_again_argument(unstake)

    withdraw = add_action(actions, "withdraw", "collect your pay and any refunds", _withdraw)
    withdraw.add_argument("--all", action="store_true", help="unstake first, and leave the pool")
    withdraw.add_argument(
        "--to", type=chain_flags.address, metavar="ADDRESS", help="who receives it (default: you)"
    )


def run(arguments: Namespace) -> int:
    arguments.act(arguments)
    return 0


def _juror(arguments: Namespace) -> JurorClient:
    court, signer = court_and_signer_from(arguments)
    return court.juror(signer)


def _stake(arguments: Namespace) -> None:
    staking = _juror(arguments).stake(
        arguments.amount, up_to=arguments.up_to, again=arguments.again
    )
    conclude(staking, render.describe_staking, arguments.json)


def _status(arguments: Namespace) -> None:
    court, address = court_and_address_from(arguments)
    show(court.juror(address).status(), render.print_status, arguments.json)


def _commit(arguments: Namespace) -> None:
    vote = checked_vote(arguments.vote)
    commitment = _juror(arguments).commit(arguments.dispute, vote)
    conclude(commitment, render.describe_commitment, arguments.json)


def _reveal(arguments: Namespace) -> None:
    conclude(_juror(arguments).reveal(arguments.dispute), render.describe_reveals, arguments.json)


def _watch(arguments: Namespace) -> None:
    juror = _juror(arguments)
    with sigterm_as_interrupt():
        reveals = juror.watch(
            until_revealed=arguments.until_revealed,
            interval=arguments.interval,
            announce=announcer(arguments.json),
        )
    if arguments.json:
        print_json(reveals.document())


def _unstake(arguments: Namespace) -> None:
    unstaking = _juror(arguments).unstake(arguments.amount, again=arguments.again)
    conclude(unstaking, render.describe_unstaking, arguments.json)


def _withdraw(arguments: Namespace) -> None:
    withdrawal = _juror(arguments).withdraw(everything=arguments.all, to=arguments.to)
    conclude(withdrawal, render.describe_withdrawal, arguments.json)
