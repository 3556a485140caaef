"""Requests get their own answers within any node's limits, and the next node takes over."""

from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
from web3 import HTTPProvider, Web3

from tests.support.anvil import running_anvil
from tests.support.providers import PROVIDERS, hosted
from tests.support.proxy import API_KEY, error, faulty_proxy, serving
from triobol.chain.node import connect
from triobol.chain.rpc.failures import QuotaError, RpcError, UnreachableError
from triobol.errors import InputError

ACCOUNTS = [f"0x{number:040x}" for number in range(1000, 1040)]
BALANCES = list(range(1, 41))

pytestmark = pytest.mark.usefixtures("fake_clock")


@pytest.fixture(scope="module")
def anvil():
    with running_anvil() as started:
        for account, balance in zip(ACCOUNTS, BALANCES, strict=True):
            started.rpc("anvil_setBalance", account, hex(balance))
        yield started


@pytest.mark.parametrize("name", sorted(PROVIDERS.keys() - {"publicnode"}))
def test_a_large_batch_gets_through_each_provider_and_its_limit_is_remembered(anvil, name):
    with hosted(name, anvil.url) as proxy:
        node = connect(proxy.url)
        assert node.balances(ACCOUNTS) == BALANCES
        first = proxy.calls["eth_getBalance"]
        assert proxy.injected.total() and first > len(ACCOUNTS)
        assert node.balances(ACCOUNTS) == BALANCES
        assert proxy.calls["eth_getBalance"] - first < first


@pytest.mark.parametrize("way", [str, lambda url: Web3(HTTPProvider(url))], ids=["url", "web3"])
def test_replies_are_matched_by_id_even_under_an_error_status(anvil, way):
    def refuse_one(call):
        if call["params"][:1] == ACCOUNTS[:1]:
            proxy.status = 400
            return error("unknown account")
        return None

    with faulty_proxy(anvil.url, intercept=refuse_one) as proxy:  # It reverses every batch.
        batch = [("eth_getBalance", (account, "latest")) for account in ACCOUNTS[:3]]
        refused, *found = connect(way(proxy.url)).rpc.outcomes(batch)
    assert isinstance(refused, RpcError) and found == ["0x2", "0x3"]


@pytest.mark.parametrize("as_date", [False, True], ids=["seconds", "date"])
@pytest.mark.parametrize("status", [429, 403])
def test_a_node_that_names_a_wait_is_left_alone_for_that_long(anvil, fake_clock, as_date, status):
    asked_at = []

    def closed_at_first(body):
        asked_at.append(fake_clock.now)
        date = format_datetime(datetime.now(UTC) + timedelta(seconds=21), usegmt=True)
        refusal = status, b"", {"Retry-After": date if as_date else "20"}
        return refusal if len(asked_at) == 1 else proxy.respond(body)

    with faulty_proxy(anvil.url) as proxy, serving(closed_at_first) as url:
        connect(url)
    assert asked_at[1] == pytest.approx(20, abs=1)


def test_a_limit_that_an_earlier_command_used_up_is_waited_out(anvil, fake_clock):
    with hosted("foreign", anvil.url) as proxy:
        assert proxy.can_spend(proxy.allowance)
        assert connect(proxy.url).chain_id == 31337
    assert fake_clock.now >= proxy.window


@pytest.mark.parametrize(
    "refusal", [None, error("Monthly capacity limit exceeded.", 429)], ids=["402", "in words"]
)
def test_a_spent_quota_is_named_at_once(anvil, fake_clock, refusal):
    with hosted("publicnode", anvil.url) as proxy:
        node = connect(proxy.url)
        proxy.quota, proxy.intercept = None if refusal else 0, lambda call: refusal
        with pytest.raises(QuotaError, match=r"quota of the node at .* is spent .* --rpc-url"):
            node.head()
    assert fake_clock.now == 0


@pytest.mark.parametrize("fault", ["quota", "errors", "silence", "shut down"])
def test_the_next_node_takes_over_and_stays(anvil, fault):
    said = []
    with ExitStack() as running, faulty_proxy(anvil.url) as second:
        first = running.enter_context(hosted("publicnode", anvil.url))
        node = connect([first.url, second.url], notify=said.append)
        node.head()
        first.quota = 0 if fault == "quota" else None
        first.intercept = lambda call: fault == "errors" and error(f"rate limit of {API_KEY}")
        first.drop_every = int(fault in ("silence", "shut down"))
        if fault == "shut down":
            running.close()
        assert node.balances(ACCOUNTS) == BALANCES
        asked = first.calls.total()
        assert node.balances(ACCOUNTS) == BALANCES and first.calls.total() == asked
    [notice] = said
    assert notice.endswith(f"Going on with {second.url.split('/v3')[0]}.") and API_KEY not in notice


def test_a_node_that_is_no_use_from_the_start_is_passed_over(anvil):
    said = []
    with serving(lambda body: (401, b"")) as denying:
        node = connect([denying, anvil.url], notify=said.append)
        assert node.balances(ACCOUNTS) == BALANCES
    assert "denied access" in said[0] and API_KEY not in str(said)


def test_nodes_that_all_fail_are_all_named(anvil):
    with hosted("publicnode", anvil.url) as first, faulty_proxy(anvil.url) as second:
        node = connect([first.url, second.url])
        first.quota, second.drop_every = 0, 1
        with pytest.raises(UnreachableError, match=r"quota .* spent .* keeps failing") as raised:
            node.head()
    assert API_KEY not in str(raised.value)


def test_nodes_of_different_chains_are_refused(anvil):
    with faulty_proxy(anvil.url) as other:
        other.intercept = lambda call: call["method"] == "eth_chainId" and {"result": "0x1"}
        with pytest.raises(InputError, match="must name the same chain"):
            connect([anvil.url, other.url])


def test_a_node_that_has_stopped_following_the_chain_is_left(anvil):
    stale = anvil.rpc("eth_getBlockByNumber", "latest", False)
    with running_anvil("--timestamp", int(stale["timestamp"], 16) + 600) as fresh:
        fresh.rpc("evm_mine")
        assert connect([anvil.url, fresh.url]).head().number == 1


def test_deep_json_does_not_reach_the_parser_of_the_callers_web3():
    with serving(lambda body: (200, b"[" * 200_000)) as url:
        web3 = Web3(HTTPProvider(url))
        with pytest.raises(UnreachableError, match="not an Ethereum node"):
            connect(web3)
    assert "decode_rpc_response" not in vars(web3.provider)
