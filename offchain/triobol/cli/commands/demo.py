"""`triobol demo`: design a table, deploy a court with it, and watch bots serve as its jurors."""

from argparse import ArgumentParser, Namespace

from triobol.api.play import play_demo
from triobol.cli.commands.play import add_game_arguments
from triobol.cli.flags import values
from triobol.cli.render.demo import PaperNarrator, TourNarrator
from triobol.cli.render.output import notice, print_json
from triobol.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--paper",
        action="store_true",
        help="play the paper's setting instead, which takes minutes: 100 jurors and 50 rounds, "
        "first under our table for 0.75 and then under the paper's",
    )
    add_game_arguments(parser)
    parser.add_argument(
        "--serve",
        action="store_true",
        help="sit on a jury yourself instead: serve the juror's page for a court with invented "
        "cases and bot jurors",
    )
    parser.add_argument(
        "--port",
        type=values.whole_number(0, 65_535),
        metavar="N",
        help="with --serve, the port to listen on (default: 8792)",
    )


def run(arguments: Namespace) -> int:
    if arguments.serve:
        return _serve(arguments)
    if arguments.port is not None:
        raise InputError("--port is only for --serve. Add that, or leave --port out.")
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


def _serve(arguments: Namespace) -> int:
    from triobol.api.serve import DEFAULT_PORT, serve_demo  # The other demos need no Flask.
    from triobol.cli.render.serve import attend

    for flag in ("paper", "anvil", "plot"):
        if getattr(arguments, flag):
            raise InputError(f"--serve cannot be combined with --{flag}. Leave one of them out.")
    notice("Setting up a court on eth-tester...")
    port = DEFAULT_PORT if arguments.port is None else arguments.port
    invitation = "Its juries are one juror short. Take the seat at {url}"
    attend(serve_demo(port=port, seed=arguments.seed), invitation, as_json=arguments.json)
    return 0
