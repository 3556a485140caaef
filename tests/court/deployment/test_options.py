"""Choices, priors, pay and randomness reach the court, and what `deploy` says of them is true."""

import json
from dataclasses import astuple

import pytest

import triobol
from tests.support.courts import (
    DEPLOYER,
    FIRST_TABLE,
    KEEPER,
    PAYEE,
    PAYER,
    SECOND_TABLE,
    UNIT,
    write_table,
)
from triobol.court.deployment.verification import read_contents
from triobol.game.gas import juror_gas

GWEI = 10**9


def checks(document):
    return {finding["check"]: finding["severity"] for finding in document["findings"]}


def test_each_option_is_a_flag_and_a_key(bench, tmp_path):
    heir = bench.address(PAYEE)
    given = {"choices": 3, "prior": [0.34, 0.33, 0.33], "randomness": "drand", "drand_delay": "2m"}
    given |= {"beneficiary": heir, "refusal_pay": "0.5units", "keeper_pay": "7gwei"}
    (tmp_path / "court.toml").write_text(
        "\n".join(f"{key} = {json.dumps(value)}" for key, value in given.items())
    )
    given["prior"] = "0.34,0.33,0.33"
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in given.items()]
    result = bench.deploy("--settings", "court.toml")
    assert bench.deploy(*flags)["contracts"] == result["contracts"]

    court = bench.client()
    assert astuple(court.options()) == (3, heir, UNIT // 2, 7 * GWEI, ())
    assert read_contents(court).drand.delay == 120
    # With over two choices, the fee is the largest payment for every seat.
    fees = [3 * (6 * UNIT + 14 * GWEI), 5 * (7 * UNIT + 14 * GWEI)]
    assert [int(each["fee_wei"]) for each in result["hearings"]] == fees
    assert [court.terms(hearing).fee for hearing in (0, 1)] == fees
    assert result["beneficiary"] == heir
    assert [table["prior"] for table in result["tables"]] == [[0.34, 0.33, 0.33]] * 2


def test_a_table_for_each_choice_is_deployed_with_a_warning_and_equal_ones_share(bench, tmp_path):
    rare = [-8, 7, 7]
    by_choice = triobol.Table.from_entries([FIRST_TABLE, rare, FIRST_TABLE])
    triobol.write_table(by_choice, tmp_path / "first.json")
    result = bench.deploy("--choices", 3, "--force")
    assert checks(result)["fixed-choices"] == "warning"
    tables = [name for name in result["contracts"] if name.startswith("table")]
    assert tables == ["table-0-choice-1", "table-0-choice-2", "table-1"]
    held = [[[p // UNIT for p in t] for t in bench.client().tables(hearing)] for hearing in (0, 1)]
    assert held == [[FIRST_TABLE, rare, FIRST_TABLE], [SECOND_TABLE] * 3]
    assert bench.deploy("--choices", 3, "--force") == result and bench.sent_by(DEPLOYER) == 5
    assert bench.do(PAYER, "dispute", "create", "--choices", 3)["choices"] == 3


def test_a_lopsided_docket_refuses_the_plain_table_and_takes_the_designed_one(bench, cli):
    for name, prior in (("plain.json", 0.5), ("designed.json", 0.8)):
        cli("design", "--jurors", 31, "--target", 0.8, "--prior", prior, "-o", name)
    words = ["deploy", "--unit", UNIT, "--dry-run"]
    assert "blind-voting" in bench.refusal(1, None, *words, "plain.json", "--prior", 0.8)
    designed = bench.do(None, *words, "designed.json")
    assert len(designed["plan"]["payments_by_choice_wei"][0]) == 2


def test_the_beneficiarys_share_is_the_fee_less_what_jury_and_keepers_expect(bench, cli):
    cli("design", "--jurors", 31, "--target", 0.8, "-o", "table.json")
    words = ["deploy", "table.json", "--unit", UNIT, "--dry-run"]
    [plain] = bench.do(None, *words)["hearings"]
    # The cheapest table pays a juror just her effort: 0.8 = 1 - exp(-effort) / 2.
    pay, fee = 31 * 0.916291 * UNIT, int(plain["fee_wei"])
    assert plain["beneficiary_share"] == pytest.approx(1 - pay / fee, abs=1e-4)
    said = bench.run(KEEPER, *words).out
    assert f"The beneficiary is {bench.address(KEEPER)}" in said and "expect 52% of the" in said
    [kept] = bench.do(None, *words, "--keeper-pay", "1unit")["hearings"]
    assert kept["beneficiary_share"] == pytest.approx((fee - pay) / (fee + 62 * UNIT), abs=1e-4)


def test_serving_is_called_a_loss_once_the_nodes_gas_price_makes_it_one(bench):
    del bench.tables[1:]
    profit = triobol.audit_table(triobol.Table(FIRST_TABLE)).equilibria[-1].plays[0].utility
    for share, expected in ((0.95, None), (1.05, "warning")):
        price = round(share * profit * UNIT / juror_gas())
        bench.anvil.rpc("anvil_setNextBlockBaseFeePerGas", hex(price - GWEI))  # The tip is 1 gwei.
        bench.anvil.rpc("evm_mine")
        quote = bench.do(None, *bench.deploy_words("--dry-run"))
        assert (int(quote["gas_price_wei"]), checks(quote).get("gas-loss")) == (price, expected)


def test_every_count_of_choices_is_audited(bench, tmp_path):
    """A table that only just pays for two choices is a loss with more."""
    designed = triobol.design_table(15, 0.85)
    write_table(tmp_path / "tight.json", designed.payments.tolist())
    words = ["deploy", "tight.json", "--unit", UNIT, "--dry-run"]
    bench.do(None, *words)
    refused = bench.run(None, *words, "--choices", 4, "--json")
    counts = [each["numbers"].get("choices") for each in refused.json["findings"]]
    assert refused.status == 1 and checks(refused.json)["unprofitable"] == "error" and 3 in counts


def test_a_contract_as_beneficiary_and_a_strangers_randomness_draw_warnings(bench):
    stranger = "0x" + "77" * 20
    bench.anvil.rpc("anvil_setCode", stranger, "0x00")
    words = bench.deploy_words("--dry-run", "--beneficiary", stranger, "--randomness", stranger)
    outcome = bench.run(None, *words)
    assert outcome.status == 0
    assert "stays in the court for ever" in outcome.err and "not Triobol's" in outcome.err
