import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import sync_playwright

from tests.compatibility.conftest import empty_folder, hidden_votes, stored
from tests.support.documents import gateway, only_stand_ins
from tests.support.fixtures import anvil, bench, no_outside_settings
from tests.web.browsing import AXE, Tab
from tests.web.scene import Scene

__all__ = [
    "anvil",
    "bench",
    "empty_folder",
    "gateway",
    "hidden_votes",
    "no_outside_settings",
    "only_stand_ins",
    "stored",
]


@pytest.fixture
def scene(anvil, gateway, cli):
    with ExitStack() as stack:
        yield Scene(anvil, gateway, cli, stack)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if program is None or not AXE.exists():
        pytest.skip("Chromium or axe-core is not installed")
    only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[only_loopback])


@pytest.fixture
def open_tab(browser):
    with ExitStack() as stack:

        def open_tab(url, wallet=None, **options):
            tab = Tab(browser, url, wallet, **options)
            stack.callback(tab.close)
            return tab

        yield open_tab
