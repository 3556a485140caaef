"""Time and memory of `calibrate` and `backtest`: python -m tests.benchmarks.votes

Each command runs in a process of its own. Its start-up is left out of the time, since a fixed cost
would flatter the growth. The baseline only splits the same file with Python's csv module.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from examples.generate_votes import generate_votes
from triobol.files.votes.options import LIMITS

SIZES = (100_000, 1_000_000)
SEATS = 10
MOST_GROWTH, MOST_MEGABYTES = 12, 1000
REPEATS = 9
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
COMMANDS = {
    "csv module (baseline)": ("csv",),
    "calibrate": ("calibrate", "--json"),
    "calibrate, no truth": ("calibrate", "--ignore-truth", "--json"),
    "backtest": ("backtest", "--rule", "award-loss", "--json"),
    "backtest, in wei": ("backtest", "--rule", "award-loss", "--unit", "1ether", "--json"),
}


def measure(words, path, times=1, status=0):
    """CPU seconds for one run, and peak megabytes."""
    command = [sys.executable, "-c", MEASURE, str(times), words[0], path, *words[1:]]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    found, seconds, megabytes = map(float, report.splitlines()[-1].split())
    assert found == status, report
    return seconds, megabytes


def main():
    passed = True
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{size}.csv") for size in SIZES]
        for size, path in zip(SIZES, paths, strict=True):
            path.write_text(generate_votes(size // SEATS, SEATS, jurors=size // 100))
        print(f"{'':24}{SIZES[0]:>10,}{SIZES[1]:>11,}  growth    memory")
        for name, words in COMMANDS.items():
            # In turns and for equally long, so that a busy machine slows both sizes alike.
            runs = [
                [measure(words, paths[0], SIZES[1] // SIZES[0]), measure(words, paths[1])]
                for _ in range(REPEATS)
            ]
            (small, _), (large, megabytes) = np.median(runs, axis=0)
            print(f"{name:24}{small:8.2f} s{large:9.2f} s{large / small:8.1f}{megabytes:7.0f} MB")
            if words != ("csv",):
                passed &= large / small <= MOST_GROWTH and megabytes < MOST_MEGABYTES
        paths[0].write_text("case,juror,vote\n" + "a,b,1\n" * LIMITS.rows)
        seconds, _ = measure(("calibrate",), paths[0], status=2)
        print(f"A file of over {LIMITS.rows:,} rows is refused in {seconds:.2f} s.")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
