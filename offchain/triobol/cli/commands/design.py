"""`triobol design`: the cheapest payment table for a goal."""

from argparse import ArgumentParser, Namespace
from dataclasses import fields

from triobol.api.design import Constraints, design_and_audit
from triobol.cli.flags import values
from triobol.cli.flags.population import add_population_arguments, population_values
from triobol.cli.render.design import print_design, print_written, search_status
from triobol.design.constraints import MAX_COST_FACTOR, MAX_GAS_COST
from triobol.design.request import DEFAULT_MARGIN, MAX_MARGIN, Method
from triobol.files.tables import write_table
from triobol.game.population import DEFAULT_ROUNDS
from triobol.game.table import MAX_PAYMENT
from triobol.simulate.engines import MAX_ROUNDS

# How low it may be depends on the number of choices.
_chance = values.number(0, 1, exclusive=True)


def add_arguments(parser: ArgumentParser) -> None:
    goal = parser.add_argument_group(
        "goal", "Give --jurors and --target, or give --verdict-accuracy with or without --jurors."
    )
    goal.add_argument("--jurors", type=values.jury_size, metavar="N", help="seats in the jury")
    goal.add_argument(
        "--target", type=_chance, metavar="X", help="the chance that one vote is right"
    )
    goal.add_argument(
        "--verdict-accuracy",
        type=values.accuracy,
        metavar="P",
        help="the chance that the jury's verdict is right in the last round of play",
    )
    goal.add_argument(
        "--rounds",
        type=values.whole_number(1, MAX_ROUNDS),
        default=DEFAULT_ROUNDS,
        metavar="R",
        help="how many rounds of repeated play the table is judged over (default: %(default)s)",
    )
    goal.add_argument(
        "--method",
        type=str.lower,
        choices=[method.value for method in Method],
        default=Method.STABLE.value,
        help="under a stable table, effort returns to the target after a disturbance; the paper's "
        "two methods are for comparison (default: %(default)s)",
    )
    goal.add_argument(
        "--margin",
        type=values.number(1, MAX_MARGIN),
        metavar="M",
        help="for paper-relaxed: what one more unit of effort earns at the target "
        f"(default: {DEFAULT_MARGIN})",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=values.output_file,
        metavar="FILE",
        help="write the table: as JSON, or as rows if FILE ends in .csv, .tsv or .xlsx",
    )
    _add_constraints(parser)
    add_population_arguments(parser)


def _add_constraints(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(
        "constraints",
        "Amounts are in units of effort. In the default model, one unit is the cost of the work "
        "that makes a vote right 82% of the time.",
    )
    amount = values.number(0, MAX_PAYMENT)
    for name, summary in (
        ("--non-negative", "no payment is below zero"),
        ("--budget-balance", "the jury is paid the same total however it votes"),
        ("--no-blind-gain", "a jury that votes one label unread earns no more than one that works"),
    ):
        group.add_argument(name, action="store_true", help=summary)
    group.add_argument("--max-deposit", type=amount, metavar="D", help="the most a juror can lose")
    group.add_argument(
        "--max-fee", type=amount, metavar="F", help="the most that the jury is paid in all"
    )
    group.add_argument(
        "--max-tipping-point",
        type=_chance,
        metavar="X",
        help="jurors return to the target from any vote accuracy above this",
    )
    group.add_argument(
        "--gas-cost",
        type=values.number(0, MAX_GAS_COST),
        default=0.0,
        metavar="G",
        help="what serving costs a juror besides her effort, such as transaction fees",
    )
    group.add_argument(
        "--gas-price",
        type=values.amount,
        metavar="AMOUNT",
        help="the price of gas, such as 20gwei; with --unit, it sets --gas-cost from the gas that "
        "a commit and a reveal use",
    )
    group.add_argument(
        "--unit",
        type=values.positive_amount,
        metavar="AMOUNT",
        help="what a unit of effort costs a juror, such as 0.01ether; amounts are then shown in "
        "ether too",
    )
    group.add_argument(
        "--cost-range",
        type=values.number(1 / MAX_COST_FACTOR, MAX_COST_FACTOR),
        nargs=2,
        default=(1.0, 1.0),
        metavar=("LOW", "HIGH"),
        help="reach the target if effort costs from LOW to HIGH times what is assumed",
    )
    group.add_argument(
        "--prior-range",
        type=_chance,
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="keep jurors working if choice 1 is right in LOW to HIGH of the cases; --prior "
        "defaults to the middle",
    )


def run(arguments: Namespace) -> int:
    constraints = {each.name: getattr(arguments, each.name) for each in fields(Constraints)}
    with search_status() as on_size:
        design = design_and_audit(
            arguments.jurors,
            arguments.target,
            verdict_accuracy=arguments.verdict_accuracy,
            method=arguments.method,
            margin=arguments.margin,
            constraints=Constraints(**constraints),
            initial_effort=arguments.initial_effort,
            rounds=arguments.rounds,
            on_size=on_size,
            unit_wei=arguments.unit,
            gas_price_wei=arguments.gas_price,
            **population_values(arguments),
        )
    if arguments.output is not None:
        write_table(design.table, arguments.output)
    print_design(design, as_json=arguments.json)
    if arguments.output is not None:
        print_written(arguments.output)
    return 0
