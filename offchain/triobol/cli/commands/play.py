"""`triobol play`: bot jurors play a table, on eth-tester, on anvil or on a node."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from triobol.amounts import format_ether
from triobol.api.play import play_table, recover_games
from triobol.bots.plan import DEFAULT_UNIT_WEI, MAX_PERIOD, MAX_POOL, MAX_ROUNDS
from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.cli.flags.population import add_population_arguments, population_values
from triobol.cli.render.output import console, notice, print_json
from triobol.cli.render.play import Commentary, describe_recovery
from triobol.errors import InputError
from triobol.formatting import ether
from triobol.game.population import DEFAULT_ROUNDS

# Variables alone never choose a node: ETH_RPC_URL must not turn an experiment into spending.
_NODE_FLAGS = ("rpc_url", "chain", "private_key", "keystore", "account", "sender")


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = (
        "The game runs on eth-tester, a test chain inside this process, unless you pass --anvil "
        "or a flag that names a node or an account."
    )
    parser.add_argument("table", type=Path, nargs="?", metavar="TABLE", help="a table file")
    parser.add_argument(
        "--rounds",
        type=values.whole_number(1, MAX_ROUNDS),
        default=DEFAULT_ROUNDS,
        metavar="R",
        help="how many disputes follow round 0 (default: %(default)s)",
    )
    parser.add_argument(
        "--pool",
        type=values.whole_number(1, MAX_POOL),
        metavar="M",
        help="how many bots each jury is drawn from (default: as many as the seats)",
    )
    parser.add_argument(
        "--unit",
        type=values.positive_amount,
        metavar="AMOUNT",
        help="what a payment of 1 in the table, a unit of effort, is worth "
        f"(default: {format_ether(DEFAULT_UNIT_WEI)}ether)",
    )
    parser.add_argument(
        "--relay", action="store_true", help="have one account submit the signed votes in batches"
    )
    parser.add_argument(
        "--keeper-pay",
        type=values.amount,
        default=0,
        metavar="AMOUNT",
        help="what the court pays for drawing a seat, and again for paying it (default: 0)",
    )
    add_game_arguments(parser)
    add_population_arguments(parser)
    group = parser.add_argument_group("playing on a node")
    group.add_argument(
        "--period",
        type=values.whole_number(1, MAX_PERIOD),
        metavar="SECONDS",
        help="time allowed to commit, and again to reveal (default: to suit the chain and jury)",
    )
    group.add_argument(
        "-y", "--yes", action="store_true", help="do not ask before spending on a public chain"
    )
    group.add_argument(
        "--recover",
        action="store_true",
        help="instead of playing, take back the money left in the account's interrupted games",
    )
    chain_flags.add_connection_arguments(parser)
    chain_flags.add_signer_arguments(parser)


def add_game_arguments(parser: ArgumentParser) -> None:
    """The flags that `demo` has too."""
    parser.add_argument(
        "--seed",
        type=values.seed,
        default=0,
        metavar="S",
        help="the same seed gives the same game, except on your own node (default: %(default)s)",
    )
    parser.add_argument(
        "--anvil",
        action="store_true",
        help="play on Foundry's anvil, which is faster; it is started and stopped for you",
    )
    parser.add_argument(
        "--plot",
        type=values.plot_file,
        metavar="FILE",
        help="draw the rounds in a .png, .svg or .pdf file",
    )


def run(arguments: Namespace) -> int:
    on_node = arguments.unlocked or any(getattr(arguments, f) is not None for f in _NODE_FLAGS)
    if arguments.anvil and (on_node or arguments.recover):
        raise InputError(
            "--anvil starts a chain of its own, so it cannot go with --recover, a node or an "
            "account. To use an anvil that is already running, give its --rpc-url instead."
        )
    if arguments.recover:
        _recover(arguments)
    else:
        _play(arguments, on_node=on_node)
    return 0


def _play(arguments: Namespace, *, on_node: bool) -> None:
    if arguments.table is None:
        raise InputError("Name a TABLE to play. 'triobol design' and 'triobol table' write them.")

    def confirm(question: str) -> bool:
        chain_flags.confirm(question, arguments)
        return True

    with Commentary(silent=arguments.json) as commentary:
        result = play_table(
            arguments.table,
            rounds=arguments.rounds,
            pool=arguments.pool,
            seed=arguments.seed,
            unit=arguments.unit,
            relay=arguments.relay,
            period=arguments.period,
            keeper_pay=arguments.keeper_pay,
            initial_effort=arguments.initial_effort,
            anvil=arguments.anvil,
            confirm=confirm,
            plot=arguments.plot,
            **population_values(arguments),
            **(_node_values(arguments) if on_node else {}),
            **commentary.callbacks(),
        )
    if arguments.plot:
        notice(f"Wrote {arguments.plot}.")
    if arguments.json:
        print_json(result.document())
    elif result.spent_wei is not None:
        console().print(
            f"The bots returned their money. Gas cost {ether(result.spent_wei)} in all."
        )


def _recover(arguments: Namespace) -> None:
    if arguments.table is not None:
        raise InputError("--recover plays no game, so leave out TABLE.")
    recovery = recover_games(**_node_values(arguments))
    if arguments.json:
        print_json(recovery.document())
    else:
        console().print(describe_recovery(recovery))


def _node_values(arguments: Namespace) -> dict[str, Any]:
    connection = chain_flags.connection_from(arguments)
    return {"chain": connection, "account": chain_flags.signer_from(arguments, connection.node)}
