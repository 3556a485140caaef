"""Designing the cheapest table for a goal."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypedDict, Unpack

from triobol import checks, design
from triobol.api.model import population_for
from triobol.audit import Report, audit
from triobol.audit.remedies import file_flags
from triobol.design import ConflictError, Constraints, Method
from triobol.design.constraints import MAX_GAS_COST, NO_CONSTRAINTS
from triobol.design.request import DEFAULT_MARGIN
from triobol.errors import InputError
from triobol.files.tables import table_document
from triobol.game.docket import Prior
from triobol.game.gas import stated_gas_cost
from triobol.game.model import PAPER_MODEL, Model
from triobol.game.population import DEFAULT_INITIAL_EFFORT, DEFAULT_ROUNDS, Feedback, Population
from triobol.game.table import Table
from triobol.simulate.engines import MAX_INITIAL_EFFORT, MAX_ROUNDS

__all__ = [
    "ConflictError",
    "Constraints",
    "Design",
    "design_and_audit",
    "design_for_verdicts",
    "design_table",
]


class PopulationChanges(TypedDict, total=False):
    """The arguments with which `population_for` changes a population."""

    informed_share: float | None
    feedback: Feedback | str | None
    effort_family: str | None
    effort_rate: float | None
    effort_ceiling: float | None
    prior: Prior | None
    choices: int | None


@dataclass(frozen=True)
class Design:
    """A designed table, and its audit for the jurors that it was designed for."""

    table: Table
    report: Report

    def document(self) -> dict[str, Any]:
        return table_document(self.table)


def design_table(
    jurors: int,
    target: float,
    *,
    method: str = Method.STABLE,
    model: Model | Population = PAPER_MODEL,
    constraints: Constraints = NO_CONSTRAINTS,
    margin: float = DEFAULT_MARGIN,
    population: Population | Path | str | None = None,
    **changes: Unpack[PopulationChanges],
) -> Table:
    """The cheapest table under which a vote is right with chance `target` in equilibrium.

    `method` is "stable", "paper" or "paper-relaxed", which alone reads `margin`. Describe the
    jurors with either `model` or `population`. Under a lopsided prior the table may have payments
    for each choice. Raises `ConflictError`, with the nearest request that can be met, if there is
    no such table.
    """
    if model != PAPER_MODEL:
        if population is not None:
            raise InputError("model and population both describe the jurors. Give one of the two.")
        if not isinstance(model, Population):
            model = Population.of(model=checks.instance("model", model, Model))
        population = model
    chosen = population_for(None, population, **changes)
    return design.design(
        jurors, target, method=method, model=chosen, constraints=constraints, margin=margin
    )


def design_for_verdicts(
    verdict_accuracy: float,
    population: Population | Path | str | None = None,
    *,
    jurors: int | None = None,
    constraints: Constraints = NO_CONSTRAINTS,
    initial_effort: float = DEFAULT_INITIAL_EFFORT,
    rounds: int = DEFAULT_ROUNDS,
    on_size: Callable[[int], None] = lambda jurors: None,
    **changes: Unpack[PopulationChanges],
) -> Table:
    """The stable table of least expected fee whose verdict in round `rounds` is right this often.

    The jury's size is searched for, unless `jurors` fixes it. `on_size` is called with each size
    that is tried. Raises `ConflictError` if the goal is out of reach.
    """
    if not callable(on_size):
        raise InputError(f"on_size must be a function, not {on_size!r:.40}.")
    return design.design_for_verdicts(
        verdict_accuracy,
        population_for(None, population, **changes),
        jurors=jurors,
        constraints=constraints,
        initial_effort=initial_effort,
        rounds=rounds,
        on_size=on_size,
    )


def design_and_audit(
    jurors: int | None = None,
    target: float | None = None,
    *,
    verdict_accuracy: float | None = None,
    method: str = Method.STABLE,
    margin: float | None = None,
    constraints: Constraints = NO_CONSTRAINTS,
    population: Population | Path | str | None = None,
    initial_effort: float = DEFAULT_INITIAL_EFFORT,
    rounds: int = DEFAULT_ROUNDS,
    on_size: Callable[[int], None] = lambda jurors: None,
    unit_wei: int | str | None = None,
    gas_price_wei: int | str | None = None,
    **changes: Unpack[PopulationChanges],
) -> Design:
    """What `triobol design` does: design a table for either goal, and audit it.

    Give `jurors` and `target`, or `verdict_accuracy` with or without `jurors`. `unit_wei` and
    `gas_price_wei` together set the constraint `gas_cost`.
    """
    method = checks.member("method", method, Method)
    _refuse_mixed_goals(target, verdict_accuracy, method, margin)
    initial_effort = checks.number("initial_effort", initial_effort, 0, MAX_INITIAL_EFFORT)
    rounds = checks.whole_number("rounds", rounds, 1, MAX_ROUNDS)
    unit = None if unit_wei is None else checks.amount("unit_wei", unit_wei, lowest=1)
    checks.instance("constraints", constraints, Constraints)
    chosen = constraints.fitted(population_for(None, population, **changes))
    constraints = _with_gas(constraints, unit, gas_price_wei, chosen.choices)
    if verdict_accuracy is not None:
        table = design_for_verdicts(
            verdict_accuracy,
            chosen,
            jurors=jurors,
            constraints=constraints,
            initial_effort=initial_effort,
            rounds=rounds,
            on_size=on_size,
        )
    elif jurors is not None and target is not None:
        margin = DEFAULT_MARGIN if margin is None else margin
        table = design_table(
            jurors, target, method=method, constraints=constraints, margin=margin, population=chosen
        )
    else:
        raise InputError(
            "Give a goal: --jurors and --target for the accuracy of each vote, as in --jurors 31 "
            "--target 0.8, or --verdict-accuracy for that of the verdict."
        )
    report = audit(
        table,
        population=chosen,
        initial_effort=initial_effort,
        rounds=rounds,
        unit_wei=unit,
        population_flags=file_flags(population, **changes),
    )
    return Design(table, report.lenient())


def _with_gas(
    wanted: Constraints, unit_wei: int | None, price: int | str | None, choices: int
) -> Constraints:
    price_wei = None if price is None else checks.amount("gas_price_wei", price)
    cost = stated_gas_cost(wanted.gas_cost or None, unit_wei, price_wei, choices) or 0.0
    if cost > MAX_GAS_COST:
        raise InputError(
            f"At this gas price a vote costs {cost:.3g} units of effort, and the limit is "
            f"{MAX_GAS_COST:g}. Check --gas-price and --unit."
        )
    return replace(wanted, gas_cost=cost)


def _refuse_mixed_goals(
    target: float | None, verdict_accuracy: float | None, method: Method, margin: float | None
) -> None:
    if verdict_accuracy is not None and target is not None:
        raise InputError("--verdict-accuracy chooses the --target itself. Drop one of the two.")
    if verdict_accuracy is not None and method != Method.STABLE:
        raise InputError("--verdict-accuracy searches stable tables only. Drop --method.")
    if margin is not None and method != Method.PAPER_RELAXED:
        raise InputError(
            "--margin belongs to --method paper-relaxed. For a safety margin on a stable table, "
            "give a range of costs, such as --cost-range 1 1.5."
        )
