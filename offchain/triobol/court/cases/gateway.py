"""An IPFS gateway. It is asked for single blocks, which can be checked, and is never believed."""

from dataclasses import replace
from urllib.parse import urlsplit

from triobol.court.cases.fetching import Origin, Trusted, fetch
from triobol.court.cases.limits import MEBIBYTE, Deadline, DocumentError
from triobol.errors import InputError

LARGEST_BLOCK = 2 * MEBIBYTE


class Gateway:
    """The user's own gateway may be at a private address. One that a case names may not."""

    def __init__(self, url: str, *, is_users: bool) -> None:
        origin, parts = Origin.of(url), urlsplit(url)
        # Under the name "localhost", kubo redirects to subdomains that few resolvers know.
        host = "127.0.0.1" if origin.host == "localhost" else origin.host
        host = f"[{host}]" if ":" in host else host
        prefix = parts.path.rstrip("/").removesuffix("/ipfs")
        self._base = f"{origin.scheme}://{host}:{origin.port}{prefix}/ipfs"
        self._query = "&".join(filter(None, ["format=raw", parts.query]))
        trusted = replace(Trusted.of(url, "The gateway"), origin=Origin.of(self._base))
        self._trusted = trusted if is_users else None

    def block(self, cid: str, deadline: Deadline) -> bytes:
        url = f"{self._base}/{cid}?{self._query}"
        return fetch(url, LARGEST_BLOCK, deadline, "application/vnd.ipld.raw", self._trusted)


def checked_gateway(name: str, url: object) -> str:
    """The URL of the user's gateway. It is never quoted, since it may hold a key."""
    try:
        if isinstance(url, str) and len(url.split()) == 1:
            Origin.of(url.strip())
            return url.strip()
    except DocumentError:
        pass
    raise InputError(
        f"{name} is not an http:// or https:// address. Give one such as http://127.0.0.1:8080."
    )
