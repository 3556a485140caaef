"""The ways to a node: its URL, or the caller's own `Web3`, which is left as it is found."""

from copy import copy
from typing import Any

import requests
from web3 import EthereumTesterProvider, HTTPProvider, Web3

from triobol.chain import clock
from triobol.chain.rpc.endpoint import Endpoint
from triobol.chain.rpc.wire import Provider, Wire, parse_reply
from triobol.errors import InputError

SHORTEST_TIMEOUT = 1.0


class _OverHttp:
    """web3's own provider guesses at the order of replies that lack ids. This one never does."""

    def __init__(self, endpoint: Endpoint, timeout: float) -> None:
        self._url, self._timeout = endpoint.url, timeout
        self._session = requests.Session()
        # HTTP_PROXY must not carry local traffic away.
        self._session.trust_env = not endpoint.is_loopback

    def make_request(self, method: Any, params: Any) -> Any:
        return self._post(_message(1, method, params))

    def make_batch_request(self, batch: Any, /) -> Any:
        return self._post([_message(number, *each) for number, each in enumerate(batch, 1)])

    def _post(self, body: Any) -> Any:
        timeout = min(self._timeout, max(SHORTEST_TIMEOUT, clock.time_left()))
        response = self._session.post(self._url, json=body, timeout=timeout)
        response.raise_for_status()
        return parse_reply(response.content)


class _OneAtATime:
    """For a provider that takes no batches."""

    def __init__(self, provider: Provider) -> None:
        self._provider = provider

    def make_request(self, method: Any, params: Any) -> Any:
        return self._provider.make_request(method, params)

    def make_batch_request(self, batch: Any, /) -> Any:
        return [{**self.make_request(*each), "id": number} for number, each in enumerate(batch)]


def wire_to(where: str | Web3, timeout: float) -> Wire:
    """Nothing is sent yet. A reply over our own HTTP is waited for up to `timeout` seconds."""
    if isinstance(where, str):
        endpoint = Endpoint(where)
        return Wire(_OverHttp(endpoint, timeout), endpoint)
    provider: Any = where.provider
    if isinstance(provider, HTTPProvider):
        return Wire(_with_our_parser(provider), Endpoint(str(provider.endpoint_uri)))
    if isinstance(provider, EthereumTesterProvider):
        return Wire(_as_node(provider.ethereum_tester), None)
    if getattr(provider, "is_in_process", False):
        return Wire(provider, None)
    # Batches go only where web3 itself sends them whole.
    if hasattr(provider, "ipc_path"):
        return Wire(provider, Endpoint.without_url("the IPC socket", is_loopback=True))
    return Wire(_OneAtATime(provider), Endpoint.without_url(f"your {type(provider).__name__}"))


def _with_our_parser(provider: Any) -> Any:
    """A copy that keeps the caller's session and headers. web3's parser dies of deep nesting."""
    twin = copy(provider)
    twin.decode_rpc_response = parse_reply
    return twin


def _message(number: int, method: str, params: Any) -> dict[str, Any]:
    return {"jsonrpc": "2.0", "id": number, "method": method, "params": params}


def _as_node(tester: Any) -> Provider:
    """web3's provider for eth-tester answers in shapes of its own, and loses revert data."""
    from triobol.chain.tester import EthTesterProvider  # py-evm takes a second to load.

    if not hasattr(tester.backend, "chain"):
        raise InputError(
            f"eth-tester's {type(tester.backend).__name__} runs no contracts. Use its PyEVMBackend."
        )
    return EthTesterProvider(tester=tester)
