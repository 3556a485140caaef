"""The cheapest table for a jury size and a target."""

import numpy as np
from scipy import sparse

from triobol.design.constraints import NO_CONSTRAINTS, Constraints
from triobol.design.solver import LinearProgram, minimise
from triobol.errors import ImpossibleError, InputError
from triobol.game.equilibria import symmetric_equilibria
from triobol.game.model import PAPER_MODEL, Model
from triobol.game.table import Table, check_jurors


def design(
    jurors: int,
    target: float,
    *,
    method: str = "stable",
    model: Model = PAPER_MODEL,
    constraints: Constraints = NO_CONSTRAINTS,
    margin: float = 1.4,
) -> Table:
    """The cheapest table under which votes are right with chance `target` in equilibrium."""
    check_jurors(jurors)
    if constraints != NO_CONSTRAINTS:
        raise InputError("Constraints are not supported.")
    effort = model.effort_for(target)
    counts = np.arange(1.0, jurors + 1)
    shape = np.column_stack(
        [np.ones(jurors), counts > jurors / 2 if method == "stable" else counts]
    )
    weights = [model.marginal_gain_weights(jurors, effort), -model.payment_weights(jurors, effort)]
    program = LinearProgram(
        sparse.csr_array(np.array(weights) @ shape),
        np.array([margin if method == "paper-relaxed" else 1.0, -effort * (1 + 1e-8)]),
        np.array([True, False]),
        np.full(2, -1e9),
        np.full(2, 1e9),
    )
    point = minimise(program, [-weights[1] @ shape])
    details = {"method": method, "target": target, "model": model.describe(), "constraints": {}}
    if point is not None:
        table = Table(shape @ point, f"{method} {target:g}", details)
        found = symmetric_equilibria(table, model)
        if method != "stable" or any(e.stable and abs(e.accuracy - target) < 1e-7 for e in found):
            return table
    raise ImpossibleError(f"No {method} table reaches {target:g} with {jurors} jurors.")
