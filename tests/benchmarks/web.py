"""The juror's list with 1,000 open disputes beside the list with 100, and the demo's first minute.

    python -m tests.benchmarks.web

Each dispute has a description of its own, from one outside client on anvil. The server is made to
wait for every title, where it would otherwise answer at once and fill them in. Requests are counted
through a proxy, each call of a batch singly. Times are taken without it: the server's processor
time, as the median of nine. The demo is timed by the clock.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from unittest.mock import patch

from playwright.sync_api import sync_playwright

from tests.support.anvil import running_anvil
from tests.support.courts import PAYER
from tests.support.dockets import Docket
from tests.support.proxy import faulty_proxy
from tests.support.registry import Registry
from tests.web.browsing import Tab, launch_chromium
from tests.web.scene import ask
from triobol import open_court, serve_court
from triobol.chain.transactions.transaction import Transaction
from triobol.court.cases.writing import case_uri
from triobol.court.client import Court
from triobol.web import site

SIZES = (100, 1000)
REPEATS = 9
GAS = 400_000
VISITS = ("first visit, empty cache", "after a new block", "after a new dispute")


class Trial:
    """A court that lacks the last of so many disputes, which each run files and takes back."""

    def __init__(self, anvil, disputes):
        self._anvil, self._last = anvil, disputes - 1
        docket, self._registry = Docket(anvil), Registry(anvil.url)
        self._court = court = docket.court
        client, fee, calls = self._registry.functions, court.arbitration_cost(), []
        for number in range(disputes):
            uri = case_uri(title=f"Entry {number}", question="Keep it?", choices=["Yes", "No"])
            calls.append(self._call(client.publish(number, uri)))
            calls.append(self._call(client.challenge(court.address, 2, number, number, 1), fee))
        docket.sender.send_all(calls[:-1])

    def run(self, node_url, meter):
        """What `meter` rises by in each of `VISITS`."""

        def visit(url):
            start, page = meter(), ask(url).text
            assert page.count("Entry ") == 25
            return meter() - start

        snapshot = self._anvil.rpc("evm_snapshot")
        with self._new_server(node_url) as url:
            visit(url)
            assert self._registry.challenge(self._court, self._last, self._last).id == self._last
            after_dispute = visit(url)
        with self._new_server(node_url) as url:
            first = visit(url)
            self._anvil.rpc("evm_mine")
            after_block = visit(url)
        self._anvil.rpc("evm_revert", snapshot)
        self._court = Court(self._anvil.node(), self._court.address, self._court.first_block)
        return first, after_block, after_dispute

    @contextmanager
    def _new_server(self, node_url):
        with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, TRIOBOL_CACHE=cache):
            client = open_court(node_url, self._court.address, first_block=self._court.first_block)
            with serve_court(client, port=0) as server:
                yield server.url

    def _call(self, function, value=0):
        data = bytes.fromhex(function.build_transaction({"gas": GAS, "gasPrice": 0})["data"][2:])
        return Transaction(self._anvil.signers[PAYER], self._registry.address, data, value, GAS)


def measure_lists():
    seconds, requests = {size: [] for size in SIZES}, {size: [] for size in SIZES}
    with ExitStack() as stack:
        stack.enter_context(patch.object(site, "PATIENCE_SECONDS", 60))
        trials = []
        for size in SIZES:
            anvil = stack.enter_context(running_anvil())
            proxy = stack.enter_context(faulty_proxy(anvil.url))
            trial = Trial(anvil, size).run
            trials.append((seconds[size], partial(trial, anvil.url, time.process_time)))
            trials.append((requests[size], partial(trial, proxy.url, proxy.calls.total)))
        for _ in range(REPEATS):
            for results, trial in trials:
                results.append(trial())

    print(f"{'':26}{'100 disputes':>22}{'1,000 disputes':>22}  ratio")
    for index, name in enumerate(VISITS):
        few, many = (median(each[index] for each in seconds[size]) for size in SIZES)
        counts = [max(each[index] for each in requests[size]) for size in SIZES]
        cells = (
            f"{1000 * taken:7.0f} ms{count:3} requests"
            for taken, count in zip((few, many), counts, strict=True)
        )
        print(f"{name:26}{''.join(cells)}{many / few:7.2f}")
    print("goal: a ratio of at most 2, and no more requests")


def measure_demo():
    words = [Path(sys.executable).with_name("triobol"), "demo", "--serve", "--port", "0"]
    with sync_playwright() as playwright:
        browser, start = launch_chromium(playwright), time.perf_counter()

        def mark(what):
            print(f"demo --serve: {what} after {time.perf_counter() - start:.1f} s")

        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as demo:
            try:
                tab = Tab(browser, demo.stdout.readline().split()[-1].decode())
                mark("listening")
                tab.go("/").follow("Become a juror")
                tab.press("Stake")
                tab.follow("Commit your vote in dispute 0")
                tab.choose("Yes: pay the carrier")
                mark("on a jury (goal: 60 s)")
                tab.press("Commit my vote")
                tab.press("Reveal my vote")
                tab.sees("and earned")
                mark("paid")
            finally:
                demo.terminate()


if __name__ == "__main__":
    measure_lists()
    measure_demo()
