"""`triobol backtest`: replay recorded votes under a table or a rule."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from triobol.cli.commands.backtest_rules import check_flags, terms_from
from triobol.cli.flags import values
from triobol.cli.flags.rules import RULES, add_rule_arguments
from triobol.cli.flags.votes import add_source_arguments, record_from
from triobol.cli.render.backtest import print_backtest
from triobol.cli.render.output import print_json
from triobol.files.atomic import FORMAT
from triobol.files.tabular.rows import write_rows
from triobol.votes.backtest.replay import prepare, settle
from triobol.votes.backtest.report import backtest_document, juror_rows, penalties_document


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
        help="a table; repeat the flag for each jury size",
    )
    choice.add_argument(
        "--rule", type=str.lower, choices=RULES, help="a rule that gives a table for each jury size"
    )
    pay.add_argument(
        "--skip-other-sizes",
        action="store_true",
        default=None,
        help="leave out the juries whose size has no table",
    )
    pay.add_argument(
        "--unit",
        type=values.positive_amount,
        metavar="AMOUNT",
        help="the worth of a unit of effort: pay in ether, rounded as on chain",
    )
    pay.add_argument(
        "--absence-penalty",
        type=values.amount,
        metavar="AMOUNT",
        help="with --unit: what an absent juror loses on top of the table's worst loss",
    )
    pay.add_argument(
        "--against",
        type=str.lower,
        choices=("ruling", "majority"),
        help="what Kleros's rule rewards: the final ruling (the default, where it is on record), "
        "or each round's own majority",
    )
    add_rule_arguments(parser.add_argument_group("the terms of a --rule"), *RULES)


def run(arguments: Namespace) -> int:
    check_flags(arguments)
    record, history = record_from(arguments, with_amounts=arguments.rule == "kleros")
    terms = terms_from(arguments, record, history)
    replay = prepare(record, terms.juries, against_ruling=terms.against == "ruling")
    accounts = [settle(replay, payer) for payer in terms.payers]
    if arguments.output is not None:
        write_rows(arguments.output, juror_rows(replay, accounts))
    document = {
        "format": FORMAT,
        "rule": terms.name,
        "against": terms.against,
        **backtest_document(replay, accounts),
        "penalties": penalties_document(replay) if terms.checks_penalties else None,
    }
    if arguments.json:
        print_json(document)
    else:
        print_backtest(document, arguments.rule == "kleros", arguments.output)
    return 0
