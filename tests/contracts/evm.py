"""Contracts driven by their ABI alone, and not by the product's client.

A call gets a block of its own, unless it is sent with others, and a revert is raised by name.
"""

from collections import namedtuple
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import eth_abi
import pytest
from eth_hash.auto import keccak
from eth_keys.datatypes import PrivateKey
from eth_utils.abi import collapse_if_tuple

from triobol.court.builds import load_artifact

GAS_LIMIT = 2**24  # EIP-7825's, for one transaction.
REVERTED = "execution reverted"
KEYS = {}  # The private key of each address that has a label.
REPLACED = {}  # Artifacts to deploy in place of the shipped ones, by name: the planted faults.


@cache
def address(label):
    key = PrivateKey(keccak(str(label).encode()))
    account = key.public_key.to_address()
    KEYS[account] = key
    return account


def raw(account):
    return bytes.fromhex(account[2:])


ANYONE = address("anyone")
NOBODY = "0x" + "00" * 20


class RevertError(Exception):
    """`args` are the error's name and then its values."""


@contextmanager
def reverts(name, *values):
    with pytest.raises(RevertError) as caught:
        yield
    assert caught.value.args[: 1 + len(values)] == (name, *values)


class Transaction(NamedTuple):
    sender: str
    to: str
    data: bytes
    value: int = 0
    gas: int = GAS_LIMIT


class Outcome(NamedTuple):
    """What a chain reports of a call or a transaction."""

    output: bytes
    failure: str | None = None
    gas: int = 0
    gas_before_refund: int = 0
    logs: list | tuple = ()  # Each is the topics, then the data.
    created: str | None = None


@dataclass
class Result:
    value: object
    gas: int
    gas_before_refund: int
    events: list  # Each is the name, then the values.

    def named(self, name):
        return [event[1:] for event in self.events if event[0] == name]


def _types(fields):
    return tuple(collapse_if_tuple(field) for field in fields)


# eth-abi is a walk's largest cost, and most of what it is given it has seen before.
_decode = lru_cache(maxsize=2**14)(eth_abi.decode)


def _digest(entry):
    return keccak(f"{entry['name']}({','.join(_types(entry['inputs']))})".encode())


@cache
def _struct(names):
    return namedtuple("Struct", names, rename=True)


def _named(field, value):
    if field["type"] == "tuple[]":
        return [_named({**field, "type": "tuple"}, each) for each in value]
    if field["type"] == "tuple":
        parts = field["components"]
        return _struct(tuple(part["name"] for part in parts))(*map(_named, parts, value))
    return list(value) if field["type"].endswith("[]") else value


class Chain:
    """The clock and the ABI. A subclass in chains.py mines, calls, and takes snapshots."""

    def __init__(self, genesis_time):
        self.now, self.next_block = genesis_time + 1, 1  # The time and number of the next block.
        self._nonces = {}  # Of those who have sent, and so were given ether.
        self._events, self._errors = {}, {}

    def warp(self, timestamp):
        """Make this the time of the next block, unless it has passed."""
        self.now = max(timestamp, self.now)

    def mine(self, blocks=1):
        self._mine_empty(blocks)
        self.now, self.next_block = self.now + blocks, self.next_block + blocks

    def send_all(self, transactions):
        """Mine them in one block, in order. An outcome may be a failure."""
        outcomes = self._mine_block(transactions)
        self.now, self.next_block = self.now + 1, self.next_block + 1
        return outcomes

    def send(self, *fields, **named):
        (outcome,) = self.send_all([Transaction(*fields, **named)])
        return self.checked(outcome)

    def call(self, to, data):
        """As the next block would see it."""
        (outcome,) = self.call_all([(to, data)])
        return self.checked(outcome)

    @contextmanager
    def undone(self):
        snapshot = self._snapshot()
        before = self.now, self.next_block, self._nonces.copy()
        try:
            yield
        finally:
            self._revert(snapshot)
            self.now, self.next_block, self._nonces = before

    def deploy(self, artifact, *arguments, sender=ANYONE, value=0):
        if isinstance(artifact, str):
            artifact = REPLACED.get(artifact) or load_artifact(artifact)
        inputs = []
        for entry in artifact.abi:
            if entry["type"] == "event":
                self._events[_digest(entry)] = _event_reader(entry)
            elif entry["type"] == "error":
                self._errors[_digest(entry)[:4]] = entry
            elif entry["type"] == "constructor":
                inputs = entry["inputs"]
        code = artifact.bytecode + eth_abi.encode(_types(inputs), arguments)
        outcome = self.send(sender, "0x", code, value)
        return Contract(self, outcome.created, artifact.abi, outcome.gas)

    def events(self, outcome):
        return [self._events[topics[0]](topics[1:], data) for topics, data in outcome.logs]

    def checked(self, outcome):
        if not outcome.failure:
            return outcome
        if entry := self._errors.get(outcome.output[:4]):
            raise RevertError(entry["name"], *_decode(_types(entry["inputs"]), outcome.output[4:]))
        raise RevertError(outcome.failure, outcome.output)


def _event_reader(entry):
    fields = entry["inputs"]
    topic_types = _types(field for field in fields if field["indexed"])
    data_types = _types(field for field in fields if not field["indexed"])

    def read(topics, data):
        indexed, plain = (
            iter(_decode(topic_types, b"".join(topics))),
            iter(_decode(data_types, data)),
        )
        return entry["name"], *(next(indexed if field["indexed"] else plain) for field in fields)

    return read


class Contract:
    """Its functions are attributes. A view returns its value, and any other a `Result`."""

    def __init__(self, chain, account, abi, deployment_gas):
        self.chain, self.address, self.deployment_gas = chain, account, deployment_gas
        for entry in abi:
            if entry["type"] == "function":
                setattr(self, entry["name"], Function(self, entry))


class Function:
    def __init__(self, contract, entry):
        self._chain, self._address, self._entry = contract.chain, contract.address, entry
        self._selector = _digest(entry)[:4]
        self._inputs, self._outputs = _types(entry["inputs"]), _types(entry["outputs"])

    def __call__(self, *arguments, **options):
        if self._entry["stateMutability"] in ("view", "pure"):
            return self.returned(self._chain.call(*self.query(*arguments)))
        (result,) = self.send_all([self.transaction(*arguments, **options)])
        return result

    def calldata(self, *arguments):
        return self._selector + eth_abi.encode(self._inputs, arguments)

    def query(self, *arguments):
        """For `Chain.call_all`."""
        return self._address, self.calldata(*arguments)

    def transaction(self, *arguments, sender=ANYONE, **options):
        return Transaction(sender, self._address, self.calldata(*arguments), **options)

    def send_all(self, transactions):
        """The results of many calls of this function, which share a block."""
        return [self.result(outcome) for outcome in self._chain.send_all(transactions)]

    def result(self, outcome):
        events = self._chain.events(outcome)
        return Result(self.returned(outcome), outcome.gas, outcome.gas_before_refund, events)

    def returned(self, outcome):
        decoded = _decode(self._outputs, self._chain.checked(outcome).output)
        values = tuple(map(_named, self._entry["outputs"], decoded))
        return values[0] if len(values) == 1 else values
