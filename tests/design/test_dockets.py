"""Designs for a prior and for more choices, against a count of every tally."""

import json

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.linalg import null_space
from web3 import EthereumTesterProvider, Web3

import triobol
from tests.design import counted, oracle
from tests.game.test_many_choices import TWO_LEVEL_TABLES
from triobol import ConflictError, Constraints, Model, Table, design_table
from triobol.court.builds import load_artifact
from triobol.design import attempts
from triobol.game.gas import juror_gas

GOAL = ("design", "--jurors", 31, "--target", 0.8)
FREE = Constraints()


@pytest.fixture(scope="module")
def cured():
    return design_table(31, 0.8, prior=0.8)


@pytest.fixture
def without_play(monkeypatch):
    """The trial in play only picks among tables that are already verified, and takes seconds."""

    class Untried:
        def __init__(self, *_):
            self.passes = lambda table: True

    monkeypatch.setattr(attempts, "PriorTrial", Untried)


def test_the_plain_table_fails_a_lopsided_docket_and_the_designed_one_holds(cured, cli, tmp_path):
    counted.assert_holds(cured, 0.8, (0.8, 0.2), FREE)
    assert counted.nets(cured.entries, (0.8, 0.2), 0.8)[0] == approx(0, abs=1e-7)
    # Steps in inverse proportion to the prior, the textbook cure, take a fee of 292.
    assert cured.fee < 31 * 9.4184
    for name, table in (("cured", cured), ("plain", Table(oracle.two_level(31, 0.8)))):
        triobol.write_table(table, tmp_path / f"{name}.json")
    flags = ("--informed", 0.75, "--json")
    plain = cli("audit", tmp_path / "plain.json", "--prior", 0.8, *flags)
    assert (plain.status, plain.json["findings"][0]["check"]) == (1, "blind-voting")
    assert cli("audit", tmp_path / "cured.json", *flags).status == 0
    played = cli("simulate", tmp_path / "cured.json", "--seed", 7, *flags).json
    assert min(played["final_by_truth"]) >= 0.9


def test_the_command_says_what_the_cure_costs(cured, cli, tmp_path):
    outcome = cli(*GOAL, "--prior", 0.8, "-o", tmp_path / "table.json")
    fee, even = 31 * cured.entries.max(), oracle.two_level(31, 0.8)
    assert (
        f"a fee of {fee:.4g} and a deposit of {-cured.entries.min():.4g}, "
        f"where an even docket needs {31 * even[-1]:.4g} and {-even[0]:.4g}"
    ) in " ".join(outcome.out.split())
    stored = json.loads((tmp_path / "table.json").read_text())
    assert (stored["format"], stored["prior"], "payments" in stored) == (2, 0.8, False)
    assert stored["payments_by_choice"] == cured.entries.tolist()


def test_an_even_prior_changes_nothing(cli):
    assert cli(*GOAL, "--prior", 0.5, "--json").json == cli(*GOAL, "--json").json


def test_a_slight_lean_keeps_one_table_for_all_choices():
    assert design_table(31, 0.8, prior=0.55).payments == approx(oracle.two_level(31, 0.8))


@pytest.mark.usefixtures("without_play")
def test_swapping_the_labels_swaps_the_tables(cured):
    assert design_table(31, 0.8, prior=0.2).entries[::-1] == approx(cured.entries)


@pytest.mark.usefixtures("without_play")
@pytest.mark.parametrize(
    "constraints",
    [
        {"prior_range": (0.75, 0.85)},
        {"non_negative": True, "gas_cost": 0.5},
        {"budget_balance": True},
        {"no_blind_gain": True},
        {"max_fee": 100, "max_tipping_point": 0.6},
        {"max_deposit": 1, "cost_range": (0.5, 2), "prior_range": (0.78, 0.81)},
    ],
    ids=lambda constraints: ",".join(constraints),
)
def test_each_constraint_combines_with_a_prior(constraints):
    wanted = Constraints(**constraints)
    table = design_table(31, 0.8, prior=0.8, constraints=wanted)
    counted.assert_holds(table, 0.8, (0.8, 0.2), wanted)


@st.composite
def requests(draw):
    choices = draw(st.sampled_from([2, 2, 2, 3, 4]))
    weights = draw(st.lists(st.integers(1, 20), min_size=choices, max_size=choices))
    shares = tuple(each / sum(weights) for each in weights)
    jurors = draw(st.integers(1, {2: 60, 3: 11, 4: 7}[choices]))
    concentration = draw(st.sampled_from([None, 0.56])) if choices > 2 else None
    return jurors, draw(st.integers(60, 98)) / 100, shares, concentration


@pytest.mark.usefixtures("without_play")
@settings(max_examples=20)
@given(requests())
# Under the cheapest table that passes at full effort, a juror works less and overrules choice 4.
@example((6, 0.7, (0.234, 0.283, 0.417, 0.066), 0.3))
def test_each_design_is_verified_by_a_count_or_refused_with_its_reason(request):
    jurors, target, shares, concentration = request
    model = Model(prior=shares, rival_concentration=concentration)
    try:
        table = design_table(jurors, target, model=model)
    except ConflictError as refusal:
        assert any(each in str(refusal) for each in ("lone juror", "so low", "unread"))
        jurors, target = ({"jurors": jurors, "target": target} | refusal.nearest).values()
        table = design_table(jurors, target, model=model)
    counted.assert_holds(table, target, shares, FREE, concentration)


def test_a_table_that_falls_behind_in_play_gives_way_to_a_firmer_one():
    population = triobol.Population.of(0.75, Model(prior=(0.7, 0.2, 0.1)))
    request = attempts.Request(31, 0.8, population)
    cheapest, chosen = attempts.draft(request), attempts.attempt(request)
    worst = [
        min(triobol.simulate_table(each, population=population, runs=400, seed=3).final_by_truth)
        for each in (cheapest, chosen)
    ]
    assert cheapest.fee < chosen.fee
    assert worst[1] > worst[0] + 0.05


def test_a_collapse_that_an_even_docket_escapes_is_refused():
    population = triobol.Population.of(model=Model(prior=(0.8, 0.1, 0.1)))
    assert attempts.attempt(attempts.Request(5, 0.95, population)).name == "FAILS_IN_PLAY"


def test_a_jury_too_small_for_any_table_is_warned_of_coin_tosses(cli):
    for prior in (0.5, 0.8):
        outcome = cli("design", "--jurors", 5, "--target", 0.82, "--prior", prior)
        assert (outcome.status, "warning: coin-toss" in outcome.out) == (0, True)


@pytest.mark.usefixtures("without_play")
@pytest.mark.parametrize(
    "asked",
    ["--prior 0.8 --max-fee 50", "--prior-range 0.6 0.9", "--choices 3 --budget-balance"],
)
def test_the_nearest_request_can_be_typed_back_in(cli, asked):
    refused = cli(*GOAL, *asked.split())
    assert refused.status == 1
    _, advice = " ".join(refused.err.split()).removesuffix(".").split("can be met has ")
    words = asked.replace(advice[3:], "") if advice.startswith("no ") else f"{asked} {advice}"
    assert cli(*GOAL, *words.split(), "--rounds", 1).status == 0


def test_a_verdict_goal_is_met_for_each_truth():
    table = triobol.design_for_verdicts(0.85, jurors=21, rounds=5, prior=0.8)
    assert table.choices == 2
    assert min(triobol.simulate_table(table, rounds=5, runs=4000, seed=9).final_by_truth) >= 0.84


@pytest.mark.usefixtures("without_play")
def test_a_jury_that_no_target_saves_is_offered_more_seats():
    with pytest.raises(ConflictError) as refusal:
        triobol.design_for_verdicts(0.55, jurors=3, rounds=8, prior=0.9)
    assert list(refusal.value.nearest) == ["jurors"]
    table = triobol.design_for_verdicts(0.55, rounds=8, prior=0.9, **refusal.value.nearest)
    assert min(table.details["goal"]["achieved_by_truth"]) >= 0.55


@pytest.mark.parametrize("row", TWO_LEVEL_TABLES, ids=str)
def test_the_reference_tables_for_more_choices(row):
    jurors, choices, ahead, behind, *_ = row
    expected = np.where(oracle.one_step(jurors), ahead, behind)
    assert design_table(jurors, 0.8, choices=choices).payments == approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("jurors", "choices"), [(9, 2), (8, 3), (6, 5), (5, 8), (3, 16), (2, 31), (2, 32)]
)
def test_any_number_of_choices_matches_a_count_of_every_tally(jurors, choices):
    table, shares = design_table(jurors, 0.8, choices=choices), (1 / choices,) * choices
    rows = [table.payments] * choices
    assert counted.curve(rows, shares, 0.8) == approx(1)
    assert counted.nets(rows, shares, 0.8)[0] == approx(0, abs=1e-7)
    assert max(counted.outlays(rows)) == approx(table.fee_for(choices))


def test_clustered_wrong_votes_come_from_the_population_file(cli, tmp_path):
    path = tmp_path / "population.json"
    document = {"format": 2, "classes": [{"share": 1}], "choices": 4, "rival_concentration": 0.56}
    path.write_text(json.dumps(document))
    printed = cli("design", "--jurors", 7, "--target", 0.8, "--population", path, "--json").json
    counted.assert_holds(Table(printed["payments"]), 0.8, (0.25,) * 4, FREE, 0.56)
    assert printed["rival_concentration"] == 0.56
    assert np.ptp(printed["payments"]) > 2.34311 + 2.78891 + 0.05


@pytest.mark.parametrize("jurors", range(2, 13))
def test_with_three_choices_a_balanced_budget_pays_all_alike(jurors):
    outlays = np.array([counted.outlays([unit] * 3) for unit in np.eye(jurors)]).T
    assert null_space(outlays - outlays[0]).shape[1] == 1


@pytest.mark.usefixtures("without_play")
@pytest.mark.parametrize(
    "asked",
    [{"prior": 0.8}, {"choices": 4}, {"constraints": Constraints(budget_balance=True)}],
    ids=lambda asked: next(iter(asked)),
)
def test_the_quoted_fee_is_what_the_court_charges(asked):
    design = triobol.design_and_audit(15, 0.9, rounds=2, **asked)
    web3, unit = Web3(EthereumTesterProvider()), 10**15
    deployed = triobol.deploy_court(
        design.table, web3, web3.eth.accounts[0], unit=unit, record=False, on_audit=lambda _: None
    )
    court = web3.eth.contract(deployed.address, abi=load_artifact("Court").abi)
    quoted = design.report.document()["worst_case_fee"]
    assert court.functions.arbitrationCost(b"").call() == approx(quoted * unit, abs=15)


@pytest.mark.parametrize("choices", [2, 4])
def test_a_gas_price_is_paid_on_top(cli, choices):
    words = (*GOAL, "--choices", choices, "--rounds", 1, "--json")
    priced = cli(*words, "--unit", "0.01ether", "--gas-price", "20gwei").json
    cost = juror_gas(choices) * 20e-9 / 0.01
    assert priced["constraints"] == {"gas_cost": approx(cost)}
    assert priced["payments"] == approx(np.add(cli(*words).json["payments"], cost))


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("--prior 1", "not 1"),
        ("--prior 80", "not 80"),
        ("--prior nan", "nan"),
        ("--prior 0.6,0.3", "0.6,0.3 must add up to 1, not 0.9"),
        ("--prior 0.6,0.4,0", "0.6,0.4,0"),
        ("--prior 0.8 --choices 3", "0.8 is for 2 choices, not 3"),
        ("--choices 33", "33"),
        ("--prior-range 0.9 0.7", "not 0.9 and 0.7"),
        ("--prior 0.5 --prior-range 0.7 0.9", "0.5 lies outside"),
        ("--prior-range 0.7 0.9 --method paper", "--prior-range is for stable"),
        ("--gas-price 20gwei", "--unit"),
        ("--gas-price 20gwei --unit 1ether --gas-cost 1", "Drop one"),
    ],
)
def test_a_bad_docket_exits_2_and_is_named(cli, words, named):
    outcome = cli(*GOAL, *words.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert named in " ".join(outcome.err.split())
