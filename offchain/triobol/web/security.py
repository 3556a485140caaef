"""What keeps other sites, and a case's own text, from acting through this one."""

from collections.abc import Collection
from contextlib import suppress
from urllib.parse import urlsplit

from flask import Flask, Response, request

LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")

_NOTHING = "default-src 'none'; base-uri 'none'; frame-ancestors 'none'"
# Wallets announce their icons as data: URIs.
PAGE_POLICY = (
    f"{_NOTHING}; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'"
)
# For a document that is not one of our pages. It runs nothing, and has an origin of its own.
SANDBOX_POLICY = (
    f"{_NOTHING}; style-src 'unsafe-inline'; img-src data:; form-action 'none'; sandbox"
)

_HEADERS = {
    "Content-Security-Policy": PAGE_POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def protect(app: Flask, hosts: Collection[str]) -> None:
    """Answer only under these names. Any site could point a name of its own at this machine."""

    @app.before_request
    def check_host() -> Response | None:
        with suppress(ValueError):
            if urlsplit(f"//{request.headers.get('Host', '')}").hostname in hosts:
                return None
        refusal = "This server does not answer under that name. To allow it, use --allow-host.\n"
        return Response(refusal, 421, mimetype="text/plain")

    @app.after_request
    def add_headers(response: Response) -> Response:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response
