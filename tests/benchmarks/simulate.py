"""The exact engine beside vectorised sampling, and both engines on large juries and dockets.

Run with `python -m tests.benchmarks.simulate`. Times are CPU time, on one thread.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import numpy as np
from threadpoolctl import threadpool_limits

from triobol.game.population import Population
from triobol.game.rules import award_loss_table
from triobol.simulate import simulate
from triobol.simulate.sweep.axes import Axis
from triobol.simulate.sweep.jobs import Sweep
from triobol.simulate.sweep.results import run_sweep
from triobol.simulate.sweep.scenario import Recipe, Scenario

JURORS, ROUNDS, RUNS, SIDE = 100, 50, 1000, 100
SAMPLED_CELLS = 25
ROUND_0_ACCURACY = 1 - np.exp(-1) / 2


def shared_award(jurors, award):
    """The table of panel b, grown with the jury. Its payments all differ, so no work is saved."""
    return award_loss_table(jurors, award * jurors / JURORS, award * jurors / JURORS)


def exact_panel(jurors=JURORS):
    """All of a sweep's work but its files: the tables, the plan, and every column."""
    base = Scenario(Recipe(shared_award, {"jurors": jurors, "award": 0}), Population.of())
    axes = (Axis.parse("award=1:100:1"), Axis.parse("informed=0:0.99:0.01"))
    return run_sweep(Sweep(base, axes))["mean"]


def true_vote_chances(award):
    """For m = 0..n-1 other true votes (Corollary 8)."""
    gains = shared_award(JURORS, award).differences
    errors = 1 / np.maximum(np.abs(gains), 2)
    return np.where(gains > 0, 1 - errors, errors)


def sample_votes(award, informed, generator):
    """The paper's experiment as one would vectorise it: a coin for each juror of each run."""
    chances, right = np.append(true_vote_chances(award), 0.5), 0
    first = np.where(np.arange(JURORS) < informed, ROUND_0_ACCURACY, 1 - ROUND_0_ACCURACY)
    # Reused, because page faults on fresh arrays can make this baseline three times slower.
    coins = np.empty((RUNS, JURORS))
    votes = generator.random(out=coins) < first
    tallies = votes.sum(axis=1, keepdims=True)
    for _ in range(ROUNDS):
        generator.random(out=coins)
        votes = (votes & (coins < chances[tallies - 1])) | (~votes & (coins < chances[tallies]))
        tallies = votes.sum(axis=1, keepdims=True)
        right += np.sign(2 * tallies - JURORS).sum()
    return 0.5 + right / (2 * RUNS * ROUNDS)


def sample_tallies(award, informed, generator):
    """A quicker sampler that knows the Markov chain: two binomial draws for each run."""
    chances, right = np.append(true_vote_chances(award), 0.5), 0
    tallies = generator.binomial(informed, ROUND_0_ACCURACY, RUNS)
    tallies += generator.binomial(JURORS - informed, 1 - ROUND_0_ACCURACY, RUNS)
    for _ in range(ROUNDS):
        stay = generator.binomial(tallies, chances[tallies - 1])
        tallies = stay + generator.binomial(JURORS - tallies, chances[tallies])
        right += np.sign(2 * tallies - JURORS).sum()
    return 0.5 + right / (2 * RUNS * ROUNDS)


def timed(work, *arguments):
    start = time.process_time()
    result = work(*arguments)
    return time.process_time() - start, result


def compare_with_sampling():
    generator = np.random.default_rng(0)
    first, panel = timed(exact_panel)
    times = {exact_panel: [], sample_votes: [], sample_tallies: []}
    errors = {sample_votes: [], sample_tallies: []}
    # In turns, so that a busy machine slows all three alike.
    for row, informed in generator.integers(SIDE, size=(SAMPLED_CELLS, 2)):
        times[exact_panel].append(timed(exact_panel)[0])
        for sampler, gaps in errors.items():
            seconds, mean = timed(sampler, row + 1, informed, generator)
            times[sampler].append(seconds)
            gaps.append(abs(mean - panel[row, informed]))
    exact = median(times[exact_panel])
    print(f"A {SIDE} by {SIDE} panel, {JURORS} jurors, {ROUNDS} rounds")
    print(f"  exact: {exact:.4f} s (median of {SAMPLED_CELLS}; the first call took {first:.4f} s)")
    print(f"Sampling, {RUNS:,} runs a cell, timed on {SAMPLED_CELLS} random cells and scaled up")
    for sampler, gaps in errors.items():
        seconds = np.mean(times[sampler]) * SIDE**2
        print(
            f"  {sampler.__name__}: {seconds:,.0f} s, {seconds / exact:,.0f} times as long; "
            f"mean distance from the exact cells {np.mean(gaps):.4f}"
        )


def one_exact(jurors):
    simulate(shared_award(jurors, 70), Population.of())


def one_sampled(jurors):
    simulate(shared_award(jurors, 70), Population.of(), engine="agent")


def one_lopsided(jurors):
    simulate(shared_award(jurors, 70), Population.of().with_prior(0.8))


def eight_choices(jurors):
    simulate(shared_award(jurors, 70), Population.of().with_choices(8), runs=500)


def time_and_memory(work, jurors):
    with threadpool_limits(1):
        seconds, _ = timed(work, jurors)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def measure_large_juries():
    print("Time, and the peak memory of a fresh process")
    works = {
        "one table, exact": one_exact,
        "one table, agents": one_sampled,
        "a prior of 0.8 (goal: at most 15 times as long, in under 500 MB)": one_lopsided,
        "eight choices, 500 runs": eight_choices,
        "panel": exact_panel,
    }
    context = multiprocessing.get_context("spawn")
    for name, work in works.items():
        print(f"  {name}")
        times = []
        for jurors in (101, 1001):
            with ProcessPoolExecutor(1, context) as process:
                seconds, megabytes = process.submit(time_and_memory, work, jurors).result()
            times.append(seconds)
            print(f"    {jurors:,} jurors: {seconds:.3f} s, {megabytes:.0f} MB")
        print(f"    {times[1] / times[0]:.1f} times as long")


if __name__ == "__main__":
    with threadpool_limits(1):
        compare_with_sampling()
    measure_large_juries()
