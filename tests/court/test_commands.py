"""`triobol juror`, `dispute` and `keeper` on a sound node."""

import json
import socket
from dataclasses import replace

import pytest
from eth_abi import encode
from eth_utils import function_signature_to_4byte_selector as selector

from tests.support.anvil import write_keystore
from tests.support.courts import DEPLOYER, ETHER, HOUR, JURORS, KEEPER, PAYEE, PAYER, UNIT, wait_for
from tests.support.proxy import API_KEY, SENDS, faulty_proxy, serving
from triobol.chain.transactions.sending import Sender
from triobol.court.builds import load_artifact
from triobol.court.commitments import cast_ballot
from triobol.court.history import read_votes
from triobol.court.revert_messages import MESSAGES
from triobol.court.reverts import CONTRACTS, explain

KEY = ("--private-key", "01" * 32)
SOMEONE = "0x" + "77" * 20
ERRORS = {
    entry["name"]: entry["inputs"]
    for contract in CONTRACTS
    for entry in load_artifact(contract).abi
    if entry["type"] == "error"
}


def open_deal(court, *more):
    return court.do(PAYER, "escrow", "open", court.address(PAYEE), "2ether", *more)["deal"]


def test_a_stake_is_added_topped_up_lowered_and_taken_out(bench):
    bench.deploy()
    juror, receiver = JURORS[0], "0x" + "77" * 20
    assert "the minimum is 0.11 ether" in bench.refusal(3, juror, "juror", "stake", "0.1ether")
    assert bench.do(juror, "juror", "stake")["stake_wei"] == str(11 * UNIT)
    assert bench.do(juror, "juror", "stake")["transactions"] == []
    assert bench.do(juror, "juror", "stake", "--up-to", "1ether")["staked_wei"] == str(89 * UNIT)
    assert bench.do(juror, "juror", "stake", "--up-to", "1ether")["transactions"] == []
    assert bench.do(juror, "juror", "stake", "1ether")["stake_wei"] == str(2 * ETHER)

    assert "--all takes it out" in bench.run(juror, "juror", "withdraw").out
    assert "your stake of 2 ether" in bench.refusal(3, juror, "juror", "unstake", "3ether")
    assert not bench.do(juror, "juror", "unstake", "1.9ether")["in_pool"]
    assert bench.do(juror, "juror", "withdraw")["withdrawn_wei"] == str(190 * UNIT)
    assert bench.do(juror, "juror", "withdraw", "--all", "--to", receiver)["balance_wei"] == "0"
    assert bench.anvil.node().balance(receiver) == 10 * UNIT
    assert bench.sent_by(juror) == 7


def test_a_juror_is_told_her_deadlines_and_may_change_her_vote(court):
    first, second, third = court.open_dispute()
    drawn = court.anvil.node().head().timestamp
    status = court.do(None, "juror", "status", "--from", court.address(first))
    [seat] = status["seats"]
    assert (status["locked_wei"], seat["duty"]) == (str(9 * UNIT), "commit")
    assert (seat["commit_deadline"], seat["reveal_deadline"]) == (drawn + HOUR, drawn + 2 * HOUR)
    assert "holds no seat in dispute 0" in court.refusal(3, PAYER, "juror", "commit", 0, 1)
    assert "its last is 0" in court.refusal(2, first, "juror", "commit", 1, 1)

    court.commit([first, first, second], [1, 2, 2])
    assert court.do(first, "juror", "commit", 0, 2)["transactions"] == []
    assert "Cannot reveal now" in court.refusal(3, first, "juror", "reveal", 0)
    assert court.do(first, "juror", "reveal")["revealed"] == []
    court.commit([third], [1])
    assert "or now if someone runs `triobol keeper" in court.refusal(3, first, "juror", "reveal", 0)
    court.keep()
    assert "Cannot commit now" in court.refusal(3, third, "juror", "commit", 0, 2)
    for juror, vote in ((first, 2), (second, 2), (third, 1)):
        assert court.do(juror, "juror", "reveal")["revealed"][0]["vote"] == vote
    assert court.do(first, "juror", "reveal", 0)["transactions"] == []
    court.keep()

    assert "for 1 lost 0.08 ether" in court.run(third, "juror", "reveal", 0).out
    [round] = court.show()["rounds"]
    assert [int(seat["payment_wei"]) for seat in round["seats"]] == [6 * UNIT, 6 * UNIT, -8 * UNIT]
    assert court.do(PAYER, "juror", "withdraw")["withdrawn_wei"] == str((18 - 4) * UNIT)
    assert [(vote.vote, vote.final_ruling) for vote in read_votes(court.client())] == [
        (2, None),
        (2, None),
        (1, None),
    ]


def test_jurors_who_never_commit_or_never_reveal_are_told_so_and_lose_their_deposits(court):
    faithful, hiding, silent = court.open_dispute()
    court.commit([faithful, hiding], [2, 1])
    # The idle node mines no block to show that the deadline has passed.
    court.anvil.rpc("evm_increaseTime", HOUR + 60)
    assert court.do(faithful, "juror", "reveal", 0)["revealed"]
    assert "did not commit in time" in court.refusal(3, silent, "juror", "reveal", 0)
    court.anvil.rpc("evm_increaseTime", HOUR)
    assert "did not reveal in time" in court.refusal(3, hiding, "juror", "reveal", 0)
    for _ in ("before the round is paid", "and after"):
        for words in (["reveal"], ["reveal", 0], ["watch", "--until-revealed"]):
            outcome = court.run(hiding, "juror", *words, "--json")
            assert (outcome.status, outcome.json["missed"]) == (3, [{"dispute": 0, "round": 0}])
        court.keep()
    assert court.do(faithful, "juror", "reveal")["missed"] == []
    assert "no hidden vote" in court.run(faithful, "juror", "watch", "--until-revealed").out
    assert "lost 0.09 ether" in court.refusal(3, hiding, "juror", "reveal", 0)
    shown = court.run(None, "dispute", "show", 0).out.splitlines()
    assert [line.split(maxsplit=1)[1].split() for line in shown[-3:]] == [
        ["2", "0.06", "ether"],
        ["never", "revealed", "-0.09", "ether"],
        ["never", "committed", "-0.09", "ether"],
    ]


def test_a_forfeit_is_reported_until_the_juror_votes_again(bench, monkeypatch):
    monkeypatch.setattr("triobol.court.searching.FIRST_SEARCH_BLOCKS", 1)
    bench.deploy()
    bench.stake(JURORS[:3])
    juror, *_ = bench.open_dispute()
    bench.keep("--skip-time")
    bench.keep("--skip-time")
    bench.stake(JURORS[:3])
    bench.open_dispute()
    assert "0, first hearing: you revealed no vote" in bench.refusal(3, juror, "juror", "reveal")
    bench.commit([juror], [1], dispute=1)
    assert bench.do(juror, "juror", "reveal")["missed"] == []


def test_deploy_asks_for_a_key_before_it_audits(bench):
    [line] = bench.run(None, *bench.deploy_words()).err.splitlines()
    assert "Name the account" in line


def test_a_commitment_with_a_foreign_salt_is_reported(court):
    jury = court.open_dispute()
    client, signer = court.client(), court.anvil.signers[jury[0]]
    ballot = replace(cast_ballot(signer, client.poll(0), 1), salt=bytes(32))
    Sender(client.node).send(client.commit(signer, 0, ballot))
    court.keep("--skip-time")
    assert "salt is unknown here" in court.refusal(3, jury[0], "juror", "reveal")


def test_only_a_party_appeals_in_time_and_not_past_the_last_round(court):
    open_deal(court)
    assert "neither the payer" in court.refusal(3, KEEPER, "dispute", "create", "--deal", 0)
    court.do(PAYER, "dispute", "create", "--deal", 0)
    assert "is disputed, not held" in court.refusal(3, PAYEE, "dispute", "create", "--deal", 0)
    own = court.do(PAYER, "dispute", "create", "--refundee", court.address(DEPLOYER))
    assert (own["dispute"], own["refundee"]) == (1, court.address(DEPLOYER))
    court.keep()
    assert "takes commitments" in court.refusal(3, PAYER, "dispute", "appeal", 0)
    for dispute in (0, 1):
        court.hear([1, 1, 2], dispute)
    assert "neither the payer" in court.refusal(3, KEEPER, "dispute", "appeal", 0)
    assert f"only {court.address(PAYER)}" in court.refusal(3, PAYEE, "dispute", "appeal", 1)
    assert court.do(PAYER, "dispute", "appeal", 1)["fee_wei"] == str(35 * UNIT)
    assert "second hearing, the last" in court.refusal(3, PAYER, "dispute", "appeal", 1)

    court.keep("--skip-time", 0)
    assert "is closed" in court.refusal(3, PAYEE, "dispute", "appeal", 0)
    assert court.do(PAYER, "escrow", "withdraw")["withdrawn_wei"] == str(2 * ETHER)
    listed = court.do(None, "dispute", "list", "--open")
    assert listed["count"] == 2 and [each["dispute"] for each in listed["disputes"]] == [1]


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
    open_deal(bench, "--agreement", "ipfs://terms")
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


def test_evidence_stays_text(court):
    open_deal(court)
    court.do(PAYER, "dispute", "create", "--deal", 0)
    escrow = court.escrow()
    evidence = escrow.submit_evidence(court.anvil.signers[PAYEE], 0, "\x1b[2J[red]??")
    Sender(escrow.node).send(replace(evidence, data=evidence.data.replace(b"??", b"\xff\xfe")))
    for words in (["escrow", "show", 0], ["dispute", "show", 0]):
        assert "  \\x1b[2J[red]\ufffd\ufffd\n" in court.run(None, *words).out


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


def test_each_common_failure_gets_one_line_and_its_exit_status(bench, tmp_path):
    escrow = bench.deploy("--escrow")["escrow"]
    keystore = write_keystore(tmp_path / "key.json", bench.anvil.keys[PAYER])
    (tmp_path / "password").write_text("hunter2")
    locked = ["--keystore", keystore, "--password-file", tmp_path / "password"]
    pauper = ["--private-key", "01" * 32]
    with socket.socket() as unused, faulty_proxy(bench.anvil.url) as proxy:
        unused.bind(("127.0.0.1", 0))
        nowhere = f"http://127.0.0.1:{unused.getsockname()[1]}/v3/{API_KEY}"
        for words in (["juror", "stake"], ["dispute", "create"], ["keeper", "--once"]):
            failures = [
                (nowhere, PAYER, [], 3, "No node answers"),
                (proxy.url, PAYER, ["--chain", "sepolia"], 2, "serves chain 31337"),
                (proxy.url, None, locked, 2, "Wrong password"),
                (proxy.url, None, [], 2, "Name the account"),
                (proxy.url, PAYER, ["--court", bench.address(PAYEE)], 2, "holds no contract"),
                (proxy.url, PAYER, ["--court", escrow], 2, "not a Triobol court"),
                (proxy.url, PAYER, ["--court", bench.anvil.keys[PAYER]], 2, "not an address"),
                (proxy.url, PAYER, ["--court", keystore], 2, "not a record"),
                (proxy.url, None, pauper, 3, "Fund the account"),
            ]
            if words[0] == "keeper":
                bench.do(PAYER, "dispute", "create")
                bench.anvil.rpc("evm_increaseTime", 2 * HOUR)
            for bench.url, who, flags, status, message in failures:
                outcome = bench.run(who, *words, *flags)
                assert (outcome.status, outcome.out) == (status, ""), outcome.err
                [line] = outcome.err.splitlines()
                assert message in line
                secrets = (API_KEY, "hunter2", "01" * 32, bench.anvil.keys[PAYER][2:])
                assert not any(secret in line for secret in secrets)


def revert(signature, *values):
    kinds = signature[signature.index("(") + 1 : -1]
    return selector(signature) + encode(kinds.split(",") if kinds else [], values)


@pytest.mark.parametrize("name", ERRORS)
def test_every_error_of_the_contracts_has_a_plain_message(name):
    kinds = [field["type"] for field in ERRORS[name]]
    samples = [{"address": "0x" + "77" * 20, "bytes": b""}.get(kind, 1) for kind in kinds]
    message = explain(revert(f"{name}({','.join(kinds)})", *samples))
    assert name in MESSAGES and name not in message and message.endswith(".")


def test_a_revert_is_explained_with_its_values_and_its_cause():
    assert explain(revert("FeeTooLow(uint256,uint256)", ETHER // 10, ETHER)) == (
        "the fee is 1 ether, and only 0.1 ether was offered."
    )
    assert "its coin-toss phase, not its appeal" in explain(revert("WrongPhase(uint8,uint8)", 6, 7))
    nested = revert("RulingRejected(address,bytes)", bytes(20), revert("Error(string)", "paused"))
    assert explain(nested).endswith("refused the ruling: the contract says 'paused'.")
    assert explain(nested[:40]).startswith("the contract reverted with 0x")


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


@pytest.mark.parametrize(
    "words",
    [
        ("juror", "stake", "--private-key", "12"),
        ("juror", "status", "--keystore", "absent.json"),
        ("juror", "commit", 0, 33, *KEY),
        ("juror", "commit", 0, " ", *KEY),
        ("juror", "commit", 0, 1, "--ipfs-gateway", "ftp://127.0.0.1", *KEY),
        ("juror", "watch"),
        ("keeper", "--drand-relay", "relay", *KEY),
        ("dispute", "create", "--deal", 0, *KEY),
        ("dispute", "create", "--deal", 0, "--escrow", SOMEONE, "--refundee", SOMEONE, *KEY),
        ("dispute", "create", "--deal", 0, "--escrow", SOMEONE, "--choices", 3, *KEY),
        ("escrow", "show", 0),
        ("escrow", "open", SOMEONE, 1, "--escrow", SOMEONE, "--description", "x", *KEY),
        ("escrow", "evidence", 0, "a\nb", "--escrow", SOMEONE, *KEY),
        ("escrow", "evidence", 0, "--escrow", SOMEONE, *KEY),
    ],
    ids=lambda words: " ".join(map(str, words[:2])),
)
def test_bad_local_input_is_refused_before_any_node_is_asked(cli, words):
    asked = []
    with serving(asked.append) as url:
        assert cli(*words, "--court", SOMEONE, "--rpc-url", url).status == 2
    assert asked == []
