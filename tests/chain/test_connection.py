"""Reaching a node, reading from it, and failing to."""

import socket

import pytest

from tests.support.anvil import running_anvil
from tests.support.proxy import API_KEY, error, faulty_proxy, serving
from triobol.chain.node import Node, connect
from triobol.chain.rpc.endpoint import Endpoint
from triobol.chain.tester import EthTesterProvider
from triobol.errors import ChainError, InputError


@pytest.mark.parametrize(
    ("url", "shown", "is_loopback"),
    [
        ("https://rpc.example/v3/s3cretapikey", "https://rpc.example", False),
        ("https://user:s3cretapikey@rpc.example:8443/", "https://rpc.example:8443", False),
        ("https://rpc.example?key=s3cretapikey", "https://rpc.example", False),
        ("https://s3cretapikey0123456789abcdef.rpc.example", "https://***.rpc.example", False),
        ("https://127.0.0.1.rpc.example/s3cretapikey", "https://127.0.0.1.rpc.example", False),
        ("localhost:8545/s3cretapikey", "http://localhost:8545", True),
        ("http://[::1]:8545/s3cretapikey", "http://[::1]:8545", True),
    ],
)
def test_a_url_is_shown_without_its_credentials(url, shown, is_loopback):
    endpoint = Endpoint(url)
    assert (str(endpoint), endpoint.is_loopback) == (shown, is_loopback)
    key = "s3cretapikey0123456789abcdef" if "***" in shown else "s3cretapikey"
    assert "s3cret" not in endpoint.redact(f"bad key {key} in {url}")


@pytest.mark.parametrize(
    "url", ["wss://rpc.example/s3cret", "http://", "http://h:s3cret/", "http://[s3cret", "a s3cret"]
)
def test_a_malformed_url_is_refused_and_not_quoted(url):
    with pytest.raises(InputError, match="http") as raised:
        Endpoint(url)
    assert "s3cret" not in str(raised.value)


def test_a_closed_port_fails_at_once():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(ChainError, match=f"No node answers at {url}\\. "):
            connect(f"{url}/{API_KEY}", timeout=3600)


@pytest.mark.parametrize(
    ("response", "message"),
    [
        ((200, b"<html>Welcome</html>"), "not an Ethereum node"),
        ((200, {"hello": "world"}), "not an Ethereum node"),
        ((200, b"[" * 200_000), "not an Ethereum node"),
        ((400, b"[" * 200_000), "not an Ethereum node"),
        ((404, b"Not found"), "not an Ethereum node"),
        ((200, {"result": None}), "gives no chain id"),
        ((401, {"message": f"bad key {API_KEY}"}), "denied access"),
        ((503, b""), r"keeps failing \(HTTP 503\)"),
        ((429, b""), r"keeps failing \(HTTP 429\)"),
        ((200, error(f"rate limit for {API_KEY}")), r"keeps failing \(rate limit for \*\*\*\)"),
        (None, r"keeps failing \(connection lost\)"),
    ],
)
def test_a_server_that_is_no_use_gets_one_message(response, message, fake_clock):
    with serving(lambda body: response) as url, pytest.raises(ChainError, match=message) as raised:
        connect(url, timeout=0.6)
    assert API_KEY not in str(raised.value)


def test_only_a_development_chain_on_this_machine_is_local(anvil):
    assert anvil.node().is_local
    assert not Node(EthTesterProvider(), Endpoint("https://rpc.example")).is_local
    with running_anvil("--chain-id", "11155111") as testnet:
        assert not testnet.node().is_local
        assert not testnet.node().mine()


def test_a_proof_of_authority_header_is_read(anvil):
    header = anvil.rpc("eth_getBlockByNumber", "latest", False) | {"extraData": "0x" + "ab" * 97}
    with faulty_proxy(anvil.url) as proxy:
        node = connect(proxy.url)
        proxy.intercept = lambda call: {"result": header}
        assert node.head().hash == header["hash"]


def test_time_is_skipped_where_the_node_allows(anvil):
    node = anvil.node()
    next_year = node.head().timestamp + 365 * 86_400
    assert node.wait_for_time(next_year).timestamp == next_year
    assert node.wait_for_block(7).number == 7


def test_time_is_waited_for_where_it_does_not():
    with (
        running_anvil("--block-time", "0.2") as anvil,
        faulty_proxy(anvil.url, time_travel=False) as proxy,
    ):
        node = connect(proxy.url)
        soon = node.head().timestamp + 2
        assert node.wait_for_time(soon).timestamp >= soon
        assert proxy.injected["no time travel"] == 1


def test_an_empty_reply_is_asked_for_again(anvil):
    spared = {"eth_chainId"}

    def empty_at_first(call):
        is_first = call["method"] not in spared
        spared.add(call["method"])
        return is_first and {"result": None}

    with faulty_proxy(anvil.url, intercept=empty_at_first) as proxy:
        assert connect(proxy.url).balance(anvil.signers[0].address) == 10**22
    assert {"eth_getBlockByNumber", "eth_getBalance"} <= spared
