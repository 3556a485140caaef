"""`triobol reproduce`: compute the paper's experiments, and draw its figures."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from triobol.cli.render.output import console, print_json, progress
from triobol.design import design
from triobol.files.atomic import FORMAT, check_writable
from triobol.simulate.paper.experiments import panels
from triobol.simulate.paper.reproduction import write_panels, write_payments
from triobol.simulate.sweep.results import run_sweep
from triobol.text import printable


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the folder for data and figures"
    )


def run(arguments: Namespace) -> int:
    folder = arguments.out
    check_writable(folder / "panel-a.csv")
    experiments = panels(design)
    cells = sum(panel.sweep.size for panel in experiments)
    results = []
    with progress("Panels", len(experiments)) as advance:
        for panel in experiments:
            results.append((panel, run_sweep(panel.sweep)))
            advance(1)
    written = [*write_panels(folder, results), *write_payments(folder, design)]
    if arguments.json:
        print_json({"format": FORMAT, "cells": cells, "files": [str(path) for path in written]})
        return 0
    screen = console()
    screen.print(f"Computed panels a to f, and d under stable tables, exactly: {cells:,} cells.")
    overview = folder / "panels-mean.png"
    screen.print(printable(f"Wrote {len(written)} files. The paper's heat maps are in {overview}."))
    return 0
