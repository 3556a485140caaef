"""Fetching drand's signatures from relays, and posting them for the court to draw by.

A relay is never believed: the chain checks each signature in a free call before it is paid for.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from triobol.chain.node import Node
from triobol.chain.signing import Signer
from triobol.chain.transactions.transaction import Transaction
from triobol.court.abi import interface
from triobol.court.beacon import QUICKNET, QUICKNET_CHAIN_HASH, Beacon
from triobol.court.cases.fetching import Trusted, fetch
from triobol.court.cases.limits import Deadline, DocumentError
from triobol.errors import ChainError, InputError
from triobol.files.documents import parse_json

LONGEST_REPLY = 4096
RELAY_SECONDS = 5.0
_SIGNATURE = re.compile("[0-9a-fA-F]{96}")
_CHAIN_HASH = re.compile("/[0-9a-fA-F]{64}$")
_PENDING = 0


class NoSignatureError(ChainError):
    """No relay gave the beacon's signature."""


class Relay:
    """A server of drand's HTTP API, which the user named. Its URL may hold a key."""

    def __init__(self, url: str) -> None:
        self._trusted, self._parts = Trusted.of(url, "It"), urlsplit(url)

    def __str__(self) -> str:
        return f"{self._trusted.origin.host}:{self._trusted.origin.port}"

    def signature(self, beacon: Beacon, round: int) -> bytes:
        """What the relay says. Raises `DocumentError` unless that has the form of a signature."""
        parts, path = self._parts, self._parts.path.rstrip("/")
        # A relay serves several beacons, each under a hash that the contract does not hold.
        if beacon == QUICKNET and not _CHAIN_HASH.search(path):
            path += f"/{QUICKNET_CHAIN_HASH}"
        url = parts._replace(path=f"{path}/public/{round}").geturl()
        reply = fetch(
            url, LONGEST_REPLY, Deadline(RELAY_SECONDS), "application/json", self._trusted
        )
        with suppress(ValueError, TypeError, KeyError):
            if _SIGNATURE.fullmatch(signature := parse_json(reply, self)["signature"]):
                return bytes.fromhex(signature)
        raise DocumentError("Its reply holds no signature of 48 bytes.")


def checked_relay(name: str, url: object) -> Relay:
    with suppress(DocumentError):
        if isinstance(url, str) and len(url.split()) == 1:
            return Relay(url.strip())
    raise InputError(f"{name} is not an http:// or https:// address.")


class DrandSource:
    """A `DrandRandomness` contract, whose tickets are the beacon's rounds."""

    def __init__(self, node: Node, address: str, beacon: Beacon, relays: Sequence[Relay]) -> None:
        self._node = node
        self._address = address
        self._beacon = beacon
        self._relays = [*relays]
        self._interface = interface("DrandRandomness")

    @property
    def has_relays(self) -> bool:
        return bool(self._relays)

    def time_of(self, round: int) -> int:
        return self._beacon.genesis_time + (round - 1) * self._beacon.period

    def is_pending(self, round: int, block: int) -> bool:
        return bool(self._read("seedOf", round, block=block)[0] == _PENDING)

    def signature(self, round: int, block: int) -> bytes:
        """The true signature, from the first relay that has it. That one is asked first next."""
        if not self._relays:
            raise NoSignatureError(
                f"The court waits for round {round} of drand. Name a relay to fetch it from, with "
                "--drand-relay."
            )
        failures = []
        for relay in self._relays:
            try:
                signature = relay.signature(self._beacon, round)
                if not self._read("verify", round, signature, block=block):
                    raise DocumentError("Its signature is not the beacon's.")
            except DocumentError as error:
                failures.append(f"{relay}: {error}")
            else:
                self._relays.sort(key=lambda each: each is not relay)
                return signature
        raise NoSignatureError(f"No relay gave round {round} of drand. {' '.join(failures)}")

    def post(self, signer: Signer, round: int, signature: bytes) -> Transaction:
        data = self._interface.calldata("post", round, signature)
        return Transaction(signer, self._address, data, action=f"post round {round} of drand")

    def _read(self, function: str, *arguments: Any, block: int) -> Any:
        data = self._interface.calldata(function, *arguments)
        return self._interface.result(function, self._node.call(self._address, data, block=block))
