"""Time and memory of `calibrate` and `backtest`: python -m tests.benchmarks.votes [SHAPE ...]

Each command runs in a process of its own. Its start-up is left out of the time, since a fixed cost
would flatter the growth. The baseline only splits the same file with Python's csv module.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.votes.shapes import SHAPES, generated_seats, save
from triobol.files.votes.options import LIMITS

SIZES = (100_000, 1_000_000)
SMALL_RUNS = 4
SEATS = 10
# A sheet has a column for each juror, so more jurors would make it grow both ways.
JURORS_OF_A_SHEET = 20
MOST_GROWTH, MOST_MEGABYTES = 12, 500
# Linux counts a parent's memory in its child's peak, but not in VmHWM.
MEASURE = """
import csv, re, sys, time
import triobol.cli.commands.backtest, triobol.cli.commands.calibrate
from triobol.cli.main import main

times, *words = sys.argv[1:]
start = time.process_time()
for _ in range(int(times)):
    if words[0] == "csv":
        status = 0 if sum(1 for row in csv.reader(open(words[1]))) else 1
    else:
        status = main(words)
seconds = (time.process_time() - start) / int(times)
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(status, seconds, int(peak) * 1024 / 1e6, file=sys.stderr)
"""
CALIBRATE = ("calibrate", "--json")
BACKTEST = ("backtest", "--rule", "award-loss", "--json")
EVERY_SHAPE = {"calibrate": CALIBRATE, "backtest": BACKTEST}
FURTHER = {
    "long": {
        "calibrate, no truth": (*CALIBRATE, "--ignore-truth"),
        "backtest, in wei": (*BACKTEST, "--unit", "1ether"),
        "csv module (baseline)": ("csv",),
    }
}
MANY_LABELS = "32 labels"
TOO_MUCH = {
    "rows": lambda: "case,juror,vote\n" + "a,b,1\n" * LIMITS.rows,
    "rows of JSON": lambda: '{"case":1,"juror":2,"vote":1}\n' * (LIMITS.rows + 1),
    "columns": lambda: "a," * 30_000_000,
    "JSON nesting": lambda: "[" * 100_000_000,
    "size": lambda: " " * (LIMITS.bytes + 1),
}


def measure(words, source, times=1, status=0):
    """CPU seconds for one run, and peak megabytes."""
    command = [sys.executable, "-c", MEASURE, str(times), words[0], *source, *words[1:]]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    found, seconds, megabytes = map(float, report.splitlines()[-1].split())
    assert found == status, report
    return seconds, megabytes


def saved(shape, votes, folder):
    jurors = JURORS_OF_A_SHEET if shape.startswith("wide") else votes // 100
    labels = [str(label + 1) for label in range(32 if shape == MANY_LABELS else 2)]
    seats = generated_seats(votes // SEATS, SEATS, jurors, labels=labels)
    return save("long" if shape == MANY_LABELS else shape, seats, folder / str(votes))


def scales(shape, repeats):
    passed = True
    with tempfile.TemporaryDirectory() as folder:
        files = [saved(shape, size, Path(folder)) for size in SIZES]
        for name, words in (EVERY_SHAPE | FURTHER.get(shape, {})).items():
            few, many = (votes + truth * (words == CALIBRATE) for votes, truth in files)
            # In turns, so that a busy machine slows both sizes alike.
            runs = [[measure(words, few, SMALL_RUNS), measure(words, many)] for _ in range(repeats)]
            (small, _), (large, megabytes) = np.median(runs, axis=0)
            figures = f"{small:8.2f} s{large:9.2f} s{large / small:8.1f}{megabytes:7.0f} MB"
            print(f"{shape:21}{name:23}{figures}", flush=True)
            if words != ("csv",):
                passed &= large / small <= MOST_GROWTH and megabytes < MOST_MEGABYTES
    return passed


def refusals():
    with tempfile.TemporaryDirectory() as folder:
        for name, text in TOO_MUCH.items():
            (path := Path(folder, "votes")).write_text(text())
            seconds, _ = measure(CALIBRATE[:1], [path], status=2)
            print(f"A file past the limit on {name} is refused in {seconds:.2f} s.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shapes", nargs="*", default=[*SHAPES, MANY_LABELS])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print(f"{'':44}{SIZES[0]:>10,}{SIZES[1]:>11,}  growth    memory")
    passed = [scales(shape, arguments.repeats) for shape in arguments.shapes]
    refusals()
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
