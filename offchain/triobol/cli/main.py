"""The `triobol` command.

Each subcommand is a module of `commands` with `add_arguments(parser)` and `run(arguments)`,
which returns the exit status. Only the chosen one is imported, so analysis never loads web3.
"""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module
from typing import Any, NoReturn

from triobol.cli.named_files import named_files
from triobol.cli.redaction import redact
from triobol.cli.render.output import notice, print_json
from triobol.errors import InputError, TriobolError, TriobolWarning
from triobol.files.overwriting import protecting
from triobol.version import VERSION

COMMANDS = {
    "demo": "watch the whole mechanism work on eth-tester",
    "design": "design the cheapest payment table for a goal",
    "table": "write a threshold, award/loss or Kleros table",
    "audit": "check a table, or a deployed court, before money depends on it",
    "simulate": "follow jurors' best responses, round by round",
    "sweep": "simulate over a grid of parameters or a folder of tables",
    "reproduce": "compute the paper's experiments and figures",
    "play": "let bot jurors play a table on a chain",
    "deploy": "deploy a court to a local or test chain",
    "juror": "stake, vote and withdraw",
    "dispute": "create, inspect and appeal disputes",
    "serve": "give jurors a web page, to read cases and vote with a wallet",
    "keeper": "move every dispute on",
    "escrow": "use the example escrow",
    "calibrate": "fit the model to recorded votes",
    "backtest": "replay recorded votes under a table",
}
INTERRUPTED = 130
BROKEN_PIPE = 141
VARIABLE_PREFIXES = ("ETH_", "TRIOBOL_")


class Parser(argparse.ArgumentParser):
    """Takes `--json` at every level, and reports a bad argument as one message."""

    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later release adds a flag.
        super().__init__(**{"allow_abbrev": False, **settings})
        self.add_argument(
            "--json",
            action="store_true",
            default=argparse.SUPPRESS,
            help="print one JSON document on standard output",
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.rstrip('.')}. See '{self.prog} --help'.")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return _dispatch(words)
    except TriobolError as error:
        variables = [os.environ[name] for name in os.environ if name.startswith(VARIABLE_PREFIXES)]
        message = redact(str(error), [*words, *variables])
        notice(f"triobol: {message}")
        if "--json" in words:
            print_json({"error": message, "exit_status": error.exit_status, **error.details})
        return error.exit_status
    except KeyboardInterrupt:
        notice("triobol: interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE


def _dispatch(words: list[str]) -> int:
    parser = Parser(
        prog="triobol",
        description="What should a court pay its jurors so that they do the work?",
        epilog="Exit status: 0 success, 1 a failed audit or an impossible design, "
        "2 bad input, 3 the chain or a sweep's workers failed.",
    )
    parser.add_argument("--version", action="version", version=f"triobol {VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    parsers = {
        name: commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        for name, summary in COMMANDS.items()
    }
    chosen = next((word for word in words if not word.startswith("-")), None)
    if chosen not in COMMANDS:
        if guess := get_close_matches(chosen or "", COMMANDS, n=1):
            raise InputError(f"There is no command {chosen!r}. Did you mean {guess[0]!r}?")
        parser.parse_args(words or ["--help"])
        parser.error("name a command")
    command = import_module(f"triobol.cli.commands.{chosen}")
    command.add_arguments(parsers[chosen])
    arguments, unknown = parser.parse_known_args(words, argparse.Namespace(json=False))
    if unknown:
        # Only the flag is named: the value beside a mistyped flag may be a password.
        flags = [word.split("=")[0] for word in unknown if word.startswith("--")]
        parsers[chosen].error(f"unexpected argument {(flags or unknown)[0]}")
    with protecting(*named_files(arguments)), warnings.catch_warnings():
        warnings.simplefilter("default", TriobolWarning)
        warnings.showwarning = lambda message, *_, **__: notice(f"Warning: {message}")
        return int(command.run(arguments))
