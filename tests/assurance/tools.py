"""The contract analysers, which `make setup` installs in an environment of their own."""

import os
import shutil

import pytest

from deploy.compile import ROOT

ANALYSERS = ROOT / ".venv-analysers" / "bin"


def require(tool):
    """The path of a tool. Without it a test is skipped, except in CI."""
    if tool == "forge":
        # The binary itself: the npm wrapper hides a failure's exit status.
        found = next(ROOT.glob("node_modules/@foundry-rs/forge-*/bin/forge"), None)
    else:
        found = shutil.which(tool, path=ANALYSERS)
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{tool} is missing: `make setup`")
    return found
