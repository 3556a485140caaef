"""What the roles share: an account in a court, and the checks of common arguments."""

from collections.abc import Callable
from threading import Event

from triobol import checks
from triobol.chain.addresses import checked_address
from triobol.court.session import Session
from triobol.errors import InputError

LONGEST_INTERVAL = 1e7

Announce = Callable[[str], object]


class Role:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.address = session.signer.address

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.address})"


def identifier(name: str, value: object) -> int:
    return checks.whole_number(name, value, 0, 2**64 - 1)


def optional_address(name: str, value: object) -> str | None:
    return None if value is None else checked_address(name, value)


def announcer(announce: Announce | None) -> Announce:
    if announce is not None and not callable(announce):
        raise InputError(f"announce must be a function such as print, not {announce!r:.40}.")
    return announce or (lambda news: None)


def pace(interval: float | None, stop: Event | None) -> tuple[float | None, Event | None]:
    if interval is not None:
        interval = checks.number("interval", interval, 0, LONGEST_INTERVAL, exclusive=True)
    return interval, None if stop is None else checks.instance("stop", stop, Event)
