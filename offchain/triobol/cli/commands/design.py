"""`triobol design`: the cheapest payment table for a goal."""

from argparse import ArgumentParser, Namespace
from dataclasses import fields

from triobol.audit import Severity, audit
from triobol.cli.flags import values
from triobol.cli.flags.population import add_population_arguments, population_from
from triobol.cli.render.audit import print_findings
from triobol.cli.render.design import print_design
from triobol.cli.render.output import console, notice, print_json
from triobol.design import Constraints, Method, design, design_for_verdicts
from triobol.design.constraints import MAX_COST_FACTOR, MAX_GAS_COST
from triobol.design.request import DEFAULT_MARGIN, MAX_MARGIN
from triobol.errors import InputError
from triobol.files.tables import keeps_details, table_document, write_table
from triobol.game.population import DEFAULT_ROUNDS, Population
from triobol.game.table import MAX_PAYMENT, Table
from triobol.simulate.engines import MAX_ROUNDS


def add_arguments(parser: ArgumentParser) -> None:
    goal = parser.add_argument_group(
        "goal", "Either --jurors and --target, or --verdict-accuracy with or without --jurors."
    )
    goal.add_argument("--jurors", type=values.jury_size, metavar="N", help="seats in the jury")
    goal.add_argument(
        "--target", type=values.accuracy, metavar="X", help="the chance that a vote is right"
    )
    goal.add_argument(
        "--verdict-accuracy",
        type=values.accuracy,
        metavar="P",
        help="the chance that the verdict is right after repeated play",
    )
    goal.add_argument(
        "--rounds",
        type=values.whole_number(1, MAX_ROUNDS),
        default=DEFAULT_ROUNDS,
        metavar="R",
        help="how long repeated play lasts (default: %(default)s)",
    )
    goal.add_argument(
        "--method",
        type=str.lower,
        choices=[method.value for method in Method],
        default=Method.STABLE.value,
        help="the paper's two are for comparison, and may be unstable (default: %(default)s)",
    )
    goal.add_argument(
        "--margin",
        type=values.number(1, MAX_MARGIN),
        metavar="M",
        help=f"for paper-relaxed: the return on a unit of effort (default: {DEFAULT_MARGIN})",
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
    group = parser.add_argument_group("constraints", "Amounts are in units of effort.")
    amount = values.number(0, MAX_PAYMENT)
    for name, summary in (
        ("--non-negative", "no payment is below zero"),
        ("--budget-balance", "the jury gets the same total in every tally"),
        ("--no-blind-gain", "a jury that votes one label unread earns no more than one that works"),
    ):
        group.add_argument(name, action="store_true", help=summary)
    group.add_argument("--max-deposit", type=amount, metavar="D", help="the most a juror can lose")
    group.add_argument(
        "--max-fee", type=amount, metavar="F", help="the most the whole jury is paid in any tally"
    )
    group.add_argument(
        "--max-tipping-point",
        type=values.accuracy,
        metavar="X",
        help="effort recovers from any vote accuracy above this",
    )
    group.add_argument(
        "--gas-cost",
        type=values.number(0, MAX_GAS_COST),
        default=0.0,
        metavar="G",
        help="what serving costs a juror besides her effort",
    )
    group.add_argument(
        "--cost-range",
        type=values.number(1 / MAX_COST_FACTOR, MAX_COST_FACTOR),
        nargs=2,
        default=(1.0, 1.0),
        metavar=("LOW", "HIGH"),
        help="reach the target if effort costs from LOW to HIGH times what is assumed",
    )


def run(arguments: Namespace) -> int:
    _check_request(arguments)
    population = population_from(arguments)
    table = _design(arguments, population)
    report = audit(
        table,
        population=population,
        initial_effort=arguments.initial_effort,
        rounds=arguments.rounds,
    )
    if arguments.output is not None:
        write_table(table, arguments.output)
    if arguments.json:
        print_json(table_document(table))
        grave = (each for each in report.findings if each.severity != Severity.NOTE)
        print_findings(grave, stderr=True)
    else:
        print_design(table, report)
    if arguments.output is not None:
        rows_only = " Rows keep only the payments, not the target or the model."
        notice(f"Wrote {arguments.output}.{'' if keeps_details(arguments.output) else rows_only}")
    return 0


def _check_request(arguments: Namespace) -> None:
    if arguments.verdict_accuracy is None:
        if arguments.jurors is None or arguments.target is None:
            raise InputError(
                "Give a goal: --jurors N and --target X for the accuracy of votes, or "
                "--verdict-accuracy P for that of verdicts."
            )
    elif arguments.target is not None:
        raise InputError("--verdict-accuracy chooses the target itself. Drop one of the two.")
    elif arguments.method != Method.STABLE:
        raise InputError("--verdict-accuracy searches stable tables only. Drop --method.")
    if arguments.margin is not None and arguments.method != Method.PAPER_RELAXED:
        raise InputError(
            "--margin belongs to --method paper-relaxed. For a safety margin on a stable table, "
            "use --cost-range."
        )


def _design(arguments: Namespace, population: Population) -> Table:
    constraints = Constraints(
        **{each.name: getattr(arguments, each.name) for each in fields(Constraints)}
    )
    if arguments.verdict_accuracy is None:
        return design(
            arguments.jurors,
            arguments.target,
            method=arguments.method,
            model=population,
            constraints=constraints,
            margin=arguments.margin or DEFAULT_MARGIN,
        )
    with console(stderr=True).status("Searching") as status:
        return design_for_verdicts(
            arguments.verdict_accuracy,
            population,
            jurors=arguments.jurors,
            constraints=constraints,
            initial_effort=arguments.initial_effort,
            rounds=arguments.rounds,
            on_size=lambda jurors: status.update(f"Trying a jury of {jurors:,}"),
        )
