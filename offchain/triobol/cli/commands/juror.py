"""`triobol juror`: stake, vote and withdraw."""

from argparse import ArgumentParser, Namespace

from triobol.cli.commands import juror_funds, juror_status, juror_votes, juror_watch
from triobol.cli.commands.keeper_loop import add_loop_arguments
from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.cli.flags.court import add_action
from triobol.cli.render.dispute import identifier
from triobol.game.population import LABELS


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)

    stake = add_action(actions, "stake", "join the pool of jurors", juror_funds.stake)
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
        help="add what your stake lacks of this amount: safe to repeat",
    )

    add_action(actions, "status", "show your money, seats and deadlines", juror_status.status)

    commit = add_action(actions, "commit", "cast or change a hidden vote", juror_votes.commit)
    commit.add_argument("dispute", type=identifier, metavar="DISPUTE")
    commit.add_argument("vote", type=int, choices=LABELS, metavar="VOTE", help="1 or 2")

    reveal = add_action(actions, "reveal", "open your hidden votes", juror_votes.reveal)
    reveal.add_argument(
        "dispute", nargs="?", type=identifier, metavar="DISPUTE", help="default: all that are due"
    )

    watch = add_action(
        actions, "watch", "announce your seats, and reveal on time", juror_watch.watch
    )
    watch.add_argument(
        "--until-revealed", action="store_true", help="stop once you have no hidden vote left"
    )
    add_loop_arguments(watch)

    unstake = add_action(actions, "unstake", "lower your stake", juror_funds.unstake)
    unstake.add_argument(
        "amount", nargs="?", type=values.positive_amount, metavar="AMOUNT", help="default: all"
    )

    withdraw = add_action(actions, "withdraw", "collect pay and refunds", juror_funds.withdraw)
    withdraw.add_argument("--all", action="store_true", help="unstake first, and leave the pool")
    withdraw.add_argument(
        "--to", type=chain_flags.address, metavar="ADDRESS", help="default: your own account"
    )


def run(arguments: Namespace) -> int:
    return int(arguments.act(arguments))
