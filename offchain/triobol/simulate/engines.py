"""One entry to both engines: the limits, and the choice between them."""

from collections.abc import Callable
from typing import Any, TypedDict

import numpy as np

from triobol import checks
from triobol.errors import InputError
from triobol.game.arrays import floats
from triobol.game.model import Model
from triobol.game.population import (
    DEFAULT_INITIAL_EFFORT,
    DEFAULT_ROUNDS,
    Feedback,
    JurorClass,
    Population,
)
from triobol.game.table import Table
from triobol.simulate.agents import sample_course
from triobol.simulate.exact import exact_course
from triobol.simulate.results import BY_TRUTH, MEASURES, UNREAD, Engine, Simulation

DEFAULT_RUNS = 2000
MIN_RUNS = 30
MAX_RUNS = 1_000_000
MAX_ROUNDS = 10_000
MAX_POOL = 10_000
MAX_INITIAL_EFFORT = 1e9
MAX_SAMPLED_VOTES = 10**10


class Course(TypedDict):
    """How play starts, how long it lasts, and how many jurors it draws from."""

    initial_effort: float
    rounds: int
    pool: int | None


def checked_course(initial_effort: object, rounds: object, pool: object) -> Course:
    return Course(
        initial_effort=checks.number("initial_effort", initial_effort, 0, MAX_INITIAL_EFFORT),
        rounds=checks.whole_number("rounds", rounds, 1, MAX_ROUNDS),
        pool=None if pool is None else checks.whole_number("pool", pool, 1, MAX_POOL),
    )


def simulate(
    table: Table,
    population: Population,
    *,
    initial_effort: float = DEFAULT_INITIAL_EFFORT,
    rounds: int = DEFAULT_ROUNDS,
    pool: int | None = None,
    engine: str = Engine.AUTO,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
    advance: Callable[[int], None] = lambda runs: None,
) -> Simulation:
    """Play round 0 at `initial_effort`, then `rounds` rounds of best responses.

    Each jury is drawn uniformly from `pool` jurors; by default the same jurors always sit.
    `engine` is "exact", "agent", or "auto" for the exact one wherever it applies. The agent engine
    samples `runs` courts from `seed`, and calls `advance` with each batch of runs that it finishes.
    """
    table.check_serves(population.choices)
    chosen, reason = choose_engine(
        table.jurors,
        population,
        rounds=rounds,
        pool=pool,
        engine=engine,
        runs=runs,
        table_choices=table.choices,
    )
    check_range("initial effort", initial_effort, 0, MAX_INITIAL_EFFORT)
    check_range("seed", seed, 0, 2**64 - 1)
    ceiling = population.verdict_ceiling
    if chosen == Engine.EXACT:
        model, informed = exact_jury(table.jurors, population)
        course = exact_course(table, model, informed, initial_effort, rounds)
        arrays: dict[str, Any] = {
            name: floats([each[name] for each in course]) for name in MEASURES
        }
        return Simulation(
            **arrays,
            engine=chosen,
            reason=reason,
            verdict_ceiling=ceiling,
            unread=np.zeros(rounds + 1),
            verdict_accuracy_by_truth=np.column_stack([arrays["verdict_accuracy"]] * 2),
        )
    samples = sample_course(
        table, population, initial_effort, rounds, pool or table.jurors, runs, seed, advance
    )
    return Simulation(
        **{name: samples[name].mean for name in MEASURES},
        engine=chosen,
        reason=reason,
        verdict_ceiling=ceiling,
        runs=runs,
        intervals={name: sample.interval_for(name) for name, sample in samples.items()},
        unread=samples[UNREAD].mean,
        verdict_accuracy_by_truth=samples[BY_TRUTH].mean,
        labels_differ=labels_differ(table.choices, population),
    )


def choose_engine(
    jurors: int,
    population: Population,
    *,
    rounds: int,
    pool: int | None,
    engine: str,
    runs: int,
    table_choices: int | None = None,
) -> tuple[Engine, str]:
    """The engine for this request and the reason for it. Refuses a request past the limits.

    `table_choices` is the number of tables, where there is one for each choice.
    """
    if engine not in list(Engine):
        raise InputError(f"The engine must be one of {', '.join(Engine)}, not {engine!r}.")
    pool = jurors if pool is None else pool
    check_range("number of rounds", rounds, 1, MAX_ROUNDS)
    check_range(f"pool for a jury of {jurors:,}", pool, jurors, MAX_POOL)
    check_range("number of runs", runs, MIN_RUNS, MAX_RUNS)
    obstacles = ", ".join(_beyond_the_chain(jurors, population, pool, table_choices))
    if engine == Engine.EXACT and obstacles:
        raise InputError(f"The exact engine cannot express {obstacles}. Use --engine agent.")
    if engine != Engine.AGENT and not obstacles:
        return Engine.EXACT, "the number of true votes is a Markov chain"
    votes = runs * rounds * pool
    most = MAX_SAMPLED_VOTES // vote_weight(population)
    if votes > most:
        scope = f" with {population.choices} choices" if population.choices > 2 else ""
        raise InputError(
            f"{runs:,} runs of {rounds:,} rounds with {pool:,} jurors would sample {votes:,} "
            f"votes, and the limit{scope} is {most:,}. Ask for fewer runs or rounds."
        )
    reason = f"the exact engine cannot express {obstacles}" if obstacles else "it was asked for"
    return Engine.AGENT, reason


def vote_weight(population: Population) -> int:
    """About how many votes between two choices take as long to sample as one of these."""
    return 1 if population.choices == 2 else population.choices


def labels_differ(table_choices: int | None, population: Population) -> bool:
    """Whether the docket, the table or the jurors favour one label over another."""
    partial = (each.always_votes or _is_bribed(each) for each in population.present_classes)
    return population.is_lopsided or table_choices is not None or any(partial)


def exact_jury(jurors: int, population: Population) -> tuple[Model, int]:
    """All that the exact engine needs of a population: its model, and how many are informed."""
    counts = zip(population.classes, population.counts(jurors), strict=True)
    model = Model(population.present_classes[0].effort_function, population.difficulty)
    return model, sum(count for juror_class, count in counts if juror_class.informed)


def check_range(what: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise InputError(f"The {what} must be from {lowest:,} to {highest:,.0f}, not {value:,}.")


def _is_bribed(juror_class: JurorClass) -> bool:
    return juror_class.bribe is not None and juror_class.bribe.amount > 0


def _beyond_the_chain(
    jurors: int, population: Population, pool: int, table_choices: int | None
) -> list[str]:
    classes = population.present_classes
    features = {
        "a lopsided docket": population.is_lopsided,
        "more than two choices": population.choices > 2,
        "a table for each choice": table_choices is not None,
        "classes with different effort functions": any(
            each.effort_function != classes[0].effort_function for each in classes
        ),
        "cases that differ": population.difficulty.varies,
        f"{population.feedback} feedback": population.feedback != Feedback.LAST,
        "a pool larger than the jury": pool > jurors,
        "absent jurors": any(each.absence > 0 for each in classes),
        "jurors who always vote one label": any(each.always_votes for each in classes),
        "bribed jurors": any(map(_is_bribed, classes)),
    }
    return [feature for feature, present in features.items() if present]
