"""Contracts on the in-process chain, driven by their ABI alone and not by the product's client.

Any address can send, each transaction gets a block, and a revert is raised by name.
"""

from collections import namedtuple
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

import pytest
from eth_abi import decode, encode
from eth_hash.auto import keccak
from eth_utils.abi import collapse_if_tuple

from triobol.chain.inprocess.ledger import BASE_FEE, TRANSACTION_GAS_LIMIT, Ledger
from triobol.chain.inprocess.transactions import unsigned
from triobol.court.builds import load_artifact

RICH = 2**120


def address(label):
    return "0x" + keccak(str(label).encode())[:20].hex()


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


@dataclass
class Result:
    value: object
    gas: int
    gas_before_refund: int
    events: list  # Each is the name, then the values.

    def named(self, name):
        return [event[1:] for event in self.events if event[0] == name]


def _types(fields):
    return [collapse_if_tuple(field) for field in fields]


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
    def __init__(self, seed=0):
        self.ledger = Ledger(seed, None)
        self._events, self._errors = {}, {}

    @property
    def now(self):
        """The time of the next block."""
        return self.ledger.next_timestamp

    @property
    def next_block(self):
        return len(self.ledger.blocks)

    def warp(self, timestamp):
        """Make this the time of the next block, unless it has passed."""
        self.ledger.next_timestamp = max(timestamp, self.now)

    def mine(self, blocks=1):
        for _ in range(blocks):
            self.ledger.mine()

    def balance(self, account):
        return self.ledger.world.get_balance(raw(account))

    def code(self, account):
        return self.ledger.world.get_code(raw(account))

    def set_code(self, account, code):
        self.ledger.world.set_code(raw(account), code)
        self.ledger.amend_head()

    @contextmanager
    def undone(self):
        snapshot = self.ledger.snapshot()
        try:
            yield
        finally:
            self.ledger.revert(snapshot)

    def deploy(self, artifact, *arguments, sender=ANYONE, value=0):
        artifact = load_artifact(artifact) if isinstance(artifact, str) else artifact
        inputs = []
        for entry in artifact.abi:
            if entry["type"] == "event":
                self._events[int.from_bytes(_digest(entry))] = entry
            elif entry["type"] == "error":
                self._errors[_digest(entry)[:4]] = entry
            elif entry["type"] == "constructor":
                inputs = entry["inputs"]
        code = artifact.bytecode + encode(_types(inputs), arguments)
        outcome = self.send(sender, "0x", code, value)
        return Contract(self, "0x" + outcome.created.hex(), artifact.abi, outcome.gas_used)

    def send(self, sender, to, data, value=0, gas=TRANSACTION_GAS_LIMIT):
        if self.balance(sender) < value + gas * BASE_FEE:
            self.ledger.world.set_balance(raw(sender), RICH)
        transaction = self._transaction(sender, to, data, value, gas)
        self.ledger.submit(transaction)
        self.ledger.mine()
        return self._checked(self.ledger.receipts[transaction.hash].outcome)

    def call(self, to, data):
        """As the next block would see it."""
        transaction = self._transaction(ANYONE, to, data, 0, TRANSACTION_GAS_LIMIT)
        return self._checked(self.ledger.call(transaction, self.ledger.next_block()))

    def events(self, outcome):
        found = []
        for _, topics, data in outcome.logs:
            entry = self._events[topics[0]]
            fields = entry["inputs"]
            words = b"".join(topic.to_bytes(32) for topic in topics[1:])
            indexed = iter(decode(_types(f for f in fields if f["indexed"]), words))
            plain = iter(decode(_types(f for f in fields if not f["indexed"]), data))
            values = (next(indexed if field["indexed"] else plain) for field in fields)
            found.append((entry["name"], *values))
        return found

    def _transaction(self, sender, to, data, value, gas):
        nonce = self.ledger.world.get_nonce(raw(sender))
        fields = {"nonce": nonce, "value": value, "data": data, "gas": gas}
        return unsigned(sender=raw(sender), to=raw(to), fee=BASE_FEE, tip=0, **fields)

    def _checked(self, outcome):
        if not outcome.failure:
            return outcome
        if entry := self._errors.get(outcome.output[:4]):
            raise RevertError(entry["name"], *decode(_types(entry["inputs"]), outcome.output[4:]))
        raise RevertError(outcome.failure, outcome.output)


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
        self._selector, self._inputs = _digest(entry)[:4], _types(entry["inputs"])

    def calldata(self, *arguments):
        return self._selector + encode(self._inputs, arguments)

    def __call__(self, *arguments, sender=ANYONE, **options):
        data = self.calldata(*arguments)
        if self._entry["stateMutability"] in ("view", "pure"):
            return self._returned(self._chain.call(self._address, data))
        outcome = self._chain.send(sender, self._address, data, **options)
        events = self._chain.events(outcome)
        return Result(self._returned(outcome), outcome.gas_used, outcome.gas_before_refund, events)

    def _returned(self, outcome):
        fields = self._entry["outputs"]
        values = tuple(map(_named, fields, decode(_types(fields), outcome.output)))
        return values[0] if len(values) == 1 else values
