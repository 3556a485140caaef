"""Walk many random courts on anvil: `python -m tests.assurance.walk --steps 1000000`.

The work is cut into shards. A shard has one seed and a fresh anvil, and always takes the same
steps. Its courts walk side by side: a block holds one step of each, and then one request reads
all their books. Runs with different seeds share no shard, so their steps add up.
"""

import argparse
import os
import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import islice

from tests.assurance.model import RENEWAL_PERIOD, SEED_LIFETIME
from tests.assurance.walker import LONGEST_PERIOD, Walker
from tests.contracts.chains import anvil_chain
from tests.contracts.courtroom import double

COURTS_PER_SHARD = 20
STEPS_PER_COURT = 1000
IDLE_CHANCE = 0.004  # That, before a block, no one acts until every seed has expired.
RELAPSE_CHANCE = 0.1  # The same, in the few blocks after that, so that second seeds expire too.
RELAPSE_BLOCKS = 6
LONG_IDLE_CHANCE = 0.5  # That the idleness lasts until seeds are no longer renewed.


def walk(seed, courts=COURTS_PER_SHARD, steps=STEPS_PER_COURT):
    """One shard. It counts the steps, and the events, errors and landmarks by name."""
    generator = random.Random(seed)
    again = f"--seed {seed} --courts {courts} --court-steps {steps} --steps {courts * steps}"
    with anvil_chain() as chain, _noting(f"To see it again: python -m {__spec__.name} {again}"):
        bookkeeper = chain.deploy(double("Bookkeeper"))
        walkers = [Walker(chain, bookkeeper, f"court {seed}.{index}") for index in range(courts)]
        paths = {walker: walker.wander(steps) for walker in walkers}
        woke_at = 0
        while _take_steps(chain, paths):
            is_drowsy = chain.next_block - woke_at <= RELAPSE_BLOCKS
            if generator.random() < (RELAPSE_CHANCE if is_drowsy else IDLE_CHANCE):
                chain.mine(SEED_LIFETIME + 4)
                if generator.random() < LONG_IDLE_CHANCE:
                    chain.warp(chain.now + RENEWAL_PERIOD)
                woke_at = chain.next_block
        paths = {walker: walker.wind_up() for walker in walkers}
        while _take_steps(chain, paths):
            chain.warp(chain.now + LONGEST_PERIOD)
    return sum((walker.seen + walker.model.landmarks for walker in walkers), Counter())


def _take_steps(chain, paths):
    """Mine and check the next step of each court, and tell whether any had one left."""
    steps = {}
    for walker, path in paths.items():
        walker.set_clock()
        if step := next(path, None):
            steps[walker] = step
    if not steps:
        return False
    sent = [transaction for step in steps.values() for transaction in step.transactions]
    outcomes = iter(chain.send_all(sent))
    queries = [query for walker, step in steps.items() for query in walker.queries(step)]
    answers = iter(chain.call_all(queries))
    for walker, step in steps.items():
        with _noting(f"In {walker.name}, after {walker.seen['steps']} good steps."):
            *preparations, outcome = islice(outcomes, len(step.transactions))
            assert not any(each.failure for each in preparations)
            walker.check_outcome(step, outcome)
            walker.check_state(step, answers)
    return True


@contextmanager
def _noting(note):
    try:
        yield
    except Exception as error:
        error.add_note(note)
        raise


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=100_000, help="at least this many in all")
    parser.add_argument("--seed", type=int, default=0, help="of the first shard; the rest follow")
    parser.add_argument("--courts", type=int, default=COURTS_PER_SHARD, help="in a shard")
    parser.add_argument("--court-steps", type=int, default=STEPS_PER_COURT, help="for each court")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    shards = -(-arguments.steps // (arguments.courts * arguments.court_steps))
    seeds = range(arguments.seed, arguments.seed + shards)
    shard = partial(walk, courts=arguments.courts, steps=arguments.court_steps)
    double("Puppet")  # Compile once, not in every worker.
    seen = Counter()
    with ProcessPoolExecutor(arguments.workers) as pool:
        for seed, counts in zip(seeds, pool.map(shard, seeds), strict=True):
            seen += counts
            print(f"Seed {seed} passed {counts['steps']:,} steps.", flush=True)
    for name, count in seen.most_common():
        print(f"{count:>9,} {name}")
    seconds = sum(os.times()[:4])  # anvil's time is included.
    print(f"No wei was lost in {shards * arguments.courts} courts.")
    print(f"That took {seconds:.0f} s of CPU, or {seen['steps'] / seconds:,.0f} steps a second.")


if __name__ == "__main__":
    main()
