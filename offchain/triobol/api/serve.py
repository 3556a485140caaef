"""Serving the juror's page."""

import re
from collections.abc import Iterable
from functools import partial

from triobol import checks
from triobol.api.audit import audit_court
from triobol.api.court import CourtClient, open_court
from triobol.chain.connection import Connection
from triobol.errors import InputError
from triobol.web.practice import PracticeWallet
from triobol.web.server import Server
from triobol.web.site import Site, caution_about

__all__ = ["Server", "serve_court", "serve_demo"]

DEFAULT_HOST = "127.0.0.1"
DEFAULT_PORT = 8792

_HOST = re.compile(r"[\w.-]{1,253}|[0-9a-f]*:[0-9a-f.]*:[0-9a-f:.]*", re.ASCII | re.IGNORECASE)


def serve_court(
    court: CourtClient,
    *,
    port: int = DEFAULT_PORT,
    host: str = DEFAULT_HOST,
    allowed_hosts: Iterable[str] | str = (),
) -> Server:
    """Serve the juror's page for a court from `open_court`, on threads of its own.

    Port 0 takes any free port. The page answers under `host`, the loopback names and
    `allowed_hosts`, and under no other name.
    """
    court, port = checks.instance("court", court, CourtClient), _port(port)
    is_one = isinstance(allowed_hosts, str) or not isinstance(allowed_hosts, Iterable)
    names = [_host("An allowed host", n) for n in ([allowed_hosts] if is_one else allowed_hosts)]
    host = _host("The host", host)
    caution = caution_about(court.contract)
    site = Site(court.contract, court.cases, partial(audit_court, court), caution=caution)
    return Server(site, host, port, names)


def serve_demo(*, port: int = DEFAULT_PORT, seed: int = 0) -> Server:
    """Serve a practice court on eth-tester, with invented cases, bots, and a test account."""
    from triobol.bots import practice  # py-evm takes a second to load.
    from triobol.bots.practice_cases import STORIES

    port, scene = _port(port), practice.PracticeCourt(checks.seed(seed))
    court = open_court(
        Connection(scene.newcomer.sender), scene.court.address, first_block=scene.court.first_block
    )
    audit = partial(
        audit_court,
        court,
        population=scene.population,
        target=practice.TARGET,
        unit_wei=practice.UNIT_WEI,
        gas_cost=practice.GAS_COST,
    )
    wallet = PracticeWallet(scene.newcomer, seats=len(STORIES))
    site = Site(court.contract, court.cases, audit, practice=wallet)
    server = Server(site, DEFAULT_HOST, port, on_close=scene.stop)
    scene.start()
    return server


def _port(port: object) -> int:
    return checks.whole_number("port", port, 0, 65_535)


def _host(name: str, host: object) -> str:
    if isinstance(host, str) and _HOST.fullmatch(bare := host.strip("[]")):
        return bare
    raise InputError(
        f"{name} must be a name or an IP address, with no scheme or port, not {host!r:.60}."
    )
