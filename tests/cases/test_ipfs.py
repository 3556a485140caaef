"""IPFS: against a stand-in gateway that may lie, and against kubo where it is installed."""

import os
import random
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.documents import DAG_PB, cid_bytes, cid_text
from triobol.court.cases import blocks
from triobol.court.cases.blocks import Cid
from triobol.court.cases.limits import MEBIBYTE, DocumentError
from triobol.court.cases.retrieval import Retriever
from triobol.court.cases.unixfs import read_file

DIRECTORY, FILE = 1, 2


def retrieve(uri, gateway, limit=MEBIBYTE):
    return Retriever(gateway).retrieve(uri, limit, 30)


def node(kind, *links):
    """A dag-pb block, written out by hand. Each link is a name and a CID."""

    def field(number, content):
        return bytes([number << 3 | 2, len(content)]) + content

    linked = (field(2, field(1, cid) + field(2, name.encode())) for name, cid in links)
    return b"".join(linked) + field(1, bytes([8, kind]))


def test_every_form_of_uri_reaches_a_file_in_a_directory(gateway):
    file = gateway.pin(node(FILE, ("", gateway.pin(b"one ")), ("", gateway.pin(b"two"))), DAG_PB)
    cid = cid_text(gateway.pin(node(DIRECTORY, ("a b.json", file)), DAG_PB))
    forms = (
        "/ipfs/{} ipfs/{} ipfs://{} ipfs://ipfs/{} {} https://x.test/ipfs/{} http://x.test/ipfs/{}"
    )
    for form in [*forms.split(), "https://{}.ipfs.x.test"]:
        assert retrieve(f"{form.format(cid)}/a%20b.json?x#y", gateway.url) == b"one two"
    assert len(gateway.requests) == 4  # Each block once: the rest came from the cache.
    with pytest.raises(DocumentError, match=r"holds no 'c\.json'"):
        retrieve(f"/ipfs/{cid}/c.json", gateway.url)
    with pytest.raises(DocumentError, match="directory or link, not a file"):
        retrieve(f"/ipfs/{cid}", gateway.url)


def test_there_is_no_default_gateway_but_a_uri_may_name_one(website):
    cid = cid_text(website.pin(b"found"))
    with pytest.raises(DocumentError, match="Name a gateway with --ipfs-gateway"):
        retrieve(f"ipfs://{cid}", None)
    assert retrieve(f"{website.url}/ipfs/{cid}", None) == b"found"


def test_a_gateway_that_changes_any_block_is_caught(gateway):
    forged = gateway.pin(b"pay Ada", reply=b"pay Bob")
    for uri in (f"ipfs://{cid_text(forged)}", gateway.pinned(node(FILE, ("", forged)), DAG_PB)):
        with pytest.raises(DocumentError, match="does not match the CID"):
            retrieve(uri, gateway.url)


def test_a_spoilt_or_unwritable_cache_costs_only_a_request(gateway, cache_folder, monkeypatch):
    uri = gateway.pinned(b"found")
    assert retrieve(uri, gateway.url) == retrieve(uri, None) == b"found"
    [kept] = cache_folder.rglob("*.block")
    kept.write_bytes(b"wrong")
    assert retrieve(uri, gateway.url) == b"found"
    for unusable in (str(kept), ""):
        monkeypatch.setenv("TRIOBOL_CACHE", unusable)
        assert retrieve(uri, gateway.url) == b"found"
    assert len(gateway.requests) == 4


def test_the_cache_keeps_to_its_size(gateway, cache_folder, monkeypatch):
    monkeypatch.setattr(blocks, "LARGEST_CACHE", 250)
    for letter in b"abcde":
        retrieve(gateway.pinned(bytes([letter]) * 100), gateway.url)
    assert len([*cache_folder.rglob("*.block")]) == 2


@pytest.mark.parametrize(
    ("leaf", "width", "depth", "problem"),
    [
        (b"x" * 2**16, 9, 9, "larger than the limit"),
        (b"", 9, 9, "more than 2,048 blocks"),
        (b"x", 1, 40, "nested more than 32 deep"),
    ],
    ids=["huge", "hollow", "deep"],
)
def test_a_few_blocks_cannot_stand_for_an_endless_file(gateway, leaf, width, depth, problem):
    cid = gateway.pin(leaf)
    for _ in range(depth):
        cid = gateway.pin(node(FILE, *[("", cid)] * width), DAG_PB)
    with pytest.raises(DocumentError, match=problem):
        retrieve(f"ipfs://{cid_text(cid)}", gateway.url)


@given(st.integers(0, 60), st.binary(max_size=12), st.booleans())
def test_a_malformed_block_is_a_problem_and_no_crash(place, noise, in_directory):
    whole = node(DIRECTORY if in_directory else FILE, ("a", cid_bytes(b"leaf")))
    block = whole[:place] + noise + whole[place + 1 :]
    root = Cid.parse(cid_bytes(block, DAG_PB))
    try:
        content = read_file(root, ["a"] * in_directory, 99, lambda c: block if c == root else b"x")
    except DocumentError:
        return
    assert len(content) <= len(block)


@pytest.fixture
def kubo(tmp_path):
    """A real gateway that calls no one. Gives its URL, and a function that adds a folder."""
    if shutil.which("ipfs") is None:
        pytest.skip("kubo is not installed")
    settings = {"IPFS_PATH": str(tmp_path / "kubo"), "IPFS_TELEMETRY": "off"}
    options = {"env": os.environ | settings, "text": True, "stdout": subprocess.PIPE}

    def ipfs(*words):
        return subprocess.run(["ipfs", *words], check=True, **options).stdout.strip()

    ipfs("init", "--profile", "test")
    with subprocess.Popen(["ipfs", "daemon", "--offline"], **options) as daemon:
        try:
            line = next(line for line in daemon.stdout if line.startswith("Gateway"))
            port = re.search(r"tcp/(\d+)", line)[1]
            next(line for line in daemon.stdout if "ready" in line)
            yield f"http://localhost:{port}", lambda *words: ipfs("add", "-rQ", *words)
        finally:
            daemon.kill()


def test_a_real_gateway(kubo, tmp_path):
    url, add = kubo
    inner = tmp_path / "case" / "exhibits é"
    inner.mkdir(parents=True)
    files = {f"{number}.json": b"%d" % number for number in range(40)}
    files |= {"scan.pdf": random.Random(0).randbytes(700_000), "empty": b""}
    for name, content in files.items():
        (inner / name).write_bytes(content)
    sharded = ["--max-directory-links=4", "--max-hamt-fanout=8", "--max-file-links=2"]
    for flags in ([], ["--cid-version=1", "--inline"], [*sharded, "--hash=blake2b-256"]):
        root = add(*flags, inner.parent)
        for name, content in files.items():
            assert retrieve(f"/ipfs/{root}/exhibits é/{name}", url) == content
        with pytest.raises(DocumentError, match="holds no"):
            retrieve(f"/ipfs/{root}/exhibits é/40.json", url)
    with pytest.raises(DocumentError, match="The gateway answered with HTTP status"):
        retrieve(f"ipfs://{cid_text(cid_bytes(b'absent'))}", url)
