import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.optimize import OptimizeResult

from triobol.design import solver
from triobol.design.solver import LinearProgram, UndecidedError, minimise

FIRST, SECOND = np.eye(2)


def sum_at_least(total):
    """x + y >= total, in the unit square."""
    rows = sparse.csr_array([[-1.0, -1.0]])
    return LinearProgram(rows, np.array([-total]), np.array([False]), np.zeros(2), np.ones(2))


def test_a_later_objective_only_breaks_ties():
    assert minimise(sum_at_least(1.5), [FIRST + SECOND, -FIRST]) == approx([1, 0.5])
    assert minimise(sum_at_least(1.5), [FIRST + SECOND, -SECOND]) == approx([0.5, 1])


def test_an_infeasible_program():
    assert minimise(sum_at_least(2.000001), [FIRST]) is None


def test_presolve_does_not_have_the_last_word(monkeypatch):
    linprog = solver.linprog

    def faulty(*arguments, options, **settings):
        if options["presolve"]:
            return OptimizeResult(status=2)
        return linprog(*arguments, options=options, **settings)

    monkeypatch.setattr(solver, "linprog", faulty)
    assert minimise(sum_at_least(1.5), [FIRST]) == approx([0.5, 1])


def test_a_refusal_without_proof_is_undecided(monkeypatch):
    monkeypatch.setattr(solver, "linprog", lambda *_, **__: OptimizeResult(status=2))
    with pytest.raises(UndecidedError):
        minimise(sum_at_least(1.5), [FIRST])
