"""Saying where a page is served, and serving it until Ctrl-C."""

from contextlib import suppress

from triobol.api.serve import Server
from triobol.cli.render.output import notice, print_json


def attend(server: Server, invitation: str, *, as_json: bool) -> None:
    with server, suppress(KeyboardInterrupt):
        if as_json:
            print_json(server.document())
        else:
            print(invitation.format(url=server.url), flush=True)
        notice("Press Ctrl-C to stop.")
        server.wait()
