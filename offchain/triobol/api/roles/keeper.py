"""Moving disputes on."""

from collections.abc import Iterable, Sequence
from threading import Event

from triobol import checks
from triobol.api.roles.role import Announce, Role, announcer, identifier, pace
from triobol.chain.transactions.transaction import MAX_TRANSACTION_GAS, TRANSFER_GAS
from triobol.court.keeper.drand import Relay, checked_relay
from triobol.court.keeper.shift import KeeperReport, Shift
from triobol.court.session import Session


class KeeperClient(Role):
    """Looks after all disputes, or those named. `announce` is told of each move, in words."""

    def __init__(self, session: Session, delivery_gas: int, relays: Sequence[Relay]) -> None:
        super().__init__(session)
        self._relays = relays
        self._delivery_gas = checks.whole_number(
            "delivery_gas", delivery_gas, TRANSFER_GAS, MAX_TRANSACTION_GAS
        )

    def run_once(
        self, *disputes: int, skip_time: bool = False, announce: Announce | None = None
    ) -> KeeperReport:
        """Do what is due. With `skip_time`, on a local chain, do so again at the next deadline."""
        skip_time = checks.flag("skip_time", skip_time)
        return self._shift(disputes, announce).run_once(skip_time)

    def run(
        self,
        *disputes: int,
        interval: float | None = None,
        announce: Announce | None = None,
        stop: Event | None = None,
    ) -> KeeperReport:
        """Work until the named disputes are closed, `stop` is set, or Ctrl-C is pressed."""
        checked = pace(interval, stop)
        return self._shift(disputes, announce).run(*checked)

    def _shift(self, disputes: Iterable[int], announce: Announce | None) -> Shift:
        only = sorted({identifier("dispute", each) for each in disputes})
        return Shift(self._session, only, self._delivery_gas, self._relays, announcer(announce))


def checked_relays(name: str, urls: object) -> list[Relay]:
    listed = urls if isinstance(urls, list | tuple) else [urls]
    return [checked_relay(name, url) for url in listed]
