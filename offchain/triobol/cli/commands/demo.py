"""`triobol demo`: design a table, deploy a court with it, and watch bots serve as its jurors."""

from argparse import ArgumentParser, Namespace

from triobol.api.play import play_demo
from triobol.cli.commands.play import add_game_arguments
from triobol.cli.render.demo import PaperNarrator, TourNarrator
from triobol.cli.render.output import notice, print_json


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--paper",
        action="store_true",
        help="play the paper's setting instead, which takes minutes: 100 jurors and 50 rounds, "
        "first under our table for 0.75 and then under the paper's",
    )
    add_game_arguments(parser)


def run(arguments: Namespace) -> int:
    with (PaperNarrator if arguments.paper else TourNarrator)(silent=arguments.json) as narrator:
        demo = play_demo(
            paper=arguments.paper,
            seed=arguments.seed,
            anvil=arguments.anvil,
            plot=arguments.plot,
            **narrator.callbacks(),
        )
    if demo.epilogue:
        narrator.conclude(demo.epilogue)
    if arguments.plot:
        notice(f"Wrote {arguments.plot}.")
    if arguments.json:
        print_json(demo.document())
    return 0
