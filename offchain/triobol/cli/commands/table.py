"""`triobol table`: write the table of a known payment rule."""

from argparse import ArgumentParser, Namespace

from triobol.api.tables import rule_table
from triobol.cli.flags import values
from triobol.cli.flags.rules import RULES, add_rule_arguments, terms_from
from triobol.cli.render.output import print_json
from triobol.cli.render.table import print_table
from triobol.files.tables import table_document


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
    terms = terms_from(arguments, arguments.rule)
    table = rule_table(arguments.rule, arguments.jurors, **terms, output=arguments.output)
    if arguments.json:
        print_json(table_document(table))
    else:
        print_table(table, arguments.output)
    return 0
