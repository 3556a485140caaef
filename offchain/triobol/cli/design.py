"""`triobol design`: the cheapest payment table for a goal."""

from argparse import ArgumentParser, Namespace

from triobol.cli import options
from triobol.cli.output import console, print_json
from triobol.design import design
from triobol.errors import InputError
from triobol.files.tables import table_document, write_table


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--jurors", type=options.jury_size, required=True, metavar="N")
    parser.add_argument("--target", type=options.accuracy, required=True, metavar="X")
    parser.add_argument("--method", choices=("stable", "paper", "paper-relaxed"), default="stable")
    parser.add_argument("-o", "--output", type=options.output_file, metavar="FILE")
    options.add_population_arguments(parser)


def run(arguments: Namespace) -> int:
    model = options.population_from(arguments).symmetric_model
    if model is None:
        raise InputError("A design needs jurors who share one effort function.")
    table = design(arguments.jurors, arguments.target, method=arguments.method, model=model)
    if arguments.output is not None:
        write_table(table, arguments.output)
    if arguments.json:
        print_json(table_document(table))
    else:
        console().print(f"{table.name}: deposit {table.deposit:.6g}, fee {table.fee:.6g}")
    return 0
