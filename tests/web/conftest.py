from contextlib import ExitStack

import pytest
from playwright.sync_api import sync_playwright

from tests.compatibility.conftest import empty_folder, hidden_votes, stored
from tests.support.documents import gateway, only_stand_ins
from tests.support.fixtures import anvil, bench, no_outside_settings
from tests.web.browsing import Tab, launch_chromium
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
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture
def open_tab(browser):
    with ExitStack() as stack:

        def open_tab(url, wallet=None, **options):
            tab = Tab(browser, url, wallet, **options)
            stack.callback(tab.close)
            return tab

        yield open_tab
