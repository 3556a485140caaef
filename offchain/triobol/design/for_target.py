"""The cheapest table for a jury size and a target."""

from triobol import checks
from triobol.design.attempts import attempt
from triobol.design.conflicts import explain
from triobol.design.constraints import NO_CONSTRAINTS, Constraints
from triobol.design.request import DEFAULT_MARGIN, MAX_MARGIN, Method, Request
from triobol.errors import InputError
from triobol.game.model import PAPER_MODEL, Model
from triobol.game.population import Population
from triobol.game.table import MAX_JURORS, Table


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
    method = checks.member("method", method, Method)
    if not isinstance(model, Population):
        model = Population.of(model=checks.instance("model", model, Model))
    model = checks.instance("constraints", constraints, Constraints).fitted(model)
    if constraints.prior_range is not None and method != Method.STABLE:
        raise InputError("--prior-range is for stable tables: the paper's ignore the prior.")
    request = Request(
        checks.whole_number("jurors", jurors, 1, MAX_JURORS),
        checks.number("target", target, model.chance, 1, exclusive=True),
        model,
        method,
        constraints,
        checks.number("margin", margin, 1, MAX_MARGIN) if method == Method.PAPER_RELAXED else 1.0,
    )
    outcome = attempt(request)
    if not isinstance(outcome, Table):
        raise explain(request)
    return outcome
