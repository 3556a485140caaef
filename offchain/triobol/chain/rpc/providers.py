"""Reaching a chain through the caller's own `Web3`, which is left as it is found."""

from typing import Any

from web3 import EthereumTesterProvider, HTTPProvider, Web3

from triobol.chain.rpc.client import Provider
from triobol.chain.rpc.endpoint import Endpoint
from triobol.errors import InputError


class _OneAtATime:
    """For a provider that takes no batches."""

    def __init__(self, provider: Provider) -> None:
        self._provider = provider

    def make_request(self, method: Any, params: Any) -> Any:
        return self._provider.make_request(method, params)

    def make_batch_request(self, requests: Any, /) -> Any:
        return [self.make_request(method, params) for method, params in requests]


def provider_of(web3: Web3) -> tuple[Provider, Endpoint | None]:
    """Something that speaks a node's JSON-RPC, and where it is. None means in this process."""
    provider: Any = web3.provider
    if isinstance(provider, HTTPProvider):
        return provider, Endpoint(str(provider.endpoint_uri))
    if isinstance(provider, EthereumTesterProvider):
        return _as_node(provider.ethereum_tester), None
    if getattr(provider, "is_in_process", False):
        return provider, None
    # Batches go only where web3 itself sends them whole.
    if hasattr(provider, "ipc_path"):
        return provider, Endpoint.without_url("the IPC socket", is_loopback=True)
    return _OneAtATime(provider), Endpoint.without_url(f"your {type(provider).__name__}")


def _as_node(tester: Any) -> Provider:
    """web3's provider for eth-tester answers in shapes of its own, and loses revert data."""
    from triobol.chain.tester import EthTesterProvider  # py-evm takes a second to load.

    if not hasattr(tester.backend, "chain"):
        raise InputError(
            f"eth-tester's {type(tester.backend).__name__} runs no contracts. Use its PyEVMBackend."
        )
    return EthTesterProvider(tester=tester)
