"""The model's classes check what a Python caller gives them."""

import math

import numpy as np
import pytest

from triobol import (
    Bribe,
    Concave,
    Difficulty,
    Exponential,
    Feedback,
    Hyperbolic,
    InputError,
    JurorClass,
    Model,
    Population,
    write_population,
)

EVERYONE = JurorClass("everyone", 1)


def paper(effort):
    return 1 - math.exp(-effort) / 2


NUMBERS = {
    "amount": Bribe,
    "label": lambda value: Bribe(1, value),
    "share": lambda value: JurorClass("some", value),
    "absence": lambda value: JurorClass("some", 1, absence=value),
    "always_votes": lambda value: JurorClass("some", 1, always_votes=value),
    "mean": Difficulty,
    "correlation": lambda value: Difficulty(0.9, value),
    "rate": Exponential,
    "ceiling": lambda value: Hyperbolic(1, value),
    "factor": Model().costlier,
    "informed_share": Population.of,
    "informed_share must": Population([JurorClass("some", 1, absence=0.1)]).with_informed_share,
}


@pytest.mark.parametrize("name", NUMBERS)
def test_a_number_is_a_finite_number_in_range(name):
    for value in (math.nan, math.inf, -1, True, "1", [1], 1j, 10**400):
        with pytest.raises(InputError, match=name):
            NUMBERS[name](value)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Population([EVERYONE], feedback="avg"), "last, random, average, not 'avg'"),
        (lambda: Population(0.75), r"Population\.of"),
        (lambda: Population([{"share": 1}]), "JurorClass"),
        (lambda: Population([EVERYONE], 0.9), "Difficulty"),
        (lambda: Population.of(model=Exponential()), "Model"),
        (lambda: JurorClass(0.5, 0.5), "name"),
        (lambda: JurorClass("some", 1, "false"), "True or False"),
        (lambda: JurorClass("some", 1, bribe=2), "Bribe"),
        (lambda: JurorClass("some", 1, effort_function=paper), "Concave"),
        (lambda: Model(Exponential), r"Exponential\(rate=2\)"),
        (lambda: Model(difficulty=0.9), "Difficulty"),
        (lambda: Concave(0.5), "callable"),
        (lambda: Concave(lambda effort: "half"), "must return a number"),
        (lambda: Concave(lambda effort: 1 / (1 + 1 / math.exp(effort))), "must return a number"),
        (lambda: Concave(paper, lambda effort: math.exp(-effort)), "slope is about 0.5"),
        (lambda: Concave(paper, lambda effort: math.nan), "derivative"),
    ],
)
def test_a_wrong_kind_of_value_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_words_lists_and_numpy_values_make_the_same_population(tmp_path):
    loose = Population([JurorClass("everyone", np.int64(1), np.True_)], feedback="Average")
    assert {loose} == {Population((EVERYONE,), feedback=Feedback.AVERAGE)}
    write_population(loose, tmp_path / "population.json")
    assert '"feedback": "average"' in (tmp_path / "population.json").read_text()


def test_a_population_that_could_not_be_read_back_is_not_written(tmp_path):
    with pytest.raises(InputError, match="cannot hold a Concave"):
        write_population(Population.of(model=Model(Concave(paper))), tmp_path / "population.json")
    with pytest.raises(InputError, match="notes"):
        write_population(Population.of(), tmp_path / "population.json", notes={1j})
    assert not list(tmp_path.iterdir())
