"""`triobol dispute` and `escrow` on a sound node."""

from dataclasses import replace

from tests.support.courts import DEPLOYER, ETHER, KEEPER, PAYEE, PAYER, UNIT
from triobol.chain.transactions.sending import Sender


def test_only_a_party_appeals_in_time_and_not_past_the_last_round(court):
    court.open_deal()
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


def test_evidence_stays_text(court):
    court.open_deal()
    court.do(PAYER, "dispute", "create", "--deal", 0)
    escrow = court.escrow()
    evidence = escrow.submit_evidence(court.anvil.signers[PAYEE], 0, "\x1b[2J[red]??")
    Sender(escrow.node).send(replace(evidence, data=evidence.data.replace(b"??", b"\xff\xfe")))
    for words in (["escrow", "show", 0], ["dispute", "show", 0]):
        assert "  \\x1b[2J[red]\ufffd\ufffd\n" in court.run(None, *words).out
