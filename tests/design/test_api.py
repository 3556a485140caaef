"""A Python caller gets what the command gets."""

import json

import numpy as np
import pytest

import triobol
from tests.design import oracle
from triobol import Constraints, InputError


def test_a_target_gives_the_commands_table_and_audit(cli, tmp_path):
    path = tmp_path / "table.json"
    flags = "--jurors 31 --target 0.8 --effort-rate 3 --gas-cost 0.2 --informed 0.7 --rounds 9"
    printed = cli("design", *flags.split(), "-o", path, "--json").json
    asked = {"constraints": Constraints(gas_cost=0.2), "effort_rate": 3, "informed_share": 0.7}
    design = triobol.design_and_audit(31, 0.8, rounds=9, **asked)
    assert design.document() == printed
    assert triobol.design_table(31, 0.8, **asked).payments.tolist() == printed["payments"]
    # Effort that is three times as productive costs a third, and gas is paid on top.
    assert printed["payments"] == pytest.approx(np.array(oracle.two_level(31, 0.8)) / 3 + 0.2)
    audited = cli("audit", path, "--rounds", 9, "--json").json
    assert [(each.check, each.message) for each in design.report.findings] == [
        (each["check"], each["message"]) for each in audited["findings"]
    ]


def test_a_verdict_goal_gives_the_commands_table(cli, tmp_path):
    path = tmp_path / "population.json"
    triobol.write_population(triobol.Population.of(0.8), path)
    flags = ("--verdict-accuracy", 0.95, "--jurors", 25, "--rounds", 20, "--population", path)
    printed = cli("design", *flags, "--json").json
    design = triobol.design_and_audit(25, verdict_accuracy=0.95, rounds=20, population=str(path))
    table = triobol.design_for_verdicts(0.95, jurors=25, rounds=20, informed_share=0.8)
    assert design.document() == printed
    assert (table.payments.tolist(), table.details["goal"]) == (
        printed["payments"],
        printed["goal"],
    )


def test_a_refusal_carries_what_json_prints(cli):
    printed = cli("design", "--jurors", 100, "--target", 0.55, "--json").json
    with pytest.raises(triobol.ConflictError) as refusal:
        triobol.design_table(100, 0.55)
    assert (str(refusal.value), refusal.value.nearest) == (printed["error"], printed["nearest"])


def test_numpy_numbers_make_a_table_that_can_be_stored():
    limits = Constraints(max_fee=np.int64(400), cost_range=np.array([1, 2]), non_negative=np.False_)
    design = triobol.design_and_audit(np.int64(15), np.float32(0.875), constraints=limits)
    stored = json.loads(json.dumps(design.document()))
    assert stored["constraints"] == {"max_fee": 400, "cost_range": [1, 2]}


@pytest.mark.parametrize(
    "wrong",
    [
        {"jurors": 15.5},
        {"jurors": True},
        {"target": "80%"},
        {"method": "stabel"},
        {"margin": 0, "method": "paper-relaxed"},
        {"constraints": {"max_fee": 3}},
        {"population": 0.75},
        {"feedback": "avg"},
        {"rounds": 0},
        {"initial_effort": float("nan")},
        {"verdict_accuracy": 99, "target": None},
    ],
    ids=str,
)
def test_a_wrong_argument_is_named(wrong):
    with pytest.raises(InputError, match=f"^{next(iter(wrong))} must"):
        triobol.design_and_audit(**{"jurors": 15, "target": 0.8} | wrong)


@pytest.mark.parametrize(
    "wrong", [{"non_negative": "no"}, {"gas_cost": None}, {"max_fee": "3"}, {"cost_range": 2}]
)
def test_a_wrong_constraint_is_named(wrong):
    with pytest.raises(InputError, match=f"^{next(iter(wrong))} must"):
        Constraints(**wrong)


def test_the_jurors_are_described_once():
    model = triobol.Model(triobol.Exponential(rate=2))
    with pytest.raises(InputError, match="Give one of the two"):
        triobol.design_table(15, 0.8, model=model, population=triobol.Population.of())
