"""`triobol table`: write the table of a known payment rule."""

from argparse import ArgumentParser, Namespace
from itertools import groupby

from triobol.amounts import format_ether
from triobol.cli.flags import values
from triobol.cli.flags.rules import RULES, add_rule_arguments, rule_from
from triobol.cli.render.output import console, grid, print_json
from triobol.files.tables import table_document, write_table
from triobol.game.table import Table
from triobol.text import printable

_SHOWN_ROWS = 16


def add_arguments(parser: ArgumentParser) -> None:
    rules = parser.add_subparsers(dest="rule", metavar="RULE", required=True)
    for name, summary in RULES.items():
        rule = rules.add_parser(name, help=summary, description=f"A table in which {summary}.")
        rule.add_argument(
            "--jurors", type=values.jury_size, required=True, metavar="N", help="seats in the jury"
        )
        add_rule_arguments(rule, name)
        rule.add_argument(
            "-o",
            "--output",
            type=values.output_file,
            metavar="FILE",
            help="write the table: as JSON, or as rows if FILE ends in .csv, .tsv or .xlsx",
        )


def run(arguments: Namespace) -> int:
    table = rule_from(arguments)(arguments.jurors)
    if arguments.output is not None:
        write_table(table, arguments.output)
    if arguments.json:
        print_json(table_document(table))
        return 0
    screen = console()
    screen.print(f"{printable(table.name)}, for a jury of {table.jurors:,}")
    if court := table.details.get("kleros_court"):
        fee, stake, unit = (
            format_ether(int(court[key]))
            for key in ("fee_wei", "stake_token_wei", "effort_cost_wei")
        )
        screen.print(
            f"With a unit of effort at {unit} ether, a seat's fee of {fee} ether is "
            f"{table.details['fee']:.6g} units, and its stake of {stake} PNK is "
            f"{table.details['stake']:.6g}."
        )
    payments = grid("jurors voting alike", "payment")
    for row in _rows(table):
        payments.add_row(*row)
    screen.print("", payments, "", sep="\n")
    screen.print(f"Worst loss {table.deposit:.6g}, dearest tally {table.fee:.6g} units of effort.")
    if arguments.output is not None:
        screen.print(f"Wrote {printable(str(arguments.output))}. Check it with 'triobol audit'.")
    return 0


def _rows(table: Table) -> list[tuple[str, str]]:
    """Runs of equal payments, without the middle of a long list."""
    rows = []
    for payment, run in groupby(enumerate(table.payments, start=1), key=lambda entry: entry[1]):
        counts = [count for count, _ in run]
        span = f"{counts[0]}" if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
        rows.append((span, f"{payment + 0:.6g}"))
    if len(rows) > _SHOWN_ROWS:
        rows[_SHOWN_ROWS // 2 : -_SHOWN_ROWS // 2] = [("...", "...")]
    return rows
