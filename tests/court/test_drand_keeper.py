"""A keeper that fetches signatures from relays on loopback, some of which misbehave."""

import json
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.support.anvil import running_anvil
from tests.support.courts import DEPLOYER, HOUR, KEEPER
from tests.support.dockets import JURY, SEPOLIA, Docket
from tests.support.drand import REAL_ROUNDS, OwnBeacon
from triobol.chain.transactions.sending import Sender
from triobol.court.beacon import QUICKNET, QUICKNET_CHAIN_HASH
from triobol.court.deployment.creation import create_drand
from triobol.court.keeper.drand import DrandSource, Relay

BEACON = OwnBeacon(genesis_time=1_600_000_000)


def signed(round, signature):
    return [json.dumps({"round": round, "signature": signature.hex()}).encode()]


def trickle(round):
    while True:
        time.sleep(0.02)
        yield b" "


RELAYS = {
    "honest": lambda round: signed(round, BEACON.sign(round)),
    "stale": lambda round: signed(round, BEACON.sign(round - 1)),
    "off-the-curve": lambda round: signed(round, b"\x9f" * 48),
    "huge": lambda round: [b" " * 5000],
    "nested": lambda round: [b"[" * 4000],
    "page": lambda round: [b"<h1>\x1b[2J</h1>"],
    "slow": trickle,
    QUICKNET_CHAIN_HASH: lambda round: signed(round, REAL_ROUNDS[round]),
}


@contextmanager
def serving_relays():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            _, kind, _, round = self.path.partition("?")[0].split("/")
            self.send_response(200)
            self.end_headers()
            with suppress(OSError):
                self.wfile.writelines(RELAYS[kind](int(round)))

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.fixture
def relays(monkeypatch):
    monkeypatch.setattr("triobol.court.keeper.drand.RELAY_SECONDS", 0.5)
    with serving_relays() as url:
        yield url


def deploy_source(anvil, beacon, delay=60):
    anvil.rpc("evm_mine")  # At its first block, anvil estimates as if it were 1970.
    creation = create_drand(anvil.signers[DEPLOYER], beacon, delay)
    return Sender(anvil.node()).send(creation).contract_address


@pytest.fixture
def docket(anvil, cli):
    docket = Docket(anvil, randomness=deploy_source(anvil, BEACON.beacon), cli=cli).stake()
    docket.file()
    return docket


def sent(docket):
    return docket.court.node.mined_count(docket.anvil.signers[KEEPER].address)


def test_a_draw_and_a_coin_toss_are_seeded_by_the_first_relay_that_tells_the_truth(docket, relays):
    flags = [f"--drand-relay={relays}/{kind}" for kind in ("stale", "page", "honest")]
    post, draw = docket.do(KEEPER, "keeper", "--once", *flags)["transactions"]
    assert "drand_round" in post and draw["phase"] == "commit"
    for vote, juror in enumerate(JURY[:2], 1):
        docket.commit(juror, [0], vote)
    docket.skip_to(docket.court.dispute(0).deadline)
    for vote, juror in enumerate(JURY[:2], 1):
        docket.reveal(juror, [0], vote)
    moves = docket.do(KEEPER, "keeper", 0, *flags)["transactions"]
    assert [move["phase"] for move in moves] == ["coin-toss", "coin-toss", "closed"]
    assert sent(docket) == 5


def test_no_gas_is_spent_on_what_bad_relays_say(docket, relays, fake_clock):
    docket.skip_to(docket.court.node.head().timestamp + 100)
    unnamed = docket.run(KEEPER, "keeper", "--once")
    assert unnamed.status == 3 and "--drand-relay" in unnamed.err and fake_clock.now < 1

    kinds = ("stale", "off-the-curve", "huge", "nested", "page", "slow")
    flags = [f"--drand-relay={relays}/{kind}?key=hunter2" for kind in kinds]
    failed = docket.run(KEEPER, "keeper", "--once", "--timeout", 0.01, *flags)
    reasons = {"is not the beacon's": 2, "larger than": 1, "no signature": 2, "did not arrive": 1}
    assert {reason: failed.err.count(reason) for reason in reasons} == reasons
    assert (failed.status, sent(docket)) == (3, 0) and "hunter2" not in failed.err


def test_a_round_that_is_far_off_is_waited_for_like_a_deadline(relays, cli, fake_clock):
    with running_anvil("--chain-id", SEPOLIA) as anvil:
        docket = Docket(anvil, randomness=deploy_source(anvil, BEACON.beacon, HOUR), cli=cli)
        docket.stake().file()
        fake_clock.drive(anvil)
        flags = f"--drand-relay={relays}/honest", "--interval", 3 * HOUR
        assert docket.do(KEEPER, "keeper", "--once", *flags)["transactions"] == []
        assert fake_clock.now < 1
        post, *_, last = docket.do(KEEPER, "keeper", 0, *flags)["transactions"]
        assert "drand_round" in post and last["phase"] == "closed"


def test_quicknets_real_rounds_are_found_under_its_hash(anvil, relays):
    node, address = anvil.node(), deploy_source(anvil, QUICKNET)
    for url, (round, signature) in zip(
        (relays, f"{relays}/{QUICKNET_CHAIN_HASH}/"), REAL_ROUNDS.items(), strict=True
    ):
        source = DrandSource(node, address, QUICKNET, [Relay(url)])
        assert source.signature(round, node.head().number) == signature
