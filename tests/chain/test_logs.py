"""Logs are complete, come from one fork, and are read once, whatever the node allows."""

import gzip
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from tests.support.anvil import running_anvil
from tests.support.forks import at_every_position
from tests.support.providers import PROVIDERS, hosted, width
from tests.support.proxy import API_KEY, error, faulty_proxy, serving
from triobol.chain.logs import reading
from triobol.chain.logs.reading import oldest_readable_block, read_logs
from triobol.chain.node import connect
from triobol.chain.rpc.failures import HistoryError, OutOfTimeError

EMITTER = "0x" + "99" * 20
# Logs the first word of its calldata as a topic: PUSH0 CALLDATALOAD PUSH0 PUSH0 LOG1.
EMITS = "0x5f355f5fa1"
NUMBERS = list(range(12))
GAP = 25

pytestmark = pytest.mark.usefixtures("fake_clock")


def emit(anvil, numbers, gap=0):
    """Each number gets a block of its own, and `gap` empty blocks after it."""
    anvil.rpc("anvil_setCode", EMITTER, EMITS)
    for number in numbers:
        call = {"from": anvil.signers[0].address, "to": EMITTER, "data": f"0x{number:064x}"}
        anvil.rpc("eth_sendTransaction", call | {"gas": hex(50_000)})
        anvil.rpc("evm_mine")
        if gap:
            anvil.rpc("anvil_mine", gap)


def emitted(node, **options):
    return [int.from_bytes(log.topics[0]) for log in read_logs(node, EMITTER, **options)]


def searched(proxy):
    """Makes the proxy note each block whose logs it gives out."""
    blocks = []

    def note(call):
        if call["method"] == "eth_getLogs":
            first, last = (int(call["params"][0][end], 16) for end in ("fromBlock", "toBlock"))
            blocks.extend(range(first, last + 1))

    proxy.after = note
    return blocks


@pytest.fixture(scope="module")
def long_chain():
    """312 blocks, which no test changes. Number n is logged in block 26 n + 1."""
    with running_anvil("--no-mining") as anvil:
        emit(anvil, NUMBERS, GAP)
        yield anvil


@pytest.mark.parametrize("name", sorted(PROVIDERS.keys() - {"publicnode"}))
def test_each_provider_gives_every_block_once_and_only_once(long_chain, name):
    narrower = {"widest_search": 100} if PROVIDERS[name].widest_search > 100 else {}
    with hosted(name, long_chain.url, **narrower) as proxy:
        blocks = searched(proxy)
        assert emitted(connect(proxy.url)) == NUMBERS
        assert set(blocks) == set(range(313))
        assert 1 <= proxy.injected["log range"] <= 8
        blocks.clear()
        assert emitted(connect(proxy.url), topics=[(7).to_bytes(32)]) == [7]
        assert emitted(connect(proxy.url), first_block=28, last_block=105) == [2, 3, 4]
        assert blocks == []


def test_logs_are_complete_despite_caps_and_lagging_heads(long_chain):
    with faulty_proxy(long_chain.url, log_range=30, lag_every=2, lag=80, limit_every=7) as proxy:
        node = connect(proxy.url)
        assert emitted(node, first_block=100, last_block=200) == [4, 5, 6, 7]
        assert emitted(node) == NUMBERS
        assert emitted(node, topics=[[(3).to_bytes(32), (11).to_bytes(32)]]) == [3, 11]
        assert emitted(node, topics=[None, (3).to_bytes(32)]) == []
    assert {"log range", "lagging head", "rate limit"} <= set(proxy.injected)


def test_a_search_that_gets_no_reply_is_narrowed(long_chain):
    released = threading.Event()

    def hang_if_wide(body):
        for call in body if isinstance(body, list) else [body]:
            if call["method"] == "eth_getLogs" and width(call) > 200:
                released.wait(10)
        return proxy.respond(body)

    with faulty_proxy(long_chain.url) as proxy, serving(hang_if_wide) as url:
        node = connect(url)
        with pytest.raises(OutOfTimeError), node.time_limit(0):
            emitted(node)
        with node.time_limit(1):  # The fake clock stands still, so each request gets a second.
            assert emitted(node, last_block=220) == NUMBERS[:9]
        released.set()


def test_old_logs_come_from_the_index_or_another_node_or_are_named_as_missing(long_chain):
    with hosted("publicnode", long_chain.url) as public, faulty_proxy(long_chain.url) as archive:
        node = connect(public.url)
        with pytest.raises(HistoryError, match=r"logs of block 0 \(Archive requests .* --rpc-url"):
            emitted(node)
        assert oldest_readable_block(node, EMITTER) == 312 - 128
        assert emitted(node, first_block=184) == NUMBERS[8:]
        both = connect([public.url, archive.url])
        assert emitted(both) == NUMBERS
        assert str(both) == str(node)
        assert emitted(node) == NUMBERS and oldest_readable_block(node, EMITTER) == 0


@pytest.mark.parametrize("refusal", [error("gone", 4444), error("forbidden")])
def test_a_node_that_refuses_every_search_is_reported(long_chain, refusal):
    with faulty_proxy(long_chain.url) as proxy:
        proxy.intercept = lambda call: call["method"] == "eth_getLogs" and refusal
        with pytest.raises(HistoryError, match=rf"block 0 \({refusal['error']['message']}\)"):
            emitted(connect(proxy.url))
        assert proxy.calls["eth_getLogs"] < 16


def test_a_search_cut_short_goes_on_where_it_stopped(long_chain):
    with hosted("alchemy", long_chain.url, allowance=200) as proxy:
        node, blocks, attempts = connect(proxy.url), searched(proxy), 0
        while 312 not in blocks:
            attempts += 1
            with suppress(OutOfTimeError), node.time_limit(6):
                emitted(node)
            assert attempts < 20
        assert attempts > 1 and emitted(node) == NUMBERS


@pytest.mark.parametrize("harm", ["truncate", "flip", "swap", "delete", "nonsense"])
def test_a_damaged_index_costs_only_requests(long_chain, cache_folder, monkeypatch, harm):
    monkeypatch.setattr(reading, "LOGS_IN_A_FILE", 4)
    with faulty_proxy(long_chain.url, log_range=50) as proxy:
        assert emitted(connect(proxy.url)) == NUMBERS
        first, second, *_ = files = sorted(cache_folder.rglob("*.gz"))
        assert not any(API_KEY.encode() in gzip.decompress(f.read_bytes()) for f in files)
        content = bytearray(first.read_bytes())
        content[len(content) // 2] ^= 1
        first.write_bytes(
            {
                "truncate": first.read_bytes()[:-9],
                "swap": second.read_bytes(),
                "nonsense": gzip.compress(b"[" * 200_000),
            }.get(harm, content)
        )
        if harm == "delete":
            first.unlink()
        blocks = searched(proxy)
        assert emitted(connect(proxy.url)) == NUMBERS
        assert 0 < len(blocks) < 313


@pytest.mark.parametrize("place", ["", "file/cache"])
def test_logs_are_read_without_an_index_too(long_chain, tmp_path, monkeypatch, place):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    monkeypatch.setenv("TRIOBOL_CACHE", place)
    assert emitted(long_chain.node()) == NUMBERS
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_a_scope_has_an_index_of_its_own(long_chain):
    assert emitted(long_chain.node(), scope=[(2).to_bytes(32), (5).to_bytes(32)]) == [2, 5]
    assert emitted(long_chain.node()) == NUMBERS


def test_readers_that_share_an_index_all_get_the_truth(long_chain, monkeypatch):
    monkeypatch.setattr(reading, "LOGS_IN_A_FILE", 3)

    def read(seed):
        first, last = sorted(random.Random(seed).sample(range(313), 2))
        found = emitted(long_chain.node(), first_block=first, last_block=last)
        return found == [n for n in NUMBERS if first <= 26 * n + 1 <= last]

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(read, range(24)))


@pytest.fixture
def anvil():
    with running_anvil("--no-mining") as started:
        yield started


def test_after_a_reorganisation_only_the_replaced_end_is_read_again(anvil):
    emit(anvil, [1, 2], gap=100)
    emit(anvil, [3])
    with faulty_proxy(anvil.url) as proxy:
        assert emitted(connect(proxy.url)) == [1, 2, 3]
        anvil.reorganise(1)
        emit(anvil, [4])
        blocks = searched(proxy)
        assert emitted(connect(proxy.url)) == [1, 2, 4]
        assert min(blocks) > 130


@pytest.mark.parametrize("rival", [[13, 14, 15], [13]], ids=["longer", "shorter"])
def test_with_a_reorganisation_at_any_point_the_logs_are_one_forks(anvil, rival):
    emit(anvil, [0, 1, 2])
    snapshot = anvil.rpc("evm_snapshot")

    def grow(numbers):
        nonlocal snapshot
        assert anvil.rpc("evm_revert", snapshot)
        snapshot = anvil.rpc("evm_snapshot")
        emit(anvil, numbers)

    with faulty_proxy(anvil.url, log_range=2) as proxy:

        def read():
            return emitted(connect(proxy.url))

        runs = at_every_position(proxy, lambda: grow([3, 4]), lambda: grow(rival), read)
        found = set()
        for numbers in runs:
            found.add(tuple(numbers))
            on_chain = anvil.rpc("eth_getLogs", {"fromBlock": "0x0"})
            assert read() == [int(log["topics"][0], 16) for log in on_chain]
    assert found == {(0, 1, 2, 3, 4), (0, 1, 2, *rival)}
