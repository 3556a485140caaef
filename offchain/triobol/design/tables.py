"""The cheapest table for a jury size and a target."""

from triobol.design.attempts import attempt
from triobol.design.conflicts import explain
from triobol.design.constraints import NO_CONSTRAINTS, Constraints
from triobol.design.request import DEFAULT_MARGIN, Method, Request
from triobol.errors import InputError
from triobol.game.model import PAPER_MODEL, Model
from triobol.game.population import Population
from triobol.game.table import Table


def design(
    jurors: int,
    target: float,
    *,
    method: str = Method.STABLE,
    model: Model | Population = PAPER_MODEL,
    constraints: Constraints = NO_CONSTRAINTS,
    margin: float = DEFAULT_MARGIN,
) -> Table:
    """The cheapest table under which votes are right with chance `target` in equilibrium.

    `method` is "stable", "paper" (Theorem 7), or "paper-relaxed", under which a unit of effort
    returns `margin` at the target. Raises `ConflictError`, with the nearest request that can be
    met, if there is no such table.
    """
    if method not in list(Method):
        raise InputError(f"The method must be one of {', '.join(Method)}, not {method!r}.")
    request = Request(
        jurors,
        float(target),
        model if isinstance(model, Population) else Population.of(model=model),
        Method(method),
        constraints,
        margin if method == Method.PAPER_RELAXED else 1.0,
    )
    outcome = attempt(request)
    if not isinstance(outcome, Table):
        raise explain(request)
    return outcome
