"""The page's HTTP server."""

import logging
import socket
import threading
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any, Self

from waitress import wasyncore
from waitress.server import create_server

from triobol.errors import InputError
from triobol.web.app import LARGEST_REQUEST, create_app
from triobol.web.security import LOOPBACK_NAMES
from triobol.web.site import Site

THREADS = 12
_EVERY_INTERFACE = ("0.0.0.0", "::")


class Server:
    """It serves from its own threads at `url`, until `close` or the end of a `with` block."""

    def __init__(
        self,
        site: Site,
        host: str,
        port: int,
        allowed_hosts: Collection[str] = (),
        on_close: Callable[[], None] = lambda: None,
    ) -> None:
        self.court = site.court.address
        self.chain_id = site.court.node.chain_id
        self._on_close = on_close
        self._has_closed = threading.Event()
        shown = "127.0.0.1" if host in _EVERY_INTERFACE else host
        app = create_app(site, {name.lower() for name in (*LOOPBACK_NAMES, shown, *allowed_hosts)})
        listener = _listen(host, port)
        self.url = f"http://{f'[{shown}]' if ':' in shown else shown}:{listener.getsockname()[1]}/"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # It warns of any short wait.
        self._sockets: dict[int, Any] = {}
        self._server: Any = create_server(
            app,
            map=self._sockets,
            sockets=[listener],
            threads=THREADS,
            max_request_body_size=LARGEST_REQUEST,
            ident="triobol",
        )
        threading.Thread(target=self._server.run, daemon=True).start()

    def __repr__(self) -> str:
        return f"Server({self.url})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def wait(self) -> None:
        """Return once the server is closed. Ctrl-C interrupts the wait."""
        while not self._has_closed.wait(1):
            pass

    def close(self) -> None:
        if not self._has_closed.is_set():
            self._on_close()
            self._server.task_dispatcher.shutdown(timeout=1)
            # Sockets are closed by the thread that watches them, which then has nothing to do.
            with suppress(OSError):
                self._server.trigger.pull_trigger(self._close_sockets)
            self._has_closed.wait(5)

    def document(self) -> dict[str, Any]:
        return {"url": self.url, "court": self.court, "chain_id": self.chain_id}

    def _close_sockets(self) -> None:
        wasyncore.close_all(self._sockets)
        self._has_closed.set()


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host."
        ) from None
