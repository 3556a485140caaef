"""JSON-RPC to one chain through one node or several: when a node fails, the next takes over."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeVar

from triobol.chain import clock
from triobol.chain.networks import describe_chain
from triobol.chain.rpc.failures import QuotaError, RpcError, Trouble, UnreachableError
from triobol.chain.rpc.link import Errand, Link
from triobol.chain.rpc.wire import Request
from triobol.errors import InputError

__all__ = ["Request", "Rpc", "RpcError", "UnreachableError"]

# How long a failing node is borne with while another could take over.
TURN = 10.0
# A node whose newest block is this many seconds older than another's has stopped following.
STALE = 60

T = TypeVar("T")


class Rpc:
    """Asks again for up to `patience` seconds while no node answers."""

    def __init__(self, links: Sequence[Link], patience: float) -> None:
        self.links = list(links)  # The first is in use.
        self.patience = patience
        self.orders_given = 0  # Batches with a development node's methods, which move its head.
        self.notify: Callable[[str], None] = lambda message: None

    def __str__(self) -> str:
        return str(self.links[0])

    @cached_property
    def chain_id(self) -> int:
        """That of all the nodes. One that is down for now is checked when its turn comes."""
        found = self.with_failover(_identify)
        for link in self.links[1:]:
            try:
                self._check_chain(link, found, min(self.patience, TURN))
            except UnreachableError as error:
                self.notify(f"{error} Going on with {self}.")
        return found

    def request(self, method: str, *params: Any) -> Any:
        return self.results([(method, params)])[0]

    def results(self, batch: Sequence[Request]) -> list[Any]:
        """The result of each request, in order. Raises the first error."""
        outcomes = self.outcomes(batch)
        for outcome in outcomes:
            if isinstance(outcome, RpcError):
                raise outcome
        return outcomes

    def outcomes(self, batch: Sequence[Request], *, tentative: bool = False) -> list[Any]:
        """The result or the `RpcError` of each request, in order.

        `tentative` is for methods that a node may well lack: their refusal is taken at its word.
        """
        errand = Errand(batch, tentative)
        self.with_failover(lambda link, patience: link.run(errand, patience))
        self.orders_given += any(method.startswith(("evm_", "anvil_")) for method, _ in batch)
        outcomes = errand.in_order()
        for index, outcome in enumerate(outcomes):
            if isinstance(outcome, RpcError) and outcome.trouble is not Trouble.FINAL:
                others = () if tentative else self.ask_others(batch[index])
                outcomes[index] = next((result for _, result in others), outcome)
        return outcomes

    def with_failover(self, work: Callable[[Link, float], T]) -> T:
        """Call `work(link, patience)` with one node after another, until it gets through."""
        if len(self.links) == 1:
            return work(self.links[0], self.patience)
        give_up, turn = clock.now() + self.patience, min(self.patience, TURN)
        while True:
            started, failures = clock.now(), []
            for link in list(self.links):
                try:
                    result = work(self._checked(link, turn), turn)
                except UnreachableError as error:
                    failures.append(error)
                    continue
                if failures:
                    self._prefer(link, str(failures[0]).partition(". ")[0] + ".")
                return result
            # Nodes that all fail at once have been given up for good reason.
            if clock.now() > give_up or clock.now() - started < turn / 2:
                are_spent = all(isinstance(failure, QuotaError) for failure in failures)
                said = " ".join(str(failure).partition(". ")[0] + "." for failure in failures)
                kind = QuotaError if are_spent else UnreachableError
                raise kind(f"{said} Try again later, or give another --rpc-url.")

    def others(self) -> Iterator[Link]:
        """The nodes in reserve that are seen to serve our chain."""
        for link in self.links[1:]:
            with suppress(UnreachableError):
                yield self._checked(link, min(self.patience, TURN))

    def ask_others(self, request: Request) -> Iterator[tuple[Link, Any]]:
        """The results of those nodes in reserve that give one."""
        for link in self.others():
            with suppress(UnreachableError):
                [outcome] = link.ask([request], min(self.patience, TURN))
                if not isinstance(outcome, RpcError):
                    yield link, outcome

    def leave_if_stale(self, timestamp: int) -> bool:
        """Move to a node whose head is far later than this one's, at `timestamp`. True if so."""
        for link, head in self.ask_others(("eth_getBlockByNumber", ("latest", False))):
            if head and int(head["timestamp"], 16) > timestamp + STALE:
                self._prefer(link, f"The node at {self} has fallen behind.")
                return True
        return False

    def _prefer(self, link: Link, reason: str) -> None:
        links = self.links
        if position := links.index(link):
            self.links = links[position:] + links[:position]
            self.notify(f"{reason} Going on with {link}.")

    def _checked(self, link: Link, patience: float) -> Link:
        if known := next((each.chain_id for each in self.links if each.chain_id), None):
            try:
                self._check_chain(link, known, patience)
            except InputError as error:
                raise UnreachableError(str(error)) from None
        return link

    def _check_chain(self, link: Link, chain_id: int, patience: float) -> None:
        if (found := _identify(link, patience)) != chain_id:
            link.chain_id = None
            raise InputError(
                f"The node at {link} serves {describe_chain(found)}, but the one at {self} serves "
                f"{describe_chain(chain_id)}. Every --rpc-url must name the same chain."
            )


def _identify(link: Link, patience: float) -> int:
    if link.chain_id is None:
        [answer] = link.ask([("eth_chainId", ())], patience)
        try:
            link.chain_id = int(answer, 16)
        except (TypeError, ValueError):
            raise UnreachableError(
                f"The server at {link} gives no chain id. Check --rpc-url."
            ) from None
    return link.chain_id
