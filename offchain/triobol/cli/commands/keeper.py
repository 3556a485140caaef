"""`triobol keeper`: draw juries, tally votes, pay jurors and deliver rulings."""

from argparse import ArgumentParser, Namespace

from triobol.api.roles.keeper import checked_relays
from triobol.chain.transactions.transaction import MAX_TRANSACTION_GAS, TRANSFER_GAS
from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.cli.flags.court import add_court_arguments, court_and_signer_from, identifier
from triobol.cli.flags.looping import add_interval_argument, sigterm_as_interrupt
from triobol.cli.render.dispute import print_keeper_report
from triobol.cli.render.outcome import announcer, show
from triobol.court.keeper.delivering import DEFAULT_DELIVERY_GAS


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "disputes",
        nargs="*",
        type=identifier,
        metavar="DISPUTE",
        help="look after these alone, and stop once they are closed (default: all, for ever)",
    )
    parser.add_argument("--once", action="store_true", help="do what is due now, then stop")
    parser.add_argument(
        "--skip-time",
        action="store_true",
        help="on a local chain: move the clock to the next deadline, do what is due, then stop",
    )
    parser.add_argument(
        "--delivery-gas",
        type=values.whole_number(TRANSFER_GAS, MAX_TRANSACTION_GAS),
        default=DEFAULT_DELIVERY_GAS,
        metavar="GAS",
        help="the most to spend on handing one ruling to its contract (default: %(default)s)",
    )
    parser.add_argument(
        "--drand-relay",
        action="append",
        default=[],
        metavar="URL",
        help="where to fetch drand's signatures, for a court that draws by them; may be repeated",
    )
    add_interval_argument(parser)
    add_court_arguments(parser)
    chain_flags.add_signer_arguments(parser)


def run(arguments: Namespace) -> int:
    relays = arguments.drand_relay
    checked_relays("--drand-relay", relays)  # So that a mistake waits for no node.
    court, signer = court_and_signer_from(arguments)
    keeper = court.keeper(signer, delivery_gas=arguments.delivery_gas, drand_relays=relays)
    disputes, announce = arguments.disputes, announcer(arguments.json)
    if arguments.once or arguments.skip_time:
        report = keeper.run_once(*disputes, skip_time=arguments.skip_time, announce=announce)
    else:
        with sigterm_as_interrupt():
            report = keeper.run(*disputes, interval=arguments.interval, announce=announce)
    show(report, print_keeper_report, arguments.json)
    return 0
