import json
import shutil
import subprocess

import pytest

from tests.compatibility.record import HERE, ROOT, unpack
from tests.support.anvil import running_anvil
from tests.support.fixtures import anvil, no_outside_settings

__all__ = ["anvil", "no_outside_settings"]

COMMIT = "b353c61"
FIXTURES = HERE / COMMIT


def recorded(name):
    return json.loads((FIXTURES / f"{name}.json").read_text())


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def stored(empty_folder):
    """The working folder, holding the files that the release wrote."""
    shutil.copytree(FIXTURES / "stored", empty_folder, dirs_exist_ok=True)
    return empty_folder


@pytest.fixture
def hidden_votes(stored, monkeypatch):
    """A node with the release's court, in which accounts 3, 4 and 5 have committed 1, 1 and 2."""
    genesis, *blocks = recorded("blocks")
    with running_anvil("--timestamp", genesis["timestamp"], "--no-mining") as anvil:
        for block in blocks:
            hashes = [anvil.rpc("eth_sendRawTransaction", raw) for raw in block["transactions"]]
            anvil.rpc("evm_mine", block["timestamp"])
            for sent in hashes:
                assert anvil.rpc("eth_getTransactionReceipt", sent)["status"] == "0x1"
        anvil.rpc("evm_setAutomine", True)
        monkeypatch.setenv("ETH_RPC_URL", anvil.url)
        monkeypatch.setenv("TRIOBOL_COURT", "court.json")
        yield anvil


@pytest.fixture(scope="session")
def released_package(tmp_path_factory):
    """The release's own code, from this clone's history, as a folder for PYTHONPATH."""
    try:
        return unpack(COMMIT, tmp_path_factory.mktemp("release"))
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"this checkout has no git history with {COMMIT}")
