"""A juror's gas: the constants against receipts, and the audit of a table that ignores it."""

import pytest

import triobol
from tests.design import oracle
from tests.support.courts import JURORS, PAYER
from triobol.game.gas import COMMIT_GAS, FIRST_FURTHER_CHOICE_GAS, FURTHER_CHOICE_GAS, REVEAL_GAS


@pytest.mark.parametrize("choices", [2, 4])
def test_the_constants_are_what_receipts_show(bench, choices):
    def gas_used(juror, *words):
        bench.do(juror, "juror", *words)
        (sent,) = bench.anvil.rpc("eth_getBlockByNumber", "latest", False)["transactions"]
        receipt = bench.anvil.rpc("eth_getTransactionReceipt", sent)
        assert receipt["from"] == bench.address(juror).lower()
        return int(receipt["gasUsed"], 16)

    bench.deploy("--choices", choices, "--force")
    bench.stake(JURORS[:3])
    bench.do(PAYER, "dispute", "create", "--choices", choices)
    bench.keep()
    jury = bench.jury()
    commits = [gas_used(juror, "commit", 0, choices) for juror in jury]
    bench.keep()
    reveals = [gas_used(juror, "reveal", 0) for juror in jury]
    first, later = (FIRST_FURTHER_CHOICE_GAS, FURTHER_CHOICE_GAS) if choices > 2 else (0, 0)
    assert commits == pytest.approx([COMMIT_GAS] * 3, rel=0.02)
    assert reveals == pytest.approx([REVEAL_GAS + more for more in (first, later, later)], rel=0.02)


@pytest.mark.parametrize(("unit", "gwei"), [(10**16, 20), (10**18, 1)])
def test_a_table_must_pay_for_gas_even_where_that_is_small(unit, gwei):
    cost = (COMMIT_GAS + REVEAL_GAS) * gwei * 10**9 / unit

    def audited(bonus):
        table = triobol.Table(oracle.two_level(31, 0.8) + bonus)
        return triobol.audit_table(table, unit_wei=unit, gas_price_wei=f"{gwei}gwei")

    (finding,) = audited(0).errors
    assert finding.check == "unprofitable"
    assert finding.numbers["shortfall"] == pytest.approx(cost, rel=1e-3)
    covered = audited(cost)
    assert not covered.fails()
    price = int(covered.document()["break_even_gas_price_wei"])
    assert price == pytest.approx(gwei * 10**9, rel=1e-3)
