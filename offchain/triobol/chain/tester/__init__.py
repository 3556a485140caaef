"""eth-tester as a node. py-evm is archived, so nothing outside this package imports it."""

from triobol.chain.tester.backend import BASE_FEE, BLOCK_GAS_LIMIT, CHAIN_ID
from triobol.chain.tester.provider import EthTesterProvider

__all__ = ["BASE_FEE", "BLOCK_GAS_LIMIT", "CHAIN_ID", "EthTesterProvider"]
