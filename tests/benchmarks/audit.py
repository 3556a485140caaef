"""Time and memory of a design and its audit under a prior, and with many choices.

Ten times the jurors may take at most 15 times as long, in under 500 MB. Eight choices may take at
most 20 times as long as two. Times are CPU time on one thread, and include every JSON figure.
"""

import resource
import sys
import time

import numpy as np
from threadpoolctl import threadpool_limits

from triobol import audit_table, design_table

TARGETS = (0.75, 0.8, 0.9)
EVEN_8 = {"choices": 8}
LOPSIDED_8 = {"prior": (0.3, *[0.1] * 7)}
# What is compared, the baseline, the larger case, and how many times as long that may take.
COMPARISONS = (
    ("prior 0.8: 101 and 1,001 jurors", (101, {"prior": 0.8}), (1001, {"prior": 0.8}), 15),
    ("101 jurors, even: 2 and 8 choices", (101, {}), (101, EVEN_8), 20),
    ("101 jurors, a prior: 2 and 8 choices", (101, {"prior": 0.8}), (101, LOPSIDED_8), 20),
)
MOST_MEGABYTES = 500


def seconds(jurors, target, docket):
    """For the design, and for its audit."""
    start = time.process_time()
    table = design_table(jurors, target, **docket)
    designed = time.process_time()
    audit_table(table).document()
    return designed - start, time.process_time() - designed


def compare(label, small, large, most):
    """The two take turns, so that a busy machine slows both alike."""
    times = [[seconds(jurors, x, docket) for jurors, docket in (small, large)] for x in TARGETS]
    before, after = np.median(times, axis=0)
    print(f"{label} (at most {most}x)")
    for work, short, long in zip(("design", "audit"), before, after, strict=True):
        print(f"  {work:18}{short:7.3f} s{long:7.3f} s{long / short:7.1f}x")
    return all(after <= most * before)


def main():
    seconds(15, 0.9, {})  # The first call pays for lazy imports.
    met = [compare(*each) for each in COMPARISONS]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    print(f"peak memory: {megabytes:.0f} MB")
    return int(not all(met) or megabytes > MOST_MEGABYTES)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
