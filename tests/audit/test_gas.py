"""A juror's gas: the constants against receipts, and the audit of a table that ignores it."""

import pytest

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
