"""`triobol play`: bot jurors play a table, on the in-process chain or on a node."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from triobol.amounts import format_ether
from triobol.bots.game import Game
from triobol.bots.plan import DEFAULT_UNIT_WEI, MAX_PERIOD, MAX_POOL, MAX_ROUNDS, Plan
from triobol.bots.recovery import recover
from triobol.bots.results import GameResult
from triobol.bots.treasury import budget
from triobol.chain.networks import describe_chain
from triobol.chain.transactions.sending import InsufficientFundsError
from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.cli.flags.population import add_population_arguments, population_from
from triobol.cli.render.output import console, notice, print_json
from triobol.cli.render.play import conclusion, describe_bots, forecast, game_document, watch
from triobol.errors import ChainError, InputError
from triobol.files.tables import read_table
from triobol.formatting import count, ether
from triobol.game.population import DEFAULT_ROUNDS
from triobol.simulate import Simulation
from triobol.text import printable

# Variables alone never choose a node: ETH_RPC_URL must not turn an experiment into spending.
_NODE_FLAGS = ("rpc_url", "chain", "private_key", "keystore", "account", "sender")
_HOW_TO_RECOVER = (
    "The bots may still hold money. To take it back, run 'triobol play --recover' with the same "
    "node and account."
)
# Rounding to wei is mentioned once it moves a payment by this share of the table's spread.
_NOTICEABLE_ROUNDING = 1e-3


class InterruptedGameError(ChainError):
    """The chain failed while the bots held money. `--json` still reports a finished game."""

    def __init__(self, cause: ChainError, game: dict[str, Any]) -> None:
        super().__init__(f"{cause} {_HOW_TO_RECOVER}", game)


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "The chain runs in this process, unless a flag names a node or an account."
    parser.add_argument("table", type=Path, nargs="?", metavar="TABLE", help="a table file")
    parser.add_argument(
        "--rounds",
        type=values.whole_number(1, MAX_ROUNDS),
        default=DEFAULT_ROUNDS,
        metavar="R",
        help="rounds of best responses after round 0, one dispute each (default: %(default)s)",
    )
    parser.add_argument(
        "--pool",
        type=values.whole_number(1, MAX_POOL),
        metavar="M",
        help="bots from which each jury is drawn (default: as many as the seats)",
    )
    parser.add_argument(
        "--seed", type=values.seed, default=0, metavar="S", help="default: %(default)s"
    )
    parser.add_argument(
        "--unit",
        type=values.positive_amount,
        metavar="AMOUNT",
        help=f"what a unit of effort is worth (default: {format_ether(DEFAULT_UNIT_WEI)}ether)",
    )
    parser.add_argument(
        "--relay", action="store_true", help="have one account submit the signed votes in batches"
    )
    parser.add_argument(
        "--plot",
        type=values.plot_file,
        metavar="FILE",
        help="draw the game, as .png, .svg or .pdf",
    )
    add_population_arguments(parser)
    group = parser.add_argument_group("playing on a node")
    group.add_argument(
        "--period",
        type=values.whole_number(1, MAX_PERIOD),
        metavar="SECONDS",
        help="time allowed to commit, and again to reveal (default: to suit the chain and jury)",
    )
    group.add_argument(
        "-y", "--yes", action="store_true", help="spend on a chain that is not local, unasked"
    )
    group.add_argument(
        "--recover",
        action="store_true",
        help="play nothing, and take back what the account's interrupted games hold",
    )
    chain_flags.add_connection_arguments(parser)
    chain_flags.add_signer_arguments(parser)


def save_plot(games: list[tuple[GameResult, Simulation]], path: Path | None) -> None:
    if path is not None:
        from triobol.bots.plot import write_plot  # Matplotlib takes half a second to load.

        write_plot(games, path)
        notice(f"Wrote {path}.")


def run(arguments: Namespace) -> int:
    if arguments.recover:
        _recover(arguments)
    elif arguments.unlocked or any(getattr(arguments, flag) is not None for flag in _NODE_FLAGS):
        _play_on_node(_plan(arguments), arguments)
    else:
        document = _play(Game.in_process(_plan(arguments)), arguments)
        if arguments.json:
            print_json(document)
    return 0


def _plan(arguments: Namespace) -> Plan:
    if arguments.table is None:
        raise InputError("Name a TABLE to play. 'triobol design' and 'triobol table' write them.")
    table = read_table(arguments.table)
    plan = Plan.of(
        table,
        population_from(arguments, table),
        initial_effort=arguments.initial_effort,
        rounds=arguments.rounds,
        pool=arguments.pool,
        seed=arguments.seed,
        unit_wei=arguments.unit,
        relay=arguments.relay,
        period=arguments.period,
    )
    moved = max(abs(plan.enforced_table.payments - table.payments))
    if moved > _NOTICEABLE_ROUNDING * table.spread > 0:
        notice(
            f"Rounding to wei moves a payment by {moved:.3g} units, and the bots play the rounded "
            "table. Raise --unit to avoid that."
        )
    return plan


def _play(game: Game, arguments: Namespace) -> dict[str, Any]:
    plan, screen = game.plan, console()
    model = forecast(plan)
    if not arguments.json:
        node = game.court.node
        chain = describe_chain(node.chain_id) if node.rpc.endpoint else "an in-process chain"
        screen.print(
            f"{printable(plan.table.name)}: {count(plan.table.jurors, 'seat')}, drawn from "
            f"{describe_bots(plan)}. A unit of effort is {ether(plan.unit_wei)}.\n"
            f"Court {game.court.address}, on {chain}.\n"
        )
    result = watch(game, model, show_rounds=not arguments.json)
    if not arguments.json:
        screen.print("", conclusion(result, model), sep="\n")
    save_plot([(result, model)], arguments.plot)
    return game_document(result, model)


def _play_on_node(plan: Plan, arguments: Namespace) -> None:
    node = chain_flags.node_from(arguments)
    funder = chain_flags.signer_from(arguments, node)
    sender = chain_flags.sender_from(arguments, node)
    sender.wait_until_idle(funder.address)
    held, needed = node.balance(funder.address), budget(plan, sender)
    if held < needed:
        raise InsufficientFundsError(
            f"This game needs about {ether(needed)} for deposits, fees and gas, and "
            f"{funder.address} holds {ether(held)}. Fund it, or lower --unit, --pool or --rounds."
        )
    if not node.is_local:
        chain_flags.confirm(
            f"Lend the bots about {ether(needed)} on {describe_chain(node.chain_id)}? "
            "All that gas does not use comes back.",
            arguments,
        )
    game = Game(plan, sender, funder)
    document: dict[str, Any] = {}
    try:
        document = _play(game, arguments)
        game.close()
        spent = held - node.balance(funder.address)
    except ChainError as error:
        raise InterruptedGameError(error, document) from None
    except BaseException:
        notice(_HOW_TO_RECOVER)
        raise
    if arguments.json:
        print_json({**document, "spent_wei": str(spent)})
    else:
        console().print(f"The bots returned their money. Gas cost {ether(spent)} in all.")


def _recover(arguments: Namespace) -> None:
    if arguments.table is not None:
        raise InputError("--recover plays no game, so leave out TABLE.")
    node = chain_flags.node_from(arguments)
    funder = chain_flags.signer_from(arguments, node)
    sender = chain_flags.sender_from(arguments, node)
    sender.wait_until_idle(funder.address)
    held = node.balance(funder.address)
    courts = recover(sender, funder)
    gained = node.balance(funder.address) - held
    if arguments.json:
        print_json({"courts": courts, "recovered_wei": str(gained)})
    elif not courts:
        console().print(f"{funder.address} has played no game on {describe_chain(node.chain_id)}.")
    elif gained:
        console().print(
            f"Took back {ether(gained)}, net of gas, from {count(len(courts), 'game')}."
        )
    else:
        console().print(f"Nothing is left to take back from {count(len(courts), 'game')}.")
