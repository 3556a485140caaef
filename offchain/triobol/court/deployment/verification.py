"""Checking that what is deployed is our build, and holds what it claims to.

Matching runtime code is not enough: a foreign constructor can return our code over storage of its
own choosing. So the transaction that created the court is checked too, where it can be found.
"""

from bisect import bisect_left
from dataclasses import astuple, dataclass

import rlp  # type: ignore[import-untyped]
from eth_hash.auto import keccak

from triobol.chain.networks import describe_chain
from triobol.chain.node import Node
from triobol.chain.rpc.client import RpcError
from triobol.chain.rpc.records import Json, checksummed, from_hex
from triobol.court.abi import interface
from triobol.court.builds import load_artifact
from triobol.court.client import Court
from triobol.court.views import Settings, Terms
from triobol.errors import InputError
from triobol.formatting import ordinal
from triobol.game.settlement import fee_wei, worst_loss_wei
from triobol.version import VERSION

PAYMENT_BYTES = 12


class ForeignCodeError(InputError):
    """There is a contract at the address, but it is not the one that we compile."""


@dataclass(frozen=True, slots=True)
class CourtContents:
    """`seed_delay` is None if the randomness source is not ours."""

    settings: Settings
    tables_wei: tuple[tuple[int, ...], ...]
    terms: tuple[Terms, ...]
    seed_delay: int | None


def immutables(contract: str, code: bytes) -> dict[str, int] | None:
    """The values that deployment wrote into our build of `contract`. None for any other code."""
    artifact = load_artifact(contract)
    if len(code) != len(artifact.deployed_bytecode):
        return None
    # Each value is copied from its first place to all, so a code whose copies differ is foreign.
    expected = bytearray(artifact.deployed_bytecode)
    values = {}
    for name, places in artifact.immutable_references.items():
        first, length = places[0]
        value = code[first : first + length]
        for start, _ in places:
            expected[start : start + length] = value
        values[name] = int.from_bytes(value)
    return values if code == expected else None


def table_code(payments_wei: tuple[int, ...]) -> bytes:
    """What a `PaymentTable` leaves on chain: a STOP, then the payments."""
    return b"\0" + b"".join(p.to_bytes(PAYMENT_BYTES, signed=True) for p in payments_wei)


def seed_delay(code: bytes) -> int | None:
    """The delay of a `BlockhashRandomness` with this code, in blocks."""
    values = immutables("BlockhashRandomness", code)
    return None if values is None else next(iter(values.values()))


def check_code(node: Node, address: str, contract: str) -> None:
    code, kind = node.code(address), contract.lower()
    if not code:
        raise InputError(
            f"There is no {kind} at {address} on {describe_chain(node.chain_id)}: the address "
            "holds no contract. Check the address and --rpc-url."
        )
    if immutables(contract, code) is None:
        raise ForeignCodeError(
            f"The contract at {address} is not a Triobol {kind}: its code differs from the build "
            f"of release {VERSION}. Check the address, or use the release that deployed it."
        )


def read_contents(court: Court) -> CourtContents:
    """The court's tables and terms, checked against each other and against the tables' code."""
    settings = court.settings()
    hearings = range(len(settings.tables))
    tables = tuple(court.payments(hearing) for hearing in hearings)
    terms = tuple(court.terms(hearing) for hearing in hearings)
    for hearing, (address, payments) in enumerate(zip(settings.tables, tables, strict=True)):
        name = f"the {ordinal(hearing)} hearing"
        if not payments or court.node.code(address) != table_code(payments):
            raise _tampered(court, f"the table of {name} is not a plain store of payments")
        deposit = worst_loss_wei(payments) + settings.absence_penalty
        if terms[hearing] != Terms(address, fee_wei(payments), len(payments), deposit):
            raise _tampered(court, f"the terms of {name} do not follow from its table")
    if not terms or court.minimum_stake() != max(each.deposit for each in terms):
        raise _tampered(court, "its minimum stake is not its largest deposit")
    return CourtContents(settings, tables, terms, seed_delay(court.node.code(settings.randomness)))


def check_creation(court: Court, settings: Settings) -> bool:
    """Whether our own constructor is shown to have made the court. Raises if another did.

    False means unknown: a factory made it, or the node has dropped the state to find it by.
    """
    creation = find_creation(court.node, court.address, court.first_block)
    if creation is None:
        return False
    if from_hex(creation["input"]) != interface("Court").creation_code(astuple(settings)):
        raise _tampered(court, "it was created by other code, which could have planted balances")
    return True


def find_creation(node: Node, address: str, likely_block: int = 0) -> Json | None:
    """The transaction that created a contract, if one did so directly and can be found."""
    try:
        if creation := _creation_in(node, address, likely_block):
            return creation
        block = find_creation_block(node, address)
        return None if block is None else _creation_in(node, address, block)
    except RpcError:
        return None


def find_creation_block(node: Node, address: str) -> int | None:
    """Searched from the head back, since only an archive node keeps old state."""
    after, stride = node.head().number, 1
    try:
        while (before := after - stride) >= 0 and node.code(address, before):
            after, stride = before, 2 * stride
        blocks = range(max(0, before + 1), after)
        return blocks.start + bisect_left(blocks, True, key=lambda n: bool(node.code(address, n)))
    except RpcError:
        return None


def created_address(deployer: str, nonce: int) -> str:
    return checksummed(keccak(rlp.encode([from_hex(deployer), nonce]))[12:])


def _creation_in(node: Node, address: str, number: int) -> Json | None:
    for each in node.transactions(number, number) if number <= node.head().number else ():
        if not each.get("to") and created_address(each["from"], int(each["nonce"], 16)) == address:
            return each
    return None


def _tampered(court: Court, reason: str) -> InputError:
    return InputError(f"Do not trust the court at {court.address}: {reason}.")
