"""How often calibration's 95% intervals hold the true value.

python -m tests.benchmarks.votes_coverage

Each run generates votes from a known prior, share of habit voters and clustering, and fits them.
"""

import sys
from collections import Counter

import triobol
from tests.votes.shapes import generated_seats

RUNS, FEWEST_COVERED = 100, 90
CASES, SEATS, JURORS = 400, 9, 60
JURY = {"mean": 0.8, "correlation": 0.15, "informed_share": 1.0, "habit_share": 0.15}
DOCKETS = {
    "2 labels": {"labels": ("a", "b"), "prior": (0.7, 0.3)},
    "4 labels": {
        "labels": tuple("abcd"),
        "prior": (0.4, 0.3, 0.2, 0.1),
        "rival_concentration": 0.6,
    },
}


def true_and_fitted(docket, seed, ignore_truth):
    seats = generated_seats(CASES, SEATS, JURORS, **JURY, **docket, seed=seed)
    fit = triobol.calibrate_votes(seats, ignore_truth=ignore_truth)
    shares = docket["prior"][:1] if len(docket["prior"]) == 2 else docket["prior"]
    for label, share in enumerate(shares):
        yield f"prior of {label + 1}", share, fit.prior[label]
    yield "habit share", JURY["habit_share"], fit.habit_share
    if "rival_concentration" in docket:
        yield "concentration", docket["rival_concentration"], fit.rival_concentration


def main():
    passed = True
    print(f"{'':42}covered  mean width")
    for name, docket in DOCKETS.items():
        for ignore_truth in (False, True):
            covered, widths = Counter(), Counter()
            for seed in range(RUNS):
                for figure, true, estimate in true_and_fitted(docket, seed, ignore_truth):
                    covered[figure] += estimate.low <= true <= estimate.high
                    widths[figure] += (estimate.high - estimate.low) / RUNS
            setting = f"{name}, {'no truth' if ignore_truth else 'truth'}"
            for figure, runs in covered.items():
                print(f"{setting:22}{figure:20}{runs:7}{widths[figure]:12.3f}", flush=True)
            passed &= min(covered.values()) >= FEWEST_COVERED
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
