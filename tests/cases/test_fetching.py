"""The guard and the limits on https, against stand-ins on loopback."""

import time

import pytest

from tests.support.documents import HOSTS, cid_text, redirect
from triobol.court.cases import fetching
from triobol.court.cases.gateway import checked_gateway
from triobol.court.cases.limits import MEBIBYTE, DocumentError
from triobol.court.cases.retrieval import Retriever
from triobol.errors import InputError

OK = b"HTTP/1.1 200 OK\r\n"
NOT_PUBLIC = """
    0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 127.9.9.9 169.254.0.1 172.16.0.1 172.31.255.255 192.0.0.8
    192.168.1.1 198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 ::10.0.0.1 ::ffff:10.0.0.1
    64:ff9b::10.0.0.1 64:ff9b:1::1 2001::1 2001:db8::1 2002:a00:1:: fc00::1 fe80::1%eth0 fec0::1
    ff0e::1
""".split()  # noqa: SIM905


def retrieve(uri, gateway=None, seconds=5):
    return Retriever(gateway).retrieve(uri, MEBIBYTE, seconds)


def test_only_addresses_on_the_open_internet_are_public():
    assert [address for address in NOT_PUBLIC if fetching.is_public(address)] == []
    public = ["1.2.3.4", "172.32.0.1", "2a00::1", "::ffff:1.2.3.4", "64:ff9b::1.2.3.4"]
    assert all(map(fetching.is_public, public))


def test_https_is_read_through_three_redirects_and_no_more(website):
    url = website.add(b"found")
    for _ in range(3):
        url = website.add(redirect(url.removeprefix(website.url)))
    assert retrieve(url) == b"found"
    assert website.requests[0][1]["Host"] == f"files.test:{website.server_port}"
    with pytest.raises(DocumentError, match="redirects more than 3 times"):
        retrieve(website.add(redirect(url)))


def test_a_case_cannot_name_a_private_address(private_website):
    url, cid = private_website.add(b"secret"), cid_text(private_website.pin(b"secret"))
    for uri in (url, url.replace("files.test", "127.0.0.1"), f"{private_website.url}/ipfs/{cid}"):
        with pytest.raises(DocumentError, match="private or loopback"):
            retrieve(uri)
    assert private_website.requests == []


def test_a_redirect_cannot_lead_to_a_private_address_or_leave_https(website, gateway):
    inside = website.add(b"secret").replace("files.test", "inside.test")
    with pytest.raises(DocumentError, match=r"inside\.test is a private or loopback"):
        retrieve(website.add(redirect(inside)))
    with pytest.raises(DocumentError, match="not https"):
        retrieve(website.add(redirect(gateway.add(b"secret"))), gateway.url)
    assert (len(website.requests), gateway.requests) == (2, [])


def test_the_address_that_was_checked_is_the_one_connected_to(website, monkeypatch):
    answers = [[HOSTS["files.test"]], [HOSTS["files.test"], HOSTS["inside.test"]]]
    monkeypatch.setattr(fetching, "resolve", lambda host, port: answers.pop(0))
    url = website.add(b"found")
    assert retrieve(url) == b"found"
    with pytest.raises(DocumentError, match="private or loopback"):
        retrieve(url)


def test_the_certificate_must_be_for_the_host(website):
    with pytest.raises(DocumentError, match="no valid certificate"):
        retrieve(website.add(b"found").replace("files.test", "127.0.0.1"))


def test_the_users_gateway_is_exempt_only_for_blocks(gateway, private_website):
    assert retrieve(gateway.pinned(b"found"), gateway.url) == b"found"
    with pytest.raises(DocumentError, match="Only data:, IPFS and https"):
        retrieve(gateway.add(b"secret"), gateway.url)
    with pytest.raises(DocumentError, match="no valid IPFS CID"):
        retrieve("/ipfs/../api/v0/id", gateway.url)
    with pytest.raises(DocumentError, match="private or loopback"):
        retrieve(gateway.pinned(b"x", reply=redirect(private_website.add(b"x"))), gateway.url)
    assert (len(gateway.requests), private_website.requests) == (2, [])


def test_the_gateways_password_goes_to_no_one_else(gateway, website):
    uri = gateway.pinned(b"found", reply=redirect(website.add(b"found")))
    assert retrieve(uri, gateway.url.replace("//", "//ada:sesame@")) == b"found"
    assert gateway.requests[0][1]["Authorization"] == "Basic YWRhOnNlc2FtZQ=="
    assert "Authorization" not in website.requests[0][1]
    with pytest.raises(InputError, match=r"^gateway is not an http") as refusal:
        checked_gateway("gateway", "ftp://ada:sesame@files.test")
    assert "sesame" not in str(refusal.value)


@pytest.mark.parametrize(
    ("start", "piece", "pause", "problem"),
    [
        (b"", b"", 1, "did not arrive within"),
        (OK + b"X: ", b"x", 0.01, "did not arrive within"),
        (OK + b"\r\n", b" ", 0.01, "did not arrive within"),
        (b"", b"HTTP/1.1 100 Continue\r\n\r\n", 0.01, "did not arrive within|no valid reply"),
        (OK + b"\r\n", b" " * 2**16, 0, "larger than the limit of 1 MiB"),
        (OK + b"Transfer-Encoding: chunked\r\n\r\nffffffff\r\n", b" " * 2**16, 0, "larger than"),
        (OK + b"Content-Length: 99999999999\r\n\r\n", b"", 1, "larger than"),
        (OK, b"X: x\r\n", 0, "gave no valid reply"),
        (b"nonsense\r\n", b"", 1, "gave no valid reply"),
        (b"HTTP/1.1 503 \x1b[2J\r\n\r\n", b"", 1, r"files\.test answered with HTTP status 503\.$"),
    ],
    ids=range(10),
)
def test_an_endless_or_broken_reply_fails_quickly(website, start, piece, pause, problem):
    began = time.monotonic()
    with pytest.raises(DocumentError, match=problem):
        retrieve(
            website.add(website.endless(start, piece, pause)),
            seconds=0.3 if "within" in problem else 9,
        )
    assert time.monotonic() - began < 5


def test_a_reply_that_is_cut_short_is_not_taken_for_the_document(website):
    with pytest.raises(DocumentError, match="broke off"):
        retrieve(website.add(lambda out: out.write(OK + b"Content-Length: 9\r\n\r\n{}")))


@pytest.mark.parametrize(
    "uri",
    ["data:,é%20}", "DATA:application/json;base64,w6kgfQ==", " data:;BASE64,w6kg\nfQ "],
)
def test_data_uris(uri):
    assert retrieve(uri) == "é }".encode()


@pytest.mark.parametrize(
    "uri",
    ["", "javascript:alert(1)", "file:///x", "data:", "data:;base64,*", "https://", "https://[",
     "https://files.test:x/", "https://unknown.test/", "ipfs://agreement", "ipfs://", "x" * 5000],
    ids=lambda uri: uri[:24],
)  # fmt: skip
def test_other_uris_are_refused(uri):
    with pytest.raises(DocumentError):
        retrieve(uri)
