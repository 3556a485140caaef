"""`triobol backtest`: replay recorded votes under a table or a rule."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from triobol.api.votes import backtest_votes
from triobol.cli.flags import values
from triobol.cli.flags.rules import RULES, add_rule_arguments, terms_from
from triobol.cli.flags.votes import add_source_arguments, source_from
from triobol.cli.render.backtest import print_backtest
from triobol.cli.render.output import print_json
from triobol.cli.render.votes import notice_export
from triobol.votes.backtest.terms import AGAINST


def add_arguments(parser: ArgumentParser) -> None:
    add_source_arguments(parser, with_truth=False)
    parser.add_argument(
        "-o",
        "--output",
        type=values.output_file,
        metavar="FILE",
        help="write every juror's earnings, as .csv, .tsv or .xlsx",
    )
    pay = parser.add_argument_group(
        "how jurors are paid", "With --court, by the court's own tables unless you say otherwise."
    )
    choice = pay.add_mutually_exclusive_group()
    choice.add_argument(
        "--table",
        type=Path,
        action="append",
        metavar="FILE",
        help="a table file; repeat the flag for each jury size",
    )
    choice.add_argument(
        "--rule", type=str.lower, choices=RULES, help="a rule that gives a table for each jury size"
    )
    pay.add_argument(
        "--skip-other-sizes",
        action="store_true",
        help="leave out the juries whose size has no table",
    )
    pay.add_argument(
        "--unit",
        type=values.positive_amount,
        metavar="AMOUNT",
        help="what a unit of effort is worth, such as 0.001ether; jurors are then paid in ether",
    )
    pay.add_argument(
        "--absence-penalty",
        type=values.amount,
        metavar="AMOUNT",
        help="with --unit: what an absent juror loses on top of the table's worst loss",
    )
    pay.add_argument(
        "--refusal-pay",
        type=values.amount,
        metavar="AMOUNT",
        help="with --unit: the most that a juror who refuses to choose is paid (default: 0)",
    )
    pay.add_argument(
        "--against",
        type=str.lower,
        choices=AGAINST,
        help="what Kleros's rule rewards: the final ruling (the default, where it is on record), "
        "or each hearing's own majority",
    )
    add_rule_arguments(parser.add_argument_group("the terms of a --rule"), *RULES)


def run(arguments: Namespace) -> int:
    document = backtest_votes(
        **source_from(arguments),
        table=arguments.table,
        rule=arguments.rule,
        **terms_from(arguments, *RULES),
        against=arguments.against,
        unit=arguments.unit,
        absence_penalty=arguments.absence_penalty,
        refusal_pay=arguments.refusal_pay,
        skip_other_sizes=arguments.skip_other_sizes,
        output=arguments.output,
    ).document()
    notice_export(document["record"], arguments.export)
    if arguments.json:
        print_json(document)
    else:
        print_backtest(document, arguments.rule == "kleros", arguments.output)
    return 0
