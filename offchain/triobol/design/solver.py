"""Linear programs on HiGHS, with objectives in order of priority and refusals that are proved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from triobol.game.arrays import Booleans, Floats, floats

# In units of the plain table's spread: a smaller amount is the solver's rounding.
NOISE = 1e-9
# Kept under a cap, so that the solver's tolerance cannot carry a table past it.
HEADROOM = 1e-8
# A unit of spread, or of paying one majority less than another, must save this much expected
# pay. In a strict order of priority, a jackpot would win by saving a billionth.
SPREAD_PRICE = 0.01

_TOLERANCE = 1e-9
# A row or bound with a smaller multiplier does not hold an objective back.
_NO_PRICE = 1e-8
# Presolve has called feasible programs infeasible, so the first setting never has the last word.
_SETTINGS: tuple[tuple[Any, bool], ...] = (
    ("highs-ds", True),
    ("highs-ds", False),
    ("highs-ipm", False),
)


class UndecidedError(ArithmeticError):
    """The solver found neither a point nor a proof that there is none."""


@dataclass(frozen=True)
class LinearProgram:
    """rows @ x <= limits, with equality where `exact`, and finite bounds on every x."""

    rows: sparse.csr_array
    limits: Floats
    exact: Booleans
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class _Optimum:
    point: Floats
    row_prices: Floats


def minimise(program: LinearProgram, objectives: Sequence[Floats]) -> Floats | None:
    """The point that is best by each objective in turn, or None where there is provably none."""
    if (program.lower > program.upper).any():
        return None
    optimum = _solve(program, objectives[0], _SETTINGS[:1])
    if optimum is None and _is_proved_infeasible(program):
        return None
    optimum = optimum or _solve(program, objectives[0], _SETTINGS[1:])
    if optimum is None:
        raise UndecidedError
    for settled, objective in pairwise(objectives):
        program = _optimal_face(program, settled, optimum)
        better = _solve(program, objective, _SETTINGS)
        if better is None:
            break  # The face is a single point, which rounding has hidden from the solver.
        optimum = better
    return optimum.point


def _solve(
    program: LinearProgram, objective: Floats, settings: Sequence[tuple[Any, bool]]
) -> _Optimum | None:
    exact = program.exact
    for method, presolve in settings:
        result = linprog(  # type: ignore[call-overload]  # The stubs lack sparse rows.
            objective,
            A_ub=program.rows[~exact],
            b_ub=program.limits[~exact],
            A_eq=program.rows[exact],
            b_eq=program.limits[exact],
            bounds=np.column_stack([program.lower, program.upper]),
            method=method,
            options={
                "presolve": presolve,
                "primal_feasibility_tolerance": _TOLERANCE,
                "dual_feasibility_tolerance": _TOLERANCE,
            },
        )
        if result.status == 0:
            prices = np.zeros(len(exact))
            prices[~exact] = np.maximum(-result.ineqlin.marginals, 0.0)
            prices[exact] = -result.eqlin.marginals
            return _Optimum(floats(result.x), prices)
    return None


def _optimal_face(program: LinearProgram, objective: Floats, optimum: _Optimum) -> LinearProgram:
    """The program of all optimal points: whatever has a price stays where it is.

    A row "objective <= optimum + slack" would instead let later objectives spend the slack.
    """
    held = np.abs(objective + optimum.row_prices @ program.rows) > _NO_PRICE
    row_sizes = abs(program.rows).max(axis=1).toarray().ravel()
    return replace(
        program,
        exact=program.exact | (optimum.row_prices * row_sizes > _NO_PRICE),
        lower=np.where(held, optimum.point, program.lower),
        upper=np.where(held, optimum.point, program.upper),
    )


def _is_proved_infeasible(program: LinearProgram) -> bool:
    """Look for a sum of rows that no point within the bounds satisfies (Farkas's lemma).

    The solver only proposes the multipliers; the sum is checked here.
    """
    rows = sparse.csr_array(sparse.vstack([program.rows, -program.rows[program.exact]]))
    limits = np.concatenate([program.limits, -program.limits[program.exact]])
    sizes = abs(rows).max(axis=1).toarray().reshape(-1, 1)
    elastic = LinearProgram(
        sparse.csr_array(sparse.hstack([rows, -sizes])),
        limits,
        np.zeros(len(limits), dtype=np.bool_),
        np.append(program.lower, 0.0),
        np.append(program.upper, np.inf),
    )
    excess = np.append(np.zeros(len(program.lower)), 1.0)
    optimum = _solve(elastic, excess, _SETTINGS)
    if optimum is None:
        return False
    summed = optimum.row_prices @ rows
    least = np.minimum(summed * program.lower, summed * program.upper).sum()
    return bool(least > optimum.row_prices @ limits)
