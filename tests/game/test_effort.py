import math

import numpy as np
import pytest

from triobol.errors import InputError
from triobol.game.effort import Concave, Exponential, Hyperbolic

FUNCTIONS = [
    Exponential(),
    Exponential(rate=3, ceiling=0.9),
    Hyperbolic(),
    Hyperbolic(rate=0.4, ceiling=0.8),
    Concave(lambda effort: 0.5 + math.atan(effort) / math.pi),
]


def test_the_default_is_the_papers_function():
    assert Exponential().accuracy(1) == pytest.approx(1 - math.exp(-1) / 2)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_slope_and_inverse_agree_with_the_function(function):
    efforts = np.array([0.01, 0.3, 1.0, 2.5])
    rise = (function.accuracy(efforts + 1e-6) - function.accuracy(efforts - 1e-6)) / 2e-6
    assert function.accuracy(0) == pytest.approx(0.5)
    assert function.slope(efforts) == pytest.approx(rise, rel=1e-5)
    assert function.effort_for(function.accuracy(efforts)) == pytest.approx(efforts)


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("prize", [0, 0.5, 4, 60])
def test_best_effort_wins_a_grid_search(function, prize):
    efforts = np.linspace(0, 10, 10_001)
    best = efforts[np.argmax(prize * function.accuracy(efforts) - efforts)]
    assert function.best_effort(prize) == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_costlier_effort_buys_the_same_accuracy_at_a_higher_price(function):
    assert function.costlier(2).effort_for(0.7) == pytest.approx(2 * function.effort_for(0.7))


@pytest.mark.parametrize(
    ("function", "fault"),
    [
        (lambda effort: 0.6, "starts at"),
        (lambda effort: 0.5, "rise above"),
        (lambda effort: 0.5 + effort, "at most 1"),
        (lambda effort: 1 - math.exp(-effort * effort) / 2, "concave"),
        (lambda effort: 0.5 + min(effort, 0.4) - (0.1 if effort > 5 else 0), "never fall"),
    ],
)
def test_a_function_outside_the_model_is_refused(function, fault):
    with pytest.raises(InputError, match=fault):
        Concave(function)


@pytest.mark.parametrize("settings", [{"rate": 0}, {"rate": math.nan}, {"ceiling": 0.5}])
def test_bad_parameters_are_refused(settings):
    with pytest.raises(InputError):
        Exponential(**settings)
