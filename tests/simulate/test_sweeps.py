"""Every cell of a sweep is the simulation of that cell's own settings."""

from dataclasses import replace

import numpy as np
import pytest

from triobol.errors import InputError
from triobol.game.difficulty import Difficulty
from triobol.game.effort import Exponential
from triobol.game.model import Model
from triobol.game.population import Bribe, Feedback, JurorClass, Population
from triobol.game.rules import threshold_table
from triobol.simulate import simulate
from triobol.simulate.sweep.axes import Axis
from triobol.simulate.sweep.evaluators import Simulator
from triobol.simulate.sweep.jobs import Sweep
from triobol.simulate.sweep.results import run_sweep
from triobol.simulate.sweep.scenario import Recipe, Scenario

BASE = Scenario(Recipe(threshold_table, {"jurors": 7, "award": 6}), Population.of(), rounds=4)
MIXED = Population(
    (
        JurorClass("experts", 0.2, effort_function=Exponential(2), bribe=Bribe(1, label=2)),
        JurorClass("regulars", 0.6),
        JurorClass("misled", 0.2, informed=False),
    )
)


def sweep_of(*axes, base=BASE):
    return Sweep(base, tuple(map(Axis.parse, axes)), Simulator(runs=40, seed=3))


def by_hand(jurors=7, award=6, informed=0.75, population=None, **settings):
    return simulate(
        threshold_table(jurors, award),
        population or Population.of(informed),
        **{"rounds": 4, "runs": 40, "seed": 3, **settings},
    )


def assert_cell(result, place, expected):
    found = [result[name][place] for name in ("final", "mean", "effort", "cost", "verdict_ceiling")]
    last = [expected.effort[-1], expected.cost[-1], expected.verdict_ceiling]
    assert found == pytest.approx([expected.final, expected.mean, *last], abs=1e-10)


@pytest.mark.parametrize(
    "axes",
    [
        ("informed=0:1:0.25",),
        ("award=3,9,5",),
        ("award=3,9", "informed=0.9,0.1,0.5"),
        ("informed=0.9,0.1,0.5", "award=3,9"),
        ("rounds=7,1,3", "initial-effort=0,2"),
        ("informed=0.3,0.8", "rounds=7,1,3"),
        ("initial-effort=0.5,2", "informed=0:1:0.1"),
        ("award=3,9", "jurors=1,2,5,160"),
        ("jurors=4,9", "informed=0.5,0.7"),
        ("pool=7,12", "informed=0.6,0.9"),
        ("rounds=1,3", "pool=12,7"),
    ],
    ids=" ".join,
)
def test_cells_land_in_their_places(axes):
    sweep = sweep_of(*axes)
    result = run_sweep(sweep)
    rows = result.rows()
    for place in np.ndindex(sweep.shape):
        pairs = zip(sweep.axes, place, strict=True)
        settings = {axis.name.replace("-", "_"): axis.values[index] for axis, index in pairs}
        expected = by_hand(**settings)
        assert_cell(result, place, expected)
        row = next(rows)
        assert (row[: len(axes)], row[-1]) == (tuple(settings.values()), expected.engine)


def test_a_grid_of_many_jobs_and_batches_is_put_together_in_order():
    result = run_sweep(sweep_of("jurors=60,61", "award=2:4.99:0.01"))
    for row, column in [(0, 0), (0, 127), (0, 128), (0, 299), (1, 0), (1, 200), (1, 299)]:
        assert_cell(result, (row, column), by_hand(60 + row, 2 + column / 100))


def changed(population, **traits):
    return Population(tuple(replace(each, **traits) for each in population.classes))


def with_shares(*shares):
    pairs = zip(MIXED.classes, shares, strict=True)
    return Population(tuple(replace(each, share=share) for each, share in pairs))


@pytest.mark.parametrize(
    ("start", "axes", "population"),
    [
        (Population.of(), ["absence=0.3"], changed(Population.of(), absence=0.3)),
        (Population.of(), ["bribe=9"], changed(Population.of(), bribe=Bribe(9))),
        (
            Population.of(),
            ["feedback=average"],
            replace(Population.of(), feedback=Feedback.AVERAGE),
        ),
        (
            Population.of(),
            ["effort-rate=2", "effort-ceiling=0.9"],
            Population.of(0.75, Model(Exponential(2, 0.9))),
        ),
        (
            Population.of(),
            ["case-correlation=0.2", "case-mean=0.9"],
            Population.of(0.75, Model(difficulty=Difficulty(0.9, 0.2))),
        ),
        (
            Population.of(),
            ["blind=0.3", "informed=1"],
            Population((JurorClass("informed", 0.7), JurorClass("blind", 0.3, always_votes=1))),
        ),
        (MIXED, ["share:experts=0.6"], with_shares(0.6, 0.3, 0.1)),
        (MIXED, ["informed=0.4"], with_shares(0.1, 0.3, 0.6)),
        (
            MIXED,
            ["bribe=9"],
            Population((replace(MIXED.classes[0], bribe=Bribe(9, 2)), *MIXED.classes[1:])),
        ),
    ],
)
def test_parameters_change_the_population_as_documented(start, axes, population):
    result = run_sweep(sweep_of(*axes, base=replace(BASE, population=start)))
    assert_cell(result, (0,) * len(axes), by_hand(population=population))


def test_scale_multiplies_every_payment():
    assert_cell(run_sweep(sweep_of("scale=1.5")), 0, by_hand(award=9))


def test_sampled_cells_carry_their_intervals_and_exact_ones_none():
    result, sampled = run_sweep(sweep_of("pool=7,9")), by_hand(pool=9).intervals
    assert np.isnan(result["final_low"][0])
    assert result["final_low"][1] == sampled["final"].low
    assert result["cost_high"][1] == sampled["cost"].high[-1]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("informed=0:0.3:0.1", (0, 0.1, 0.2, 0.3)),
        ("informed=0:1:0.4", (0, 0.4, 0.8)),
        (" Initial_Effort = 1, 1e-1 ", (1, 0.1)),
        ("rounds=1e2,5.0", (100, 5)),
        ("feedback=Last, random", ("last", "random")),
        ("share:a=b:c=0.5", (0.5,)),
    ],
)
def test_axes_are_read_in_decimal(text, values):
    assert Axis.parse(text).values == values


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        (["informed"], "is no axis"),
        (["infromed=1"], "Did you mean 'informed'"),
        (["informed=0:1"], "FIRST:LAST:STEP"),
        (["informed=1:0:0.1"], "must rise"),
        (["informed=0:1:0"], "must rise"),
        (["informed=75"], "from 0 to 1, not 75"),
        (["informed=nan"], "not a number"),
        (["informed=0:1:1e-999999"], "not a number"),
        (["informed=0.5,0.50"], "repeat"),
        (["informed=0:1:1e-90"], "the limit is 1,001"),
        (["informed=0:1:0.001", "award=0:5:0.01"], "501,501 cells, and the limit is 250,000"),
        (["rounds=1.5"], "whole numbers"),
        (["rounds=1,10001"], "from 1 to 10,000"),
        (["target=0.5"], "above 0.5"),
        (["feedback=never"], "among last, random, average"),
        (["margin=2"], "no margin to vary"),
        (["case-correlation=0.1"], "changes nothing"),
        (["share:experts=1"], "The classes are 'informed', 'misinformed'"),
        (["share:informed=1", "informed=1"], "Vary only one"),
        (["pool=30,9,20", "jurors=3,11,5"], "pool for a jury of 11"),
        (["award=1", "award=2"], "Both axes vary award"),
        (["award=1", "rounds=2", "pool=9"], "one or two axes, not 3"),
    ],
)
def test_a_bad_grid_is_refused_before_any_work(axes, message):
    with pytest.raises(InputError, match=message):
        sweep_of(*axes)


def test_the_fingerprint_changes_with_every_setting():
    sweep = sweep_of("informed=0.6,0.7")
    changes = [
        {"source": threshold_table(7, 6)},
        {"source": threshold_table(7, 5)},
        {"source": Recipe(threshold_table, {"jurors": 7, "award": 5})},
        {"population": MIXED},
        {"initial_effort": 2},
        {"rounds": 5},
        {"pool": 9},
    ]
    others = [
        sweep_of("informed=0.6,0.8"),
        sweep_of("absence=0.6,0.7"),
        replace(sweep, evaluator=Simulator(runs=40, seed=4)),
        *(replace(sweep, base=replace(BASE, **change)) for change in changes),
    ]
    assert len({each.fingerprint for each in [sweep, *others]}) == len(others) + 1
    assert sweep.fingerprint == sweep_of("informed=0.6:0.7:0.1").fingerprint
