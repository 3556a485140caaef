"""The juror's list with 1,000 open disputes beside the list with 100, and the demo's first minute.

    python -m tests.benchmarks.web

Each dispute has a description of its own, from one outside client on anvil. Requests are counted
through a proxy, each call of a batch singly. Times are taken without it, and are the least of
several, since other work on the machine can only add to them.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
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

SIZES = (100, 1000)
REPEATS = 9
VISITS = ("first visit, empty cache", "the same, until all titles show", "after a new block")


def court_with(anvil, disputes):
    docket, registry = Docket(anvil), Registry(anvil.url)
    court, client = docket.court, registry.functions

    def call(function, value=0):
        fields = function.build_transaction({"gas": 400_000, "gasPrice": 0})
        data = bytes.fromhex(fields["data"][2:])
        return Transaction(anvil.signers[PAYER], registry.address, data, value, fields["gas"])

    fee, calls = court.arbitration_cost(), []
    for number in range(disputes):
        uri = case_uri(title=f"Entry {number}", question="Should it stay?", choices=["Yes", "No"])
        calls.append(call(client.publish(number, uri)))
        calls.append(call(client.challenge(court.address, 2, number, number, 1), fee))
    docket.sender.send_all(calls)
    assert len(court.open_disputes()) == disputes
    return court


def visit(anvil, court, node_url, meter):
    """What `meter` rises by in each of `VISITS` to a new server."""
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, TRIOBOL_CACHE=cache):
        client = open_court(node_url, court.address, first_block=court.first_block)
        with serve_court(client, port=0) as server:
            start, page = meter(), ask(server.url).text
            first = meter() - start
            while 'data-refresh="soon"' in page:
                page = ask(server.url).text
            filled = meter() - start
            anvil.rpc("evm_mine")
            start, again = meter(), ask(server.url).text
            later = meter() - start
    assert page.count("Entry ") == again.count("Entry ") == 25
    return first, filled, later


def measure_lists():
    seconds, requests = {size: [] for size in SIZES}, {size: [] for size in SIZES}
    with ExitStack() as stack:
        trials = []
        for size in SIZES:
            anvil = stack.enter_context(running_anvil())
            proxy = stack.enter_context(faulty_proxy(anvil.url))
            trial = partial(visit, anvil, court_with(anvil, size))
            trials.append((seconds[size], partial(trial, anvil.url, time.perf_counter)))
            trials.append((requests[size], partial(trial, proxy.url, proxy.calls.total)))
        for _ in range(REPEATS):
            for results, trial in trials:
                results.append(trial())

    print(f"{'':34}{'100 disputes':>22}{'1,000 disputes':>22}  ratio")
    for index, name in enumerate(VISITS):
        few, many = (min(each[index] for each in seconds[size]) for size in SIZES)
        counts = [min(each[index] for each in requests[size]) for size in SIZES]
        cells = (
            f"{1000 * taken:7.0f} ms{count:3} requests"
            for taken, count in zip((few, many), counts, strict=True)
        )
        print(f"{name:34}{''.join(cells)}{many / few:7.2f}")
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
