"""Time and memory of a design and its audit, at 101 and 1,001 jurors.

Ten times the jurors may take at most 15 times the time for the default design, in under 500 MB.
"""

import resource
import sys
import time
from statistics import median

from triobol.audit import audit
from triobol.design import Constraints, design

SIZES = (101, 1001)
TARGETS = (0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95)
REQUESTS = {
    "default": Constraints(),
    "--non-negative": Constraints(non_negative=True),
    "--budget-balance": Constraints(budget_balance=True),
    "--cost-range 0.5 2": Constraints(cost_range=(0.5, 2)),
}
MOST_GROWTH = 15
MOST_MEGABYTES = 500


def timed(work, *arguments, **settings):
    start = time.process_time()
    result = work(*arguments, **settings)
    return result, time.process_time() - start


def report(label, seconds_by_size):
    small, large = map(median, seconds_by_size)
    print(f"{label:28}{1000 * small:8.0f} ms{1000 * large:8.0f} ms{large / small:8.1f}x")
    return large / small


def main():
    audit(design(15, 0.9))  # The first call pays for lazy imports.
    print(f"{'median CPU time':28}{SIZES[0]:11,}{SIZES[1]:11,}{'growth':>9}")
    designs, growth = {}, {}
    for name, wanted in REQUESTS.items():
        designs[name] = [[timed(design, n, x, constraints=wanted) for x in TARGETS] for n in SIZES]
        growth[name] = report(f"design, {name}", [[s for _, s in row] for row in designs[name]])
    report("audit", [[timed(audit, table)[1] for table, _ in row] for row in designs["default"]])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    print(f"peak memory: {megabytes:.0f} MB")
    return int(growth["default"] > MOST_GROWTH or megabytes > MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
