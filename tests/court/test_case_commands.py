"""A dispute's case in the terminal, and votes by title."""

import pytest

from tests.support.courts import JURORS, KEEPER, PAYEE, PAYER
from triobol.chain.transactions.sending import Sender
from triobol.court.cases.writing import case_uri

UNREADABLE = "ipfs://bafkreihdwdcefgh4dqkjv67uzcmw7ojee6xedzdetojuzjevtenxquvyku"


@pytest.fixture
def court(bench):
    bench.deploy("--escrow")
    bench.stake(JURORS[:3])
    return bench


def dispute(court, *description):
    """A dispute over a deal, with its jury drawn."""
    deal = court.do(PAYER, "escrow", "open", court.address(PAYEE), "1ether", *description)["deal"]
    number = court.do(PAYER, "dispute", "create", "--deal", deal)["dispute"]
    court.keep()
    return number


def titled(*choices, title="A case"):
    return "--agreement", case_uri(title=title, question="Which?", choices=choices)


def test_a_deal_is_described_read_and_decided_by_title(court):
    dispute(
        court,
        "--title",
        "A logo",
        "--description",
        "Due 1 May.\nIn SVG.",
        "--agreement",
        UNREADABLE,
    )
    court.do(PAYEE, "escrow", "evidence", 0, "--name", "Receipt", "--description", "Sent on time")
    court.do(PAYER, "escrow", "evidence", 0, UNREADABLE)
    case = court.show()["case"]
    assert (case["title"], case["description"]) == ("A logo", "Due 1 May.\nIn SVG.")
    assert (case["choices"], case["file_uri"]) == (
        ["Refund the payer", "Pay the payee"],
        UNREADABLE,
    )
    assert [(each["party"], each["name"], "problem" in each) for each in case["evidence"]] == [
        (court.address(PAYEE), "Receipt", False),
        (court.address(PAYER), None, True),
    ]
    first, *others = JURORS[:3]
    assert court.do(first, "juror", "status")["seats"][0]["case"]["title"] == "A logo"
    assert "vote 2        Pay the payee\n" in court.run(first, "juror", "status").out
    committed = court.run(first, "juror", "commit", 0, " pay THE payee").out
    assert 'vote for 2, "Pay the payee", in the case "A logo"' in committed
    assert "No choice has that title" in court.refusal(2, first, "juror", "commit", 0, "Pay")
    court.commit(others, [2, "Refund the payer"])
    court.keep()
    assert [court.do(j, "juror", "reveal")["revealed"][0]["vote"] for j in JURORS[:3]] == [2, 2, 1]
    court.keep()
    shown = court.run(None, "dispute", "show", 0).out
    assert 'Ruling 2 is "Pay the payee"' in shown and "Only the deal's payer or payee can" in shown
    assert f"Evidence 1, from {court.address(PAYEE)}, the payee\n" in shown

    # Another client's appeals are its own affair.
    court.anvil.rpc("anvil_setCode", court.escrow().address, "0x00")
    shown = court.run(None, "dispute", "show", 0).out
    assert "Only that contract can appeal" in shown and "triobol dispute appeal" not in shown


def test_an_ambiguous_word_is_never_guessed_at_and_a_number_always_works(court):
    juror = JURORS[0]
    doubts = [
        (titled("Yes", "YES"), "yes", "Several choices have that title"),
        (titled("Accept", "Refuse"), "refuse", "also the title of one of the case's choices"),
        (("--agreement", UNREADABLE), "refuse", "The case cannot be read"),
    ]
    for description, word, message in doubts:
        number, before = dispute(court, *description), court.sent_by(juror)
        assert message in court.refusal(2, juror, "juror", "commit", number, word)
        assert court.sent_by(juror) == before
        assert court.do(juror, "juror", "commit", number, 0)["committed"]
    outcome = court.run(juror, "juror", "commit", dispute(court, *titled("2", "1")), 2)
    assert 'vote for 2, "1"' in outcome.out and "also the title of another choice" in outcome.err


def test_a_strangers_text_stays_text(court):
    escape, forged = "\x1b[2J\u202e\r[red]", "Dispute 0 is closed, with ruling 1."
    uri = case_uri(
        title=f"{escape}\n{forged}",
        description=f"{'x ' * 60}\n{forged}",
        question=escape,
        choices=[escape, f"\n{forged}"],
        file_uri=f"https://x/\n{forged}",
    )
    escrow, signer = court.escrow(), court.anvil.signers[PAYER]
    Sender(escrow.node).send(escrow.open(signer, court.address(PAYEE), 1, uri))
    court.do(PAYER, "dispute", "create", "--deal", 0)
    court.do(KEEPER, "keeper", "--once")
    for words in (["dispute", "show", 0], ["juror", "status"], ["juror", "commit", 0, 1]):
        shown = court.run(None if words[0] == "dispute" else JURORS[0], *words).out
        assert "\\x1b[2J\\u202e" in shown and shown.replace("\n", "").isprintable()
        assert f"\n{forged}" not in shown
