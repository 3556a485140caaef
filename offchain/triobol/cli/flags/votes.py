"""Where `calibrate` and `backtest` get their votes: a file, or a deployed court."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from triobol.cli.flags import values
from triobol.cli.flags.court import History, add_court_arguments, court_history
from triobol.cli.flags.rules import given_flags
from triobol.cli.render.output import notice
from triobol.errors import InputError
from triobol.files.tabular.rows import write_rows
from triobol.files.votes.reading import Reading, read_votes, record_from_rows
from triobol.files.votes.record import Record
from triobol.text import printable

_EXPORT_HEADER = ("case", "round", "juror", "vote", "ruling", "payment_wei")


def add_source_arguments(parser: ArgumentParser, *, with_truth: bool) -> None:
    parser.add_argument(
        "votes", nargs="?", type=Path, metavar="VOTES", help="rows of case, juror and vote"
    )
    group = parser.add_argument_group("reading the votes")
    group.add_argument(
        "--columns",
        metavar="ROLES",
        help="the columns by position, as in juror,case,vote,truth (_ skips one), "
        "or by heading, as in case=orig_id",
    )
    group.add_argument("--labels", metavar="A,B", help="the file's words for votes 1 and 2")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    group.add_argument("--encoding", metavar="NAME", help="of text that is not Unicode: cp1252")
    if with_truth:
        group.add_argument("--truth", type=Path, metavar="FILE", help="rows of case and truth")
        group.add_argument("--truth-columns", metavar="ROLES", help="--columns, for that file")
        group.add_argument("--truth-sheet", metavar="NAME", help="--sheet, for that file")
    add_court_arguments(parser, required=False)
    parser.add_argument(
        "--export",
        type=values.output_file,
        metavar="FILE",
        help="with --court: also write its history as a votes file",
    )


def record_from(
    arguments: Namespace, *, with_amounts: bool = False
) -> tuple[Record, History | None]:
    if (arguments.votes is None) == (arguments.court is None):
        raise InputError("Give either a votes file or --court ADDRESS.")
    reading = Reading(**{each.name: vars(arguments).get(each.name) for each in fields(Reading)})
    if reading.truth is None and (reading.truth_columns or reading.truth_sheet):
        raise InputError("--truth-columns and --truth-sheet describe the file given by --truth.")
    if arguments.votes is not None:
        if arguments.export is not None:
            raise InputError("--export writes a court's history. Give --court, or drop it.")
        return read_votes(arguments.votes, reading, with_amounts=with_amounts), None
    if stray := given_flags(arguments, ("columns", "labels", "sheet")):
        raise InputError(f"{stray[0]} describes a votes file, and does not go with --court.")
    history = court_history(arguments)
    if not history.votes:
        raise InputError(f"The court at {history.address} has paid no jury yet, so has no votes.")
    rows = [
        _EXPORT_HEADER,
        *(
            (
                vote.dispute_id,
                vote.round,
                vote.juror,
                vote.vote,
                vote.final_ruling,
                vote.payment_wei,
            )
            for vote in history.votes
        ),
    ]
    if arguments.export is not None:
        write_rows(arguments.export, rows)
        notice(f"Wrote {len(history.votes):,} seats to {arguments.export}.")
    return record_from_rows(rows, replace(reading, labels="1,2"), history.address), history


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def record_lines(record: Mapping[str, Any]) -> list[str]:
    """What was read, from `Record.describe`."""
    one, two = record["labels"]
    labels = "" if (one, two) == ("1", "2") else f" Vote 1 is {one!r} and vote 2 is {two!r}."
    read = (
        f"Read {counted(record['seats'], 'seat')} of {counted(record['jurors'], 'juror')} on "
        f"{counted(record['cases'], 'case')}, with {counted(record['absent'], 'absent vote')} "
        f"and {counted(record['refusals'], 'refusal')}.{labels}"
    )
    return [printable(line) for line in (read, *record["notes"])]
