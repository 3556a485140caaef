"""Jurors and keepers behind the free plans of hosted nodes, on a chain that is not local."""

import pytest

from tests.support import clients
from tests.support.anvil import running_anvil
from tests.support.courts import ETHER, KEEPER, PAYER, UNIT
from tests.support.dockets import JURY, SEPOLIA, Docket
from tests.support.providers import PROVIDERS, hosted
from tests.support.proxy import SENDS, error, faulty_proxy
from triobol.court.events import JurorPaid, VoteRevealed
from triobol.court.views import Phase

DISPUTES = 8
JUROR, COLLEAGUE, ABSENTEE = JURY


@pytest.fixture(scope="module")
def eight_hidden_votes():
    with running_anvil("--chain-id", SEPOLIA) as anvil:
        docket = Docket(anvil).stake()
        docket.numbers = docket.open(DISPUTES)
        docket.commit(JUROR, docket.numbers, 2)
        docket.commit(COLLEAGUE, docket.numbers, 2)
        docket.deadlines = [each.deadline for each in docket.court.disputes(docket.numbers)]
        yield docket


@pytest.fixture
def docket(eight_hidden_votes):
    """Reveals open in a minute and a half."""
    docket, anvil = eight_hidden_votes, eight_hidden_votes.anvil
    before = anvil.rpc("evm_snapshot")
    docket.skip_to(min(docket.deadlines) - 90)
    docket.reconnect()
    yield docket
    anvil.rpc("evm_revert", before)


def reveal_times(docket):
    reveals = docket.court.events(VoteRevealed, juror=docket.anvil.signers[JUROR].address)
    return [docket.court.node.block(each.log.block_number).timestamp for each in reveals]


@pytest.mark.parametrize("provider", PROVIDERS)
def test_eight_votes_are_revealed_closed_and_read_back(docket, provider, fake_clock, cli):
    fake_clock.drive(docket.anvil)
    with hosted(provider, docket.anvil.url) as proxy:

        def run(who, *words):
            outcome = cli(*docket.words(who, *words, "--json", url=proxy.url))
            assert outcome.status == 0, outcome.err
            return outcome.json

        watched = run(JUROR, "juror", "watch", "--until-revealed")
        assert sorted(each["dispute"] for each in watched["revealed"]) == docket.numbers
        assert max(reveal_times(docket)) <= max(docket.deadlines) + 120
        docket.reveal(COLLEAGUE, docket.numbers, 2)
        assert run(KEEPER, "keeper", *docket.numbers)["open"] == []
        assert run(None, "backtest")["record"]["seats"] == 3 * DISPUTES
    paid = docket.court.events(JurorPaid, juror=docket.anvil.signers[JUROR].address)
    assert [each.payment for each in paid] == [6 * UNIT] * DISPUTES


@pytest.mark.parametrize("words", [("reveal",), ("watch", "--until-revealed")])
@pytest.mark.parametrize(
    "refusal",
    [error("pruned history unavailable", 4444), error("try again")],
    ids=["gone", "stuck"],
)
def test_a_reveal_needs_no_logs_and_succeeds_without_them(docket, fake_clock, cli, words, refusal):
    docket.skip_to(max(docket.deadlines))
    asked = []

    def without_logs(call):
        asked.append(call["method"])
        return refusal if call["method"] == "eth_getLogs" else None

    with faulty_proxy(docket.anvil.url, intercept=without_logs) as proxy:
        outcome = cli(*docket.words(JUROR, "juror", *words, "--json", url=proxy.url))
    assert (outcome.status, len(outcome.json["revealed"])) == (0, DISPUTES)
    assert not outcome.json["past_checked"] and "Cannot tell whether a vote" in outcome.err
    assert not set(SENDS) & set(asked[asked.index("eth_getLogs") :])
    assert fake_clock.now < 20


def test_a_node_that_refuses_a_call_without_an_address_is_read_call_by_call(
    docket, fake_clock, cli
):
    docket.skip_to(max(docket.deadlines))
    refused = []

    def needs_address(call):
        if call["method"] == "eth_call" and not call["params"][0].get("to"):
            refused.append(call)
            return error("invalid argument 0: to is required", -32602)
        return None

    with faulty_proxy(docket.anvil.url, intercept=needs_address) as proxy:
        outcome = cli(*docket.words(JUROR, "juror", "reveal", "--json", url=proxy.url))
    assert (outcome.status, len(outcome.json["revealed"])) == (0, DISPUTES)
    assert 1 <= len(refused) <= 3


def test_a_delegated_account_reveals_one_at_a_time_and_its_own_dispute_closes(
    docket, fake_clock, cli
):
    anvil = docket.anvil
    for who in (JUROR, PAYER):
        anvil.rpc("anvil_setCode", anvil.signers[who].address, "0xef0100" + "77" * 20)
    [own] = docket.open()
    docket.skip_to(max(docket.deadlines))
    anvil.rpc("evm_setAutomine", False)
    fake_clock.drive(anvil)
    with faulty_proxy(anvil.url, intercept=clients.one_in_flight(anvil)) as proxy:
        outcome = cli(*docket.words(JUROR, "juror", "reveal", "--json", url=proxy.url))
    anvil.rpc("evm_setAutomine", True)
    assert outcome.status == 0 and len(set(reveal_times(docket))) == DISPUTES
    docket.skip_to(docket.court.dispute(own).reveal_deadline)
    docket.advance([own])
    assert docket.court.dispute(own).phase is Phase.CLOSED


def test_a_keeper_divides_work_whose_fee_would_pass_geths_cap_of_one_ether(docket, fake_clock, cli):
    anvil = docket.anvil
    docket.skip_to(docket.court.dispute(0).reveal_deadline)
    before = anvil.rpc("evm_snapshot")
    [whole] = cli(*docket.words(KEEPER, "keeper", "--once", 0, "--json")).json["transactions"]
    anvil.rpc("evm_revert", before)
    anvil.rpc("anvil_setNextBlockBaseFeePerGas", hex(ETHER * 11 // 10 // whole["gas_used"]))
    anvil.rpc("evm_mine")
    with faulty_proxy(anvil.url, intercept=clients.fee_cap) as proxy:
        outcome = cli(*docket.words(KEEPER, "keeper", "--once", 0, "--json", url=proxy.url))
    assert outcome.status == 0, outcome.err
    assert outcome.json["transaction_count"] > 1 and outcome.json["open"] == []


def test_a_recent_dispute_is_shown_by_a_node_that_has_dropped_the_courts_first_blocks(
    docket, fake_clock, cli
):
    docket.anvil.rpc("anvil_mine", 200)
    [number] = docket.open()
    with hosted("publicnode", docket.anvil.url, depth=50) as proxy:
        shown = cli(*docket.words(None, "dispute", "show", number, "--json", url=proxy.url))
        assert (shown.status, len(shown.json["rounds"][0]["seats"])) == (0, 3)
        assert cli(*docket.words(None, "dispute", "show", 0, url=proxy.url)).status == 3
