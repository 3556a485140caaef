"""`triobol demo`: design a table, deploy a court with it, and watch bots serve as its jurors."""

from argparse import ArgumentParser, Namespace
from itertools import groupby

from rich.text import Text

from triobol.bots.game import Game
from triobol.bots.plan import Plan
from triobol.bots.results import GameResult
from triobol.cli.commands.play import save_plot
from triobol.cli.flags import values
from triobol.cli.render.output import console, print_json
from triobol.cli.render.play import conclusion, describe_bots, forecast, game_document, watch
from triobol.design import design
from triobol.formatting import ether, percent
from triobol.game.population import Population
from triobol.game.table import Table
from triobol.simulate import Simulation
from triobol.simulate.paper.published_table import printed_table

JURORS, TARGET, ROUNDS, POOL = 31, 0.8, 10, 40
PAPER_ROUNDS = 50
_MEASURE = 80

Played = tuple[GameResult, Simulation]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--paper",
        action="store_true",
        help="play the paper's setting instead: 100 jurors and 50 rounds, under our table for "
        "0.75 and then the paper's",
    )
    parser.add_argument(
        "--seed", type=values.seed, default=0, metavar="S", help="default: %(default)s"
    )
    parser.add_argument(
        "--plot",
        type=values.plot_file,
        metavar="FILE",
        help="draw the games, as .png, .svg or .pdf",
    )


def run(arguments: Namespace) -> int:
    narrator = _Narrator(silent=arguments.json)
    games = (_paper_setting if arguments.paper else _tour)(narrator, arguments.seed)
    save_plot(games, arguments.plot)
    if arguments.json:
        print_json({"games": [game_document(*game) for game in games]})
    return 0


class _Narrator:
    def __init__(self, *, silent: bool) -> None:
        self._silent = silent
        self._screen = console()
        self._screen.quiet = silent
        self._screen.width = min(self._screen.width, _MEASURE)
        self._steps = 0

    def step(self, title: str) -> None:
        self._steps += 1
        gap = "\n" if self._steps > 1 else ""
        self.say(Text(f"{gap}{self._steps}. {title}", "bold cyan"))

    def say(self, *lines: str | Text) -> None:
        for line in lines:
            self._screen.print(line)

    def play(self, game: Game) -> Played:
        model = forecast(game.plan)
        result = watch(game, model, show_rounds=not self._silent)
        self.say("", conclusion(result, model))
        return result, model


def _tour(narrator: _Narrator, seed: int) -> list[Played]:
    narrator.step("Design a payment table")
    table = design(JURORS, TARGET)
    narrator.say(
        f"Jurors work only if it pays. A linear program finds the cheapest table under\n"
        f"which {JURORS} of them settle at votes that are {TARGET:.0%} right, in units of effort:",
        *_payment_lines(table),
    )

    narrator.step("Deploy a court that enforces it")
    plan = Plan.of(table, Population.of(), rounds=ROUNDS, pool=POOL, seed=seed)
    game = Game.in_process(plan)
    narrator.say(
        f"Court {game.court.address} is on an in-process chain.",
        f"With a unit at {ether(plan.unit_wei)}, a seat's deposit is {ether(game.terms.deposit)}.",
    )

    narrator.step("Let bots judge")
    narrator.say(
        f"{POOL} bots stake, and {1 - plan.population.informed_share:.0%} of them misread every "
        "case. None is told the truth. Each",
        "works as hard as the last dispute showed would pay, then commits and reveals.",
        "Beside what they do is what the model predicts.\n",
    )
    played = narrator.play(game)

    narrator.step("Check the books")
    node, court = game.court.node, game.court.address
    held = node.balance(court)
    game.close()
    flat_fee = Plan.of(Table([1.0] * JURORS), plan.population, rounds=ROUNDS)
    narrator.say(
        f"The court held {ether(held)}. Everyone withdraws, leaving {node.balance(court)} wei.",
        f"Under a flat fee no one would work, and {percent(forecast(flat_fee).mean)} of verdicts "
        "would be right.",
        Text("\nNow with a table of your own:", "bold"),
        "  triobol design --jurors 15 --target 0.9 -o table.json",
        "  triobol audit table.json",
        "  triobol play table.json --plot game.png",
    )
    return [played]


def _paper_setting(narrator: _Narrator, seed: int) -> list[Played]:
    printed = printed_table()
    target = printed.details["target"]
    ours = Table(design(printed.jurors, target).payments, f"Triobol's table for {target:g}")
    games = []
    for table in (ours, printed):
        plan = Plan.of(table, Population.of(), rounds=PAPER_ROUNDS, seed=seed)
        narrator.step(f"{describe_bots(plan)}, play {table.name}")
        if credit := table.details.get("credit"):
            narrator.say(f"From {credit}")
        narrator.say("")
        games.append(narrator.play(Game.in_process(plan)))
    return games


def _payment_lines(table: Table) -> list[str]:
    lines = []
    entries = enumerate(table.payments, start=1)
    for payment, run in groupby(entries, key=lambda entry: f"{entry[1]:+.2f}"):
        counts = [count for count, _ in run]
        lines.append(f"  {payment} to a juror whose side has {counts[0]} to {counts[-1]} votes")
    return lines
