"""A real node for tests: Foundry's anvil, on a free port of the loopback interface."""

import json
from contextlib import contextmanager
from pathlib import Path

import pytest
from eth_account import Account

from triobol.chain import anvil as program
from triobol.chain.anvil import find_anvil
from triobol.chain.keys import signer_from_hex
from triobol.chain.node import connect

ROOT = Path(__file__).parents[2]
PASSWORD = "correct horse battery staple"


def write_keystore(path, key):
    """A real keystore, with a key derivation cheap enough for tests."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(Account.encrypt(key, PASSWORD, kdf="scrypt", iterations=2)))
    return path


class Anvil:
    def __init__(self, url, keys):
        self.url = url
        self.keys = keys
        self.signers = [signer_from_hex(key) for key in keys]
        self.rpc = connect(url).rpc.request

    def node(self):
        """A fresh connection, as a newly started program would have."""
        return connect(self.url)

    def reorganise(self, depth):
        """Replace the last blocks by empty ones. Their transactions are lost, not requeued."""
        self.rpc("anvil_reorg", depth, [])

    def transactions(self, first_block=1):
        """Every mined transaction, with its receipt's `status`."""
        mined = []
        for number in range(first_block, int(self.rpc("eth_blockNumber"), 16) + 1):
            for transaction in self.rpc("eth_getBlockByNumber", hex(number), True)["transactions"]:
                receipt = self.rpc("eth_getTransactionReceipt", transaction["hash"])
                mined.append(transaction | {key: receipt[key] for key in ("status", "gasUsed")})
        return mined


@contextmanager
def running_anvil(*flags):
    """Start anvil with ten funded accounts and any further flags, such as `--block-time 1`."""
    if find_anvil() is None:
        pytest.skip("anvil is not installed: run `npm ci`")
    with program.running_anvil(*flags) as started:
        yield Anvil(started.url, list(started.keys))


@pytest.fixture
def anvil():
    with running_anvil() as started:
        yield started
