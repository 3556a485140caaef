"""One HTTP request, bounded in size and time, that a stranger cannot aim at a private network.

It uses `http.client` on a socket of its own, for two things that `requests` does not offer: to
connect to the very address that was checked, and to end a reply that trickles in for ever.
"""

import socket
import ssl
import threading
from base64 import b64encode
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from http.client import HTTPConnection, HTTPException, HTTPResponse
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from urllib.parse import quote, unquote, urljoin, urlsplit

import certifi

from triobol.court.cases.limits import MOST_REDIRECTS, Deadline, DocumentError, too_large

_PORTS = {"http": 80, "https": 443}
_REDIRECTS = (301, 302, 303, 307, 308)
_GLOBAL_UNICAST = ip_network("2000::/3")
_NAT64 = ip_network("64:ff9b::/96")
# Python's `is_global` passes most of this range before 3.11.10.
_PROTOCOL_ASSIGNMENTS = ip_network("192.0.0.0/24")


@dataclass(frozen=True, slots=True)
class Origin:
    scheme: str
    host: str
    port: int

    @classmethod
    def of(cls, url: str) -> "Origin":
        try:
            parts = urlsplit(url)
            host = (parts.hostname or "").encode("idna").decode()
            if host and parts.scheme in _PORTS:
                return cls(parts.scheme, host, parts.port or _PORTS[parts.scheme])
        except ValueError:
            pass
        raise DocumentError("It does not lead to a valid web address.")


@dataclass(frozen=True, slots=True)
class Trusted:
    """A server that the user named. It may be private, and it alone is sent the `headers`."""

    origin: Origin
    headers: Mapping[str, str]
    name: str = "The gateway"

    @classmethod
    def of(cls, url: str, name: str) -> "Trusted":
        """`name` stands for it in messages, since its URL may hold a key."""
        origin, parts = Origin.of(url), urlsplit(url)
        login = b64encode(unquote(f"{parts.username}:{parts.password or ''}").encode()).decode()
        return cls(origin, {"Authorization": f"Basic {login}"} if parts.username else {}, name)


def is_public(address: str) -> bool:
    """Whether an IP address is on the open internet, also where IPv6 wraps an IPv4 one."""
    ip = ip_address(address)
    if isinstance(ip, IPv6Address):
        translated = IPv4Address(ip.packed[-4:]) if ip in _NAT64 else None
        if (wrapped := ip.ipv4_mapped or ip.sixtofour or translated) is None:
            return ip in _GLOBAL_UNICAST and ip.is_global
        ip = wrapped
    return ip.is_global and not ip.is_multicast and ip not in _PROTOCOL_ASSIGNMENTS


def resolve(host: str, port: int) -> list[str]:
    found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    return [str(address[0]) for *_, address in found]


def fetch(
    url: str, limit: int, deadline: Deadline, accept: str = "*/*", trusted: Trusted | None = None
) -> bytes:
    """The body at `url`, of `limit` bytes at most."""
    for _ in range(MOST_REDIRECTS + 1):
        origin = Origin.of(url)
        own = trusted if trusted and origin == trusted.origin else None
        headers = {"Accept": accept, "User-Agent": "triobol", "Connection": "close"}
        headers |= own.headers if own else {}
        server = own.name if own else origin.host
        try:
            addresses = resolve(origin.host, origin.port) if own else _vetted(origin)
            with _connection(origin, addresses, deadline) as connection:
                connection.request("GET", _target(url), headers=headers)
                with closing(connection.getresponse()) as reply:
                    if reply.status not in _REDIRECTS:
                        return _body(reply, server, limit, deadline)
                    url = urljoin(url, reply.getheader("Location", ""))
        except (OSError, HTTPException, ValueError) as error:
            deadline.check()
            raise DocumentError(f"{server} {_failure(error)}.") from None
    raise DocumentError(f"It redirects more than {MOST_REDIRECTS} times.")


def _vetted(origin: Origin) -> list[str]:
    if origin.scheme != "https":
        raise DocumentError("It leads to an address that is not https.")
    addresses = resolve(origin.host, origin.port)
    if not all(map(is_public, addresses)):
        raise DocumentError(
            f"{origin.host} is a private or loopback address, which a case may not name."
        )
    return addresses


@contextmanager
def _connection(
    origin: Origin, addresses: list[str], deadline: Deadline
) -> Iterator[HTTPConnection]:
    connection = HTTPConnection(origin.host, origin.port)
    connection.default_port = _PORTS[origin.scheme]
    # A socket's timeout starts afresh with each byte. Shutting it down ends any wait at once.
    with _connect(addresses, origin.port, deadline) as plain, plain.dup() as handle:
        watchdog = threading.Timer(deadline.left, _shut_down, [handle])
        watchdog.daemon = True
        watchdog.start()
        try:
            is_secure = origin.scheme == "https"
            connection.sock = (
                tls_context().wrap_socket(plain, server_hostname=origin.host)
                if is_secure
                else plain
            )
            yield connection
        finally:
            watchdog.cancel()
            connection.close()


def _connect(addresses: list[str], port: int, deadline: Deadline) -> socket.socket:
    for address in addresses[:-1]:
        with suppress(OSError):
            connected = socket.create_connection((address, port), deadline.check() / 3)
            connected.settimeout(None)
            return connected
    return socket.create_connection((addresses[-1], port), deadline.check())


def _shut_down(handle: socket.socket) -> None:
    with suppress(OSError):
        handle.shutdown(socket.SHUT_RDWR)


@cache
def tls_context() -> ssl.SSLContext:
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())  # Some Pythons come with no certificates.
    return context


def _target(url: str) -> str:
    parts = urlsplit(url)
    target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    return quote(target, safe="%/?&=:@!$'()*+,;")


def _body(reply: HTTPResponse, server: str, limit: int, deadline: Deadline) -> bytes:
    if reply.status != 200:
        raise DocumentError(f"{server} answered with HTTP status {reply.status}.")
    if (reply.length or 0) > limit:
        raise too_large(limit)
    # A compressed reply is never unpacked, and none was asked for.
    body = bytearray()
    while len(body) <= limit and (piece := reply.read1(2**16)):
        body += piece
    deadline.check()
    if len(body) > limit:
        raise too_large(limit)
    if reply.length:
        raise DocumentError(f"{server} broke off its reply.")
    return bytes(body)


def _failure(error: Exception) -> str:
    if isinstance(error, socket.gaierror):
        return "has a name that cannot be found"
    if isinstance(error, ssl.SSLCertVerificationError):
        return "has no valid certificate"
    if isinstance(error, ssl.SSLError | HTTPException | ValueError):
        return "gave no valid reply"
    return "cannot be reached"
