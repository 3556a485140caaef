"""`triobol keeper` on a sound node."""

import json

from tests.support.courts import ETHER, HOUR, JURORS, KEEPER, PAYEE, PAYER, UNIT, wait_for
from tests.support.proxy import SENDS, faulty_proxy


def test_the_keeper_closes_a_quick_jurys_commitments_when_the_evidence_period_ends(bench):
    bench.deploy("--evidence-period", "10m")
    bench.stake(JURORS[:3])
    bench.commit(bench.open_dispute(), [1, 1, 1])
    assert bench.keep()["transactions"] == []
    bench.anvil.rpc("evm_increaseTime", 660)
    assert [move["phase"] for move in bench.keep()["transactions"]] == ["reveal"]


def test_the_keeper_tosses_the_coin_for_a_tie(court):
    jury = court.open_dispute()[:2]
    court.commit(jury, [1, 2])
    court.keep("--skip-time")
    for juror in jury:
        court.do(juror, "juror", "reveal")
    moves = court.keep()["transactions"]
    assert [move["phase"] for move in moves] == ["coin-toss", "appeal"]
    assert court.show()["ruling"] in (1, 2)


def test_a_dispute_without_jurors_is_refunded_and_its_ruling_waits_for_a_willing_contract(bench):
    escrow = bench.deploy("--escrow")["escrow"]
    bench.open_deal("--agreement", "ipfs://terms")
    assert bench.do(PAYEE, "dispute", "create", "--deal", 0)["phase"] == "awaiting-jurors"
    code = bench.anvil.rpc("eth_getCode", escrow, "latest")
    bench.anvil.rpc("anvil_setCode", escrow, "0x60006000fd")
    [stuck] = bench.keep("--skip-time")["undelivered"]
    assert f"{escrow} refused the ruling" in stuck["reason"]
    assert "refused the ruling" in bench.refusal(3, KEEPER, "keeper", 0)
    assert bench.do(PAYEE, "juror", "withdraw")["withdrawn_wei"] == str(18 * UNIT)

    bench.anvil.rpc("anvil_setCode", escrow, code)
    assert "Raise --delivery-gas" in bench.refusal(3, KEEPER, "keeper", 0, "--delivery-gas", 21000)
    assert bench.sent_by(KEEPER) == 1
    assert bench.do(KEEPER, "keeper", 0)["open"] == []
    shown = bench.show()
    assert shown["rounds"][0]["dismissed"] and shown["ruling"] == 0
    assert (shown["deal"]["status"], shown["deal"]["agreement"]) == ("held", "ipfs://terms")
    assert bench.do(PAYER, "escrow", "concede", 0)["status"] == "settled"
    assert bench.do(PAYEE, "escrow", "withdraw")["withdrawn_wei"] == str(2 * ETHER)


def test_a_running_keeper_and_watches_finish_a_dispute_and_report_when_stopped(court):
    jury = court.open_dispute()
    court.commit(jury[:2], [2, 2])
    quick = ("--interval", 0.05, "--json")
    with (
        court.process(KEEPER, "keeper", *quick) as keeper,
        court.process(jury[0], "juror", "watch", *quick) as first,
        court.process(jury[1], "juror", "watch", "--until-revealed", *quick) as second,
    ):
        court.anvil.rpc("evm_increaseTime", HOUR + 60)
        wait_for(lambda: court.client().dispute(0).ruling == 2)
        court.anvil.rpc("evm_increaseTime", HOUR + 60)
        wait_for(lambda: not court.client().open_disputes())
        first.terminate()
        keeper.terminate()
        for process in (keeper, first, second):
            process.join(30)
            assert process.exitcode == 0
    assert json.loads(keeper.output.read_text())["transactions"][-1]["phase"] == "appeal"
    for watch in (first, second):
        assert json.loads(watch.output.read_text())["revealed"] == [
            {"dispute": 0, "round": 0, "vote": 2}
        ]


def test_the_keeper_asks_for_the_gas_that_its_work_needs(court):
    court.open_dispute()
    court.hear([1, 1, 2])
    moves = [
        each for each in court.anvil.transactions() if each["from"] == court.address(KEEPER).lower()
    ]
    assert len(moves) == 3
    assert all(int(each["gas"], 16) < 1.4 * int(each["gasUsed"], 16) + 60_000 for each in moves)


def test_the_keeper_tries_again_when_a_step_has_become_dearer_than_its_estimate(bench):
    # Sources that are always ready. The second spends over 2 million gas on memory to say so.
    source, cheap = "0x" + "5e" * 20, "60015f52600760205260405ff3"
    bench.anvil.rpc("anvil_setCode", source, f"0x{cheap}")
    bench.deploy("--randomness", source)
    bench.stake()
    bench.do(PAYER, "dispute", "create")

    def make_dear(call):
        if call["method"] in SENDS:
            bench.anvil.rpc("anvil_setCode", source, f"0x5f6212000052{cheap}")

    with faulty_proxy(bench.anvil.url, intercept=make_dear) as proxy:
        bench.url = proxy.url
        assert [move["phase"] for move in bench.keep()["transactions"]] == ["commit"]
    assert [each["status"] for each in bench.anvil.transactions()[-2:]] == ["0x0", "0x1"]
