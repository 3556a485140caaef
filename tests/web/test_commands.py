"""`triobol serve` and `triobol demo --serve`."""

import json
import os
import signal
import socket

import pytest

from tests.support.courts import wait_for
from tests.support.dockets import Docket
from tests.web.scene import ask
from triobol import InputError, open_court, serve_court


def test_serve_says_where_it_is_and_stops_at_ctrl_c(bench):
    court = Docket(bench.anvil).court.address
    words = "serve", "--court", court, "--port", 0, "--allow-host", "Court.test", "--json"
    with bench.process(None, *words) as process:
        wait_for(lambda: process.output.exists() and process.output.read_text().endswith("}\n"))
        said = json.loads(process.output.read_text())
        assert said["court"] == court and said["url"].startswith("http://127.0.0.1:")
        assert "No one has brought a dispute" in ask(said["url"]).text
        assert ask(said["url"], headers={"Host": "court.test"}).status_code == 200
        os.kill(process.pid, signal.SIGINT)
        process.join(30)
        assert process.exitcode == 0


def test_what_cannot_be_served_is_refused_with_its_cause(anvil, cli):
    docket = Docket(anvil, cli=cli)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcomes = {
            "Choose another --port": docket.run(None, "serve", "--port", taken.getsockname()[1]),
            "no scheme or port": docket.run(None, "serve", "--allow-host", "https://court.test"),
            "--private-key": docket.run(0, "serve"),
            "only for --serve": cli("demo", "--port", 1),
            "cannot be combined with --paper": cli("demo", "--serve", "--paper"),
        }
    for cause, outcome in outcomes.items():
        assert outcome.status == 2 and cause in outcome.err
    with pytest.raises(InputError, match="port"):
        serve_court(open_court(anvil.url, docket.court.address), port=70_000)


def test_a_closed_server_frees_its_port(anvil):
    court = open_court(anvil.url, Docket(anvil).court.address)
    with serve_court(court, port=0) as first:
        assert ask(first.url).ok
    with serve_court(court, port=int(first.url.rstrip("/").rpartition(":")[2])) as second:
        assert second.url == first.url and ask(second.url).ok


def test_a_court_of_unknown_code_is_served_only_with_a_warning(anvil):
    address = Docket(anvil).court.address
    anvil.rpc("anvil_setCode", address, anvil.rpc("eth_getCode", address, "latest") + "00")
    anvil.rpc("evm_mine")
    with serve_court(open_court(anvil.url, address, unverified=True), port=0) as server:
        assert "code is no Triobol release" in ask(server.url).text
