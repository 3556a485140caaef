"""A real node for tests: Foundry's anvil, on a free port of the loopback interface."""

import json
import re
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from eth_account import Account

from triobol.chain.keys import signer_from_hex
from triobol.chain.node import connect

ROOT = Path(__file__).parents[2]
PASSWORD = "correct horse battery staple"


def write_keystore(path, key):
    """A real keystore, with a key derivation cheap enough for tests."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(Account.encrypt(key, PASSWORD, kdf="scrypt", iterations=2)))
    return path


def find_anvil():
    # The binary itself: the npm wrapper would leave it running when stopped.
    installed = sorted(ROOT.glob("node_modules/@foundry-rs/anvil-*/bin/anvil*"))
    return installed[0] if installed else shutil.which("anvil")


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
    binary = find_anvil()
    if binary is None:
        pytest.skip("anvil is not installed: run `npm ci`")
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "anvil.log")
        command = [binary, "--host", "127.0.0.1", "--port", "0", "--cache-path", folder, *flags]
        with log.open("w") as output:
            process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output)
        try:
            give_up = time.monotonic() + 60
            while not (listening := re.search(r"Listening on (\S+)\n", log.read_text())):
                assert process.poll() is None and time.monotonic() < give_up, log.read_text()
                time.sleep(0.01)
            keys = re.findall(r"^\(\d+\) (0x[0-9a-f]{64})$", log.read_text(), re.MULTILINE)
            yield Anvil(f"http://{listening[1]}", keys)
        finally:
            process.kill()
            process.wait()


@pytest.fixture
def anvil():
    with running_anvil() as started:
        yield started
