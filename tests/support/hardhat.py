"""Hardhat's node for tests, on a free port of the loopback interface."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager

import pytest

from tests.support.anvil import ROOT, Anvil
from tests.support.courts import wait_for

PROGRAM = "node_modules/hardhat/internal/cli/bootstrap.js"
ACCOUNTS = 10


@contextmanager
def running_hardhat(folder):
    """Its accounts are anvil's. The project in `folder` is empty, so no compiler is fetched."""
    if not (shutil.which("node") and (ROOT / PROGRAM).exists()):
        pytest.skip("Hardhat is not installed: run `npm ci`")
    (folder / "node_modules").symlink_to(ROOT / "node_modules")
    (folder / "hardhat.config.js").write_text("module.exports = {};")
    # With CI set it sends no telemetry, and in a new home it finds no consent to any.
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder), "CI": "true", "NO_COLOR": "1"}
    command = ["node", PROGRAM, "node", "--hostname", "127.0.0.1", "--port", "0"]
    log = folder / "hardhat.log"

    def keys():
        return re.findall(r"Private Key: (0x[0-9a-f]{64})\n", log.read_text())[:ACCOUNTS]

    with (
        log.open("w") as output,
        subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=output
        ) as process,
    ):
        try:
            wait_for(lambda: process.poll() is not None or len(keys()) == ACCOUNTS)
            assert process.poll() is None, log.read_text()
            yield Anvil(re.search(r"http://127\.0\.0\.1:\d+", log.read_text())[0], keys())
        finally:
            process.kill()
