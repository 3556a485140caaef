"""A fast, repeatable Ethereum chain inside this process. No other package touches py-evm.

It starts from eth-tester's genesis and runs every transaction on eth-tester's virtual machine,
py-evm under Prague rules, so gas, logs and reverts are the real ones. It leaves out what takes
eth-tester most of its time and no contract can see: Merkle tries and bloom filters. And it
takes a shortcut through plain arithmetic, which the tests compare with py-evm's own steps.
"""

from triobol.chain.inprocess.ledger import CHAIN_ID
from triobol.chain.inprocess.provider import InProcessProvider

__all__ = ["CHAIN_ID", "InProcessProvider"]
