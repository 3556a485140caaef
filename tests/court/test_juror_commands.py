"""`triobol juror` on a sound node."""

from dataclasses import replace

from tests.support.courts import ETHER, HOUR, JURORS, PAYER, UNIT
from triobol.chain.transactions.sending import Sender
from triobol.court.commitments import cast_ballot
from triobol.court.history import read_votes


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


def test_a_commitment_with_a_foreign_salt_is_reported(court):
    jury = court.open_dispute()
    client, signer = court.client(), court.anvil.signers[jury[0]]
    ballot = replace(cast_ballot(signer, client.poll(0), 1), salt=bytes(32))
    Sender(client.node).send(client.commit(signer, 0, ballot))
    court.keep("--skip-time")
    assert "salt is unknown here" in court.refusal(3, jury[0], "juror", "reveal")
