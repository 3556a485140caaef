"""Where `calibrate` and `backtest` get their votes: files, or a deployed court."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from triobol.cli.flags import values
from triobol.cli.flags.court import add_court_arguments, court_from

_KEYWORDS = ("columns", "wide", "labels", "refusal", "absent", "sheet", "encoding", "export")


def add_source_arguments(parser: ArgumentParser, *, with_truth: bool) -> None:
    parser.add_argument(
        "votes",
        nargs="*",
        type=Path,
        metavar="VOTES",
        help="CSV, xlsx or JSON files: a row for each seat, a column for each juror, an export of "
        "Mechanical Turk, Toloka or Label Studio, or disputes from Kleros's subgraph",
    )
    group = parser.add_argument_group("reading the votes")
    group.add_argument(
        "--columns",
        metavar="ROLES",
        help="which column is which: by position, as in juror,case,vote,truth (_ skips a column), "
        "or by heading, as in case=orig_id",
    )
    group.add_argument(
        "--wide", action="store_true", help="each juror has a column, and each case a row"
    )
    group.add_argument(
        "--labels", metavar="A,B,...", help="the file's words for votes 1, 2 and so on, up to 32"
    )
    for flag, meaning in (("--refusal", "a refusal to choose"), ("--absent", "an absent vote")):
        group.add_argument(
            flag,
            action="append",
            metavar="WORD",
            help=f"the file's word for {meaning}; repeat the flag for several",
        )
    group.add_argument(
        "--sheet", metavar="NAME", help="the sheet to read, if a workbook has several"
    )
    group.add_argument(
        "--encoding",
        metavar="NAME",
        help="the encoding of a file that is not Unicode, such as cp1252",
    )
    if with_truth:
        group.add_argument(
            "--truth",
            type=Path,
            metavar="FILE",
            help="a second file that gives each case's true label",
        )
        group.add_argument(
            "--truth-columns", metavar="ROLES", help="as --columns, for the truth file"
        )
        group.add_argument("--truth-sheet", metavar="NAME", help="as --sheet, for the truth file")
    add_court_arguments(parser, required=False)
    parser.add_argument(
        "--export",
        type=values.output_file,
        metavar="FILE",
        help="with --court: also write the court's history as a votes file",
    )


def source_from(arguments: Namespace) -> dict[str, Any]:
    """The flags that say where the votes are, as keywords for the API."""
    # Beside a file the API refuses any court, so no node need be reached first.
    connects = arguments.court is not None and not arguments.votes
    court = court_from(arguments) if connects else arguments.court
    keywords = {name: getattr(arguments, name) for name in _KEYWORDS}
    return {"votes": arguments.votes or None, "court": court, **keywords}
