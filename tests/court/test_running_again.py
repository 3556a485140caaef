"""A command that was cut short is not repeated by running it again. One that finished is."""

from contextlib import contextmanager

import pytest

from tests.court.test_faults import run_with_kills
from tests.support.courts import PAYEE, PAYER, wait_for
from tests.support.proxy import SENDS, error, faulty_proxy
from triobol.court.journal import journal_folder

STAKE = ("juror", "stake", "1ether")


def cut_short(bench, who, *words, arrives=True):
    """The node dies as it is given the transaction."""
    sends = []

    def die(call):
        is_dead = bool(sends)
        sends.extend([call] * (call["method"] in SENDS))
        return error("try again") if is_dead or (sends and not arrives) else None

    with faulty_proxy(bench.anvil.url, intercept=die) as proxy:
        bench.url = proxy.url
        bench.refusal(3, who, *words)
    bench.url = bench.anvil.url


def test_each_command_that_adds_something_is_sent_once_for_each_run_that_finishes(bench):
    bench.deploy("--escrow")
    opening = ("escrow", "open", bench.address(PAYEE), "2ether")
    commands = [STAKE, ("juror", "unstake", "0.1ether"), ("dispute", "create"), opening]
    for words in [*commands, ("escrow", "evidence", 0, "ipfs://x")]:
        if "evidence" in words:
            assert run_with_kills(bench, PAYER, "dispute", "create", "--deal", 0) == 1
        before = bench.sent_by(PAYER)
        assert run_with_kills(bench, PAYER, *words) == 1
        assert bench.sent_by(PAYER) == before + 1
        bench.do(PAYER, *words)
        assert bench.sent_by(PAYER) == before + 2
    assert run_with_kills(bench, PAYER, "escrow", "concede", 1) == 1
    assert [*journal_folder().iterdir()] == []


@pytest.fixture
def deployed(bench, fake_clock):
    bench.deploy()
    return bench


@pytest.mark.parametrize("is_unlocked", [False, True])
def test_the_second_run_reports_what_the_first_did(deployed, is_unlocked):
    who, words = PAYER, ("dispute", "create")
    if is_unlocked:
        who, words = None, (*words, "--unlocked", "--from", deployed.address(PAYER))
    cut_short(deployed, who, *words)
    [first] = deployed.anvil.transactions()[-1:]
    deployed.do(PAYER, *STAKE)
    deployed.anvil.rpc("anvil_mine", 20)
    outcome = deployed.run(who, *words, "--json")
    assert outcome.json["dispute"] == 0 and "is not sent again" in outcome.err
    assert [each["hash"] for each in outcome.json["transactions"]] == [first["hash"]]


@pytest.mark.parametrize("is_nonce_spent", [False, True])
def test_a_transaction_that_never_arrived_is_sent(deployed, is_nonce_spent):
    cut_short(deployed, PAYER, *STAKE, arrives=False)
    if is_nonce_spent:
        deployed.do(PAYER, "dispute", "create")
    assert deployed.do(PAYER, *STAKE)["stake_wei"] == str(10**18)


@contextmanager
def dying_after_a_receipt(bench):
    """The node answers nothing more once it has given a receipt."""
    given = []

    def die(call):
        if call["method"] == "eth_getTransactionReceipt":
            # anvil mines a moment after it accepts, and an answer of "not yet" is no receipt.
            wait_for(lambda: bench.anvil.rpc(call["method"], *call["params"]))
        return error("try again") if given else None

    def note(call):
        given.extend([call] * (call["method"] == "eth_getTransactionReceipt"))

    with faulty_proxy(bench.anvil.url, intercept=die, after=note) as proxy:
        bench.url = proxy.url
        yield
    bench.url = bench.anvil.url


def test_a_job_that_is_done_succeeds_though_the_node_then_fails(court, fake_clock):
    def do(who, *words):
        with dying_after_a_receipt(court):
            printed = court.do(who, *words)
        [sent] = printed["transactions"]
        assert sent["hash"] == court.anvil.transactions()[-1]["hash"]
        return printed

    assert do(PAYER, *STAKE)["staked_wei"] == str(10**18)
    assert do(PAYER, "juror", "unstake")["unstaked_wei"] == str(10**18)
    assert do(PAYER, "juror", "withdraw")["withdrawn_wei"] == str(10**18)
    assert do(PAYER, "escrow", "open", court.address(PAYEE), "2ether")["deal"] == 0
    filed = do(PAYER, "dispute", "create", "--deal", 0)
    assert filed["dispute"] == 0 and "That is done, but" in filed["error"]
    assert do(PAYER, "escrow", "evidence", 0, "ipfs://x")["deal"] == 0
    assert [*journal_folder().iterdir()] == []
    court.keep()
    first, second, third = court.jury()
    assert do(first, "juror", "commit", 0, 1)["committed"]
    court.commit([second, third], [2, 2])
    court.keep()
    assert do(first, "juror", "reveal")["revealed"][0]["vote"] == 1
    assert do(second, "juror", "reveal", 0)["revealed"][0]["vote"] == 2
    assert do(third, "juror", "watch", "--until-revealed")["revealed"][0]["vote"] == 2


def test_again_asks_for_another(deployed):
    cut_short(deployed, PAYER, *STAKE)
    assert deployed.do(PAYER, *STAKE, "--again")["stake_wei"] == str(2 * 10**18)


def test_nothing_is_sent_while_the_first_runs_fate_is_unknown(deployed):
    words = (*STAKE, "--unverified", "--unlocked", "--from", deployed.address(PAYER))
    cut_short(deployed, None, *words)
    deployed.anvil.rpc("anvil_mine", 20)
    head = deployed.anvil.rpc("eth_blockNumber")

    def without_old_state(call):
        is_old = call["method"] == "eth_getTransactionCount" and call["params"][1][0] == "0"
        return error("missing trie node") if is_old and call["params"][1] != head else None

    with faulty_proxy(deployed.anvil.url, intercept=without_old_state) as proxy:
        deployed.url = proxy.url
        assert "cannot show whether" in deployed.refusal(3, None, *words)
        [note] = journal_folder().iterdir()
        for damage in (
            b"",
            b"[" * 100_000,
            note.read_bytes().replace(b'"nonce": 0', b'"nonce": ""'),
        ):
            note.write_bytes(damage)
            assert "is damaged" in deployed.refusal(2, None, *words)
    assert deployed.sent_by(PAYER) == 1


def test_a_command_goes_on_with_a_warning_where_no_note_can_be_kept(deployed, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(deployed.record))
    outcome = deployed.run(PAYER, *STAKE)
    assert outcome.status == 0 and "running it again may repeat" in outcome.err
