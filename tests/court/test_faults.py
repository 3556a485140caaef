"""No vote is lost and nothing is sent twice: behind a bad node, after a kill, across a fork."""

import pytest

from tests.support.courts import DEPLOYER, ETHER, JURORS, KEEPER, PAYEE, PAYER, UNIT, wait_for
from tests.support.proxy import EVERY_FAULT, SENDS, faulty_proxy
from triobol.court.events import RulingDelivered, VoteCommitted, VoteRevealed


def run_with_kills(bench, who, *words):
    """Kill the command as the node takes each new transaction, until a run sends none."""
    victim, seen = [], set()

    def kill(call):
        if call["method"] in SENDS and str(call["params"]) not in seen:
            seen.add(str(call["params"]))
            wait_for(lambda: victim)
            victim[-1].kill()
            victim[-1].join()

    with faulty_proxy(bench.anvil.url, after=kill) as proxy:
        bench.url = proxy.url
        while True:
            victim.clear()
            with bench.process(who, *words) as process:
                victim.append(process)
                wait_for(lambda: process.exitcode is not None)
            if process.exitcode >= 0:
                break
    bench.url = bench.anvil.url
    assert process.exitcode == 0
    return len(seen)


def test_a_dispute_is_settled_behind_a_proxy_with_every_fault(bench, fake_clock):
    with faulty_proxy(bench.anvil.url, **EVERY_FAULT) as proxy:
        bench.url = proxy.url
        bench.tables.pop()
        bench.deploy("--escrow")
        bench.stake(JURORS[:3])
        bench.do(PAYER, "escrow", "open", bench.address(PAYEE), "2ether")
        bench.do(PAYER, "dispute", "create", "--deal", 0)
        bench.keep()
        bench.hear([2, 1, 2])
        seats = bench.show()["rounds"][0]["seats"]
        assert bench.do(PAYEE, "escrow", "withdraw")["withdrawn_wei"] == str(2 * ETHER)
    assert [(seat["vote"], int(seat["payment_wei"]) // UNIT) for seat in seats] == [
        (2, 6),
        (1, -8),
        (2, 6),
    ]
    # The keeper draws, closes the commitments, tallies and delivers.
    expected = {DEPLOYER: 4, PAYER: 2, PAYEE: 1, KEEPER: 4} | dict.fromkeys(JURORS[:3], 3)
    assert {who: bench.sent_by(who) for who in expected} == expected
    assert set(proxy.injected) >= {"dropped reply", "rate limit", "lagging head", "log range"}


def test_every_command_finishes_after_being_killed_at_each_transaction(bench):
    bench.tables.pop()
    assert run_with_kills(bench, DEPLOYER, *bench.deploy_words("--escrow")) == 4
    recorded = [part["transaction"] for part in bench.deploy("--escrow")["contracts"].values()]
    assert recorded == [transaction["hash"] for transaction in bench.anvil.transactions()]

    juror, *others = JURORS[:3]
    assert run_with_kills(bench, juror, "juror", "stake", "--up-to", "1ether") == 1
    bench.stake(others)
    bench.do(PAYER, "escrow", "open", bench.address(PAYEE), "2ether")
    bench.do(PAYER, "dispute", "create", "--deal", 0)
    assert run_with_kills(bench, KEEPER, "keeper", "--once") == 1
    assert run_with_kills(bench, juror, "juror", "commit", 0, 2) == 1
    bench.commit(others, [2, 1])
    assert run_with_kills(bench, KEEPER, "keeper", "--once") == 1
    assert run_with_kills(bench, juror, "juror", "watch", "--until-revealed") == 1
    for other in others:
        assert run_with_kills(bench, other, "juror", "reveal", 0) == 1
    assert run_with_kills(bench, KEEPER, "keeper", 0) == 2
    assert run_with_kills(bench, juror, "juror", "withdraw", "--all") == 2

    assert [event.ruling for event in bench.client().events(RulingDelivered)] == [2]
    assert bench.do(juror, "juror", "status")["balance_wei"] == "0"
    assert [bench.sent_by(who) for who in (DEPLOYER, KEEPER, juror)] == [4, 4, 5]


@pytest.mark.parametrize("words", [("juror", "stake", "1ether"), ("dispute", "create")])
def test_a_transaction_that_a_killed_run_left_in_the_pool_is_not_sent_again(bench, words):
    bench.deploy()
    anvil = bench.anvil
    anvil.rpc("evm_setAutomine", False)
    with bench.process(PAYER, *words):
        wait_for(lambda: anvil.rpc("txpool_status")["pending"] == "0x1")

    def mine_later(call):
        if call["method"] in SENDS:
            anvil.rpc("evm_setAutomine", True)

    with faulty_proxy(anvil.url, after=mine_later) as proxy:
        bench.url = proxy.url
        [transaction] = bench.do(PAYER, *words)["transactions"]
    assert transaction["hash"] == anvil.transactions()[-1]["hash"]
    assert bench.sent_by(PAYER) == 1


@pytest.mark.parametrize("rival", [KEEPER, DEPLOYER], ids=["same key", "another key"])
def test_a_keeper_that_is_overtaken_by_another_does_no_harm(court, rival):
    court.do(PAYER, "dispute", "create")
    rival_exits = []

    def overtake(call):
        if call["method"] in SENDS and not rival_exits:
            court.url = court.anvil.url
            with court.process(rival, "keeper", "--once", "--gas-price", "1.1gwei") as process:
                process.join()
            rival_exits.append(process.exitcode)

    before = court.sent_by(rival)
    with faulty_proxy(court.anvil.url, intercept=overtake) as proxy:
        court.url = proxy.url
        assert [each["phase"] for each in court.keep()["open"]] == ["commit"]
    assert rival_exits == [0]
    assert court.sent_by(rival) == before + 1 and court.sent_by(KEEPER) == 1
    assert all(transaction["status"] == "0x1" for transaction in court.anvil.transactions())


def test_a_watch_restores_a_commitment_and_a_reveal_that_reorganisations_undo(court):
    juror, *others = court.open_dispute()
    anvil, address = court.anvil, court.address(juror)

    def mine(kind):
        return [event for event in court.client().events(kind) if event.juror == address]

    court.commit([*others, juror], [1, 2, 2])
    with court.process(juror, "juror", "watch", "--interval", 0.05) as watch:
        wait_for(lambda: watch.output.exists() and "is hidden" in watch.output.read_text())
        anvil.reorganise(1)
        wait_for(lambda: "It is restored" in watch.output.read_text())
        assert len(mine(VoteCommitted)) == 1
        court.keep()
        wait_for(lambda: "Revealed" in watch.output.read_text())
        anvil.reorganise(1)
        wait_for(lambda: watch.output.read_text().count("Revealed") == 2)
    assert [event.vote for event in mine(VoteRevealed)] == [2]
    assert court.sent_by(juror) == 3


def test_a_watch_outlasts_an_outage(court):
    jury = court.open_dispute()
    court.commit(jury, [1, 1, 1])
    with faulty_proxy(court.anvil.url) as proxy:
        court.url = proxy.url
        words = ("juror", "watch", "--until-revealed", "--rpc-timeout", 0.5, "--interval", 0.05)
        with court.process(jury[0], *words) as watch:
            wait_for(lambda: watch.output.exists() and "is hidden" in watch.output.read_text())
            proxy.drop_every, court.url = 1, court.anvil.url
            court.keep()
            wait_for(lambda: proxy.injected["dropped reply"] > 8)
            proxy.drop_every = 0
            watch.join(30)
            assert watch.exitcode == 0
    assert len(court.client().events(VoteRevealed)) == 1


def test_a_watch_that_was_cut_off_past_the_deadline_says_that_the_vote_is_lost(court):
    juror, *_ = court.open_dispute()
    court.commit([juror], [1])
    with faulty_proxy(court.anvil.url) as proxy:
        court.url = proxy.url
        with court.process(
            juror, "juror", "watch", "--until-revealed", "--interval", 0.05
        ) as watch:
            wait_for(lambda: watch.output.exists() and "is hidden" in watch.output.read_text())
            proxy.limit_every, court.url = 1, court.anvil.url
            wait_for(lambda: proxy.injected["rate limit"])
            court.keep("--skip-time")
            court.keep("--skip-time")
            proxy.limit_every = 0
            watch.join(30)
            assert watch.exitcode == 3
    assert "revealed no vote in time, which lost 0.09 ether" in watch.output.read_text()
