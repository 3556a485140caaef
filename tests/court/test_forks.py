"""A court's history is one fork's, wherever among the requests a reorganisation falls."""

import gzip
import shutil
from copy import copy

import pytest

from tests.support.anvil import running_anvil
from tests.support.dockets import JURY, Docket
from tests.support.forks import at_every_position, copy_chain
from tests.support.proxy import faulty_proxy
from triobol.chain.rpc.failures import RpcError

GENESIS = ("--timestamp", 1_800_000_000)


@pytest.fixture(scope="module")
def forks():
    """Two nodes that agree up to a jury's draw, and then hear other votes and another ruling."""
    with running_anvil(*GENESIS) as one, running_anvil(*GENESIS) as other:
        first = Docket(one).stake()
        first.open()
        copy_chain(one, other)
        second = copy(first)
        second.anvil = other
        second.reconnect()
        for docket, votes in ((first, (1, 1, 2)), (second, (2, 2, 2))):
            for step in (docket.commit, docket.reveal):
                for juror, vote in zip(JURY, votes, strict=True):
                    step(juror, [0], vote)
                docket.advance([0])
        other.rpc("evm_mine")
        yield first, second


@pytest.mark.parametrize(
    ("words", "to_longer"),
    [(("dispute", "show", 0), True), (("backtest", "--export", "votes.csv"), False)],
    ids=["dispute show, to a longer fork", "backtest, to a shorter one"],
)
@pytest.mark.usefixtures("fake_clock")
def test_history_is_one_forks(forks, cli, cache_folder, tmp_path, monkeypatch, words, to_longer):
    monkeypatch.chdir(tmp_path)
    old, new = forks if to_longer else forks[::-1]
    with faulty_proxy(old.anvil.url, log_range=6) as proxy:

        def run():
            outcome = cli(*old.words(None, *words, "--json", url=proxy.url))
            # A chain that stays shorter lacks a block that was seen, as a lagging node would.
            assert outcome.status in ((0,) if to_longer else (0, 3)), outcome.err
            exported = [path.read_text() for path in tmp_path.iterdir()]
            return None if outcome.status else (outcome.json, exported)

        def start_on(fork):
            shutil.rmtree(cache_folder, ignore_errors=True)
            proxy.upstream = fork.anvil.url

        def reorganise():
            proxy.upstream = new.anvil.url

        truths = []
        for fork in (old, new):
            start_on(fork)
            truths.append(run())
        runs = at_every_position(proxy, lambda: start_on(old), reorganise, run)
        found = [truths.index(result) for result in runs if result]
    assert len(found) > 15 and set(found) == {0, 1}


def test_a_node_restarted_from_a_saved_state_serves_the_same_history(forks, cli, tmp_path):
    """anvil keeps the blocks, but none of their states."""
    docket, state = forks[0], tmp_path / "state.json"
    state.write_bytes(gzip.decompress(bytes.fromhex(docket.anvil.rpc("anvil_dumpState")[2:])))
    with running_anvil("--load-state", state) as restarted:
        with pytest.raises(RpcError, match="BlockOutOfRange"):
            restarted.node().code(docket.court.address, docket.court.first_block)
        found = [
            cli("dispute", "show", 0, "--court", docket.court.address, "--rpc-url", url, "--json")
            for url in (restarted.url, docket.anvil.url)
        ]
    assert [each.status for each in found] == [0, 0]
    assert found[0].json["rounds"] == found[1].json["rounds"]
