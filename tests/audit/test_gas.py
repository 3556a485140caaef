"""A juror's gas: the constants against receipts, and the audit of a table that ignores it."""

import pytest

import triobol
from tests.design import oracle
from tests.support.courts import JURORS
from triobol.game.gas import COMMIT_GAS, REVEAL_GAS


def test_the_constants_are_what_receipts_show(bench):
    def gas_used(juror, *words):
        bench.do(juror, "juror", *words)
        (sent,) = bench.anvil.rpc("eth_getBlockByNumber", "latest", False)["transactions"]
        receipt = bench.anvil.rpc("eth_getTransactionReceipt", sent)
        assert receipt["from"] == bench.address(juror).lower()
        return int(receipt["gasUsed"], 16)

    bench.deploy()
    bench.stake(JURORS[:3])
    jury = bench.open_dispute()
    commits = [gas_used(juror, "commit", 0, 1) for juror in jury]
    bench.keep()
    reveals = [gas_used(juror, "reveal", 0) for juror in jury]
    assert sum(commits) / 3 == pytest.approx(COMMIT_GAS, rel=0.03)
    assert sum(reveals) / 3 == pytest.approx(REVEAL_GAS, rel=0.03)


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
