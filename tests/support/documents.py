"""Stand-ins on loopback for the web servers and IPFS gateways that cases name."""

import base64
import hashlib
import shutil
import socket
import ssl
import subprocess
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from triobol.court.cases import fetching

RAW, DAG_PB = 0x55, 0x70
# Both lead to the stand-in. Only under `files.test` does the `website` fixture pass it as public.
HOSTS = {"files.test": "127.0.0.1", "inside.test": "::ffff:127.0.0.1", "127.0.0.1": "127.0.0.1"}


def cid_bytes(block, codec=RAW):
    return bytes([1, codec, 0x12, 32]) + hashlib.sha256(block).digest()


def cid_text(cid):
    return "b" + base64.b32encode(cid).decode().lower().rstrip("=")


class StandIn(ThreadingHTTPServer):
    """`replies` maps a path to its body, or to a function that writes the whole raw reply."""

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.replies, self.requests = {}, []
        self.closing = threading.Event()
        self.url = f"{'https://files.test' if tls else 'http://127.0.0.1'}:{self.server_port}"
        if tls:
            self.socket = tls.wrap_socket(self.socket, True, do_handshake_on_connect=False)

    def add(self, reply):
        path = f"/{len(self.replies)}.json"
        self.replies[path] = reply
        return self.url + path

    def pin(self, block, codec=RAW, reply=None):
        """Serve a block as a gateway does, or else `reply` in its place. Returns its CID."""
        cid = cid_bytes(block, codec)
        self.replies[f"/ipfs/{cid_text(cid)}?format=raw"] = block if reply is None else reply
        return cid

    def pinned(self, block, codec=RAW, reply=None):
        return f"ipfs://{cid_text(self.pin(block, codec, reply))}"

    def endless(self, start, piece, pause):
        def reply(out):
            out.write(start)
            while not self.closing.wait(pause):
                out.write(piece)

        return reply

    def handle_error(self, request, client_address):
        """Clients hang up on it by design."""


def redirect(url):
    return lambda out: out.write(f"HTTP/1.1 302 Found\r\nLocation: {url}\r\n\r\n".encode())


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        reply = self.server.replies.get(self.path)
        with suppress(OSError):
            if callable(reply):
                return reply(self.wfile)
            self.send_response(404 if reply is None else 200)
            self.send_header("Content-Length", str(len(reply or b"")))
            self.end_headers()
            self.wfile.write(reply or b"")
        return None

    def log_message(self, *_):
        pass


@contextmanager
def standing_in(tls=None):
    with StandIn(tls) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()


@pytest.fixture(autouse=True)
def only_stand_ins(monkeypatch):
    """No name is really looked up, so no other host can be reached."""

    def resolve(host, port):
        if host not in HOSTS:
            raise socket.gaierror
        return [HOSTS[host]]

    monkeypatch.setattr(fetching, "resolve", resolve)


@pytest.fixture
def gateway():
    with standing_in() as server:
        yield server


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    if shutil.which("openssl") is None:
        pytest.skip("openssl is not installed")
    path = tmp_path_factory.mktemp("tls") / "files.pem"
    words = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    names = ["-subj", "/CN=files.test", "-addext", "subjectAltName=DNS:files.test"]
    files = ["-keyout", path.with_suffix(".key"), "-out", path]
    subprocess.run([*words.split(), *names, *files], check=True, capture_output=True)
    return path


@pytest.fixture
def private_website(certificate, monkeypatch):
    """An https server that the guard sees as it is: on loopback."""
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, certificate.with_suffix(".key"))
    trusting = ssl.create_default_context(cafile=certificate)
    monkeypatch.setattr(fetching, "tls_context", lambda: trusting)
    with standing_in(tls) as server:
        yield server


@pytest.fixture
def website(private_website, monkeypatch):
    is_public = fetching.is_public
    monkeypatch.setattr(fetching, "is_public", lambda ip: ip == "127.0.0.1" or is_public(ip))
    return private_website
