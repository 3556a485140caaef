"""An RPC URL. It often holds an API key, so only its scheme, host and port are ever shown."""

import re
from ipaddress import ip_address
from urllib.parse import unquote, urlsplit

from triobol.errors import InputError

# Shorter pieces of a URL ("v3", "rpc") are not credentials, and hiding them would garble messages.
SHORTEST_CREDENTIAL = 8
# Some providers put the key in the host name. No ordinary label is this long.
KEY_LIKE_LABEL = re.compile(r"[0-9a-z]{24,}")


class Endpoint:
    def __init__(self, url: str) -> None:
        url = url.strip()
        self.url = url if "://" in url else f"http://{url}"
        try:
            parts = urlsplit(self.url)
            host, port = parts.hostname, parts.port
        except ValueError:
            host = None
        # The URL is not quoted: in a malformed one we cannot tell which part is the key.
        if not host or parts.scheme not in ("http", "https") or re.search(r"\s", url):
            raise InputError(
                "The RPC URL is not an http:// or https:// address. "
                "Give one such as http://127.0.0.1:8545. For IPC, pass a Web3 from Python."
            )
        self.is_loopback = _is_loopback(host)
        shown_host = f"[{host}]" if ":" in host else KEY_LIKE_LABEL.sub("***", host)
        self._shown = f"{parts.scheme}://{shown_host}" + (f":{port}" if port else "")
        pieces = re.split(r"[/?&=#]", f"{parts.path}?{parts.query}#{parts.fragment}")
        secrets = {piece for piece in pieces if len(piece) >= SHORTEST_CREDENTIAL}
        secrets |= {parts.username or "", parts.password or "", *KEY_LIKE_LABEL.findall(host)}
        secrets |= {unquote(secret) for secret in secrets}
        self._secrets = sorted(filter(None, secrets), key=len, reverse=True)

    @classmethod
    def without_url(cls, shown: str, *, is_loopback: bool = False) -> "Endpoint":
        """For a provider that reaches its node in some other way."""
        endpoint = cls("localhost")
        endpoint._shown, endpoint.is_loopback = shown, is_loopback
        return endpoint

    def __repr__(self) -> str:
        return self._shown

    def redact(self, text: str) -> str:
        """Hide the URL's credentials in a text from the node, which may echo them."""
        text = text.replace(self.url, self._shown)
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
