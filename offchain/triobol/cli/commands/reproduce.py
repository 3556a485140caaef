"""`triobol reproduce`: compute the paper's experiments, and draw its figures."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from triobol.api.sweep import reproduce_paper
from triobol.cli.render.output import print_json
from triobol.cli.render.progress import counting
from triobol.cli.render.simulate import print_reproduction


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the folder for data and figures"
    )


def run(arguments: Namespace) -> int:
    with counting("Panels") as progress:
        reproduction = reproduce_paper(arguments.out, progress=progress)
    if arguments.json:
        print_json(reproduction.document())
    else:
        print_reproduction(reproduction, arguments.out)
    return 0
