"""Checking that what is deployed is our build, and holds what it claims to.

Matching runtime code is not enough: a foreign constructor can return our code over storage of its
own choosing. So the transaction that created the court is checked too, where it can be found.
"""

from bisect import bisect_left
from dataclasses import astuple, dataclass, replace
from typing import Any

import rlp  # type: ignore[import-untyped]
from eth_abi.abi import encode
from eth_hash.auto import keccak
from eth_utils.abi import collapse_if_tuple

from triobol.chain.networks import describe_chain
from triobol.chain.node import Node
from triobol.chain.rpc.client import RpcError
from triobol.chain.rpc.records import Json, checksummed, from_hex
from triobol.court.abi import interface
from triobol.court.beacon import Beacon
from triobol.court.builds import FIRST, Artifact, load_artifact, releases_with
from triobol.court.client import Court
from triobol.court.options import ZERO_ADDRESS, Options
from triobol.court.views import Settings, Terms
from triobol.errors import InputError
from triobol.formatting import ordinal
from triobol.game.settlement import deposit_wei, dispute_fee_wei, fee_wei
from triobol.version import VERSION

PAYMENT_BYTES = 12


class ForeignCodeError(InputError):
    """There is a contract at the address, but it is not the one that we compile."""


@dataclass(frozen=True, slots=True)
class DrandSource:
    """`delay` is the fewest seconds from a request to its round."""

    beacon: Beacon
    delay: int


@dataclass(frozen=True, slots=True)
class CourtContents:
    """`seed_delay` is for our block-hash source and `drand` for our drand source, or else None.

    The first release's court has no `options`. Where each choice has a table, `choice_tables_wei`
    holds them by hearing, and `tables_wei` holds those of choice 1.
    """

    settings: Settings
    tables_wei: tuple[tuple[int, ...], ...]
    terms: tuple[Terms, ...]
    seed_delay: int | None
    options: Options | None = None
    choice_tables_wei: tuple[tuple[tuple[int, ...], ...], ...] = ()
    drand: DrandSource | None = None


def release_of(contract: str, code: bytes) -> str | None:
    """The release whose build of `contract` this code is. None for any other code."""
    for release in releases_with(contract):
        if _immutables(load_artifact(contract, release), code) is not None:
            return release
    return None


def immutables(contract: str, code: bytes) -> dict[str, int] | None:
    """The values that deployment wrote into a build of `contract`. None for any other code."""
    release = release_of(contract, code)
    return None if release is None else _immutables(load_artifact(contract, release), code)


def _immutables(artifact: Artifact, code: bytes) -> dict[str, int] | None:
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
    return None if values is None else values["delay"]


def drand_source(node: Node, address: str) -> DrandSource | None:
    """What the `DrandRandomness` at this address follows: anyone can give one her own key."""
    values = immutables("DrandRandomness", node.code(address))
    if values is None:
        return None
    key = _read(node, "DrandRandomness", address, "publicKey")
    return DrandSource(Beacon(key, values["genesisTime"], values["period"]), values["delay"])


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
            f"of release {VERSION} and of those before it. Check the address, or use the release "
            "that deployed it."
        )


def read_options(court: Court) -> Options | None:
    """None for the first release's court, which has none."""
    if release_of("Court", court.node.code(court.address)) == FIRST:
        return None
    choices, beneficiary, *pay, tables = _read(court.node, "Court", court.address, "options")
    by_hearing = tuple(tuple(map(checksummed, hearing)) for hearing in tables)
    return Options(choices, checksummed(beneficiary), pay[0], pay[1], by_hearing)


def read_contents(court: Court) -> CourtContents:
    """The court's tables and terms, checked against each other and against the tables' code."""
    node, settings, options = court.node, court.settings(), read_options(court)
    by_choice = options.choice_tables if options else ()
    stores = by_choice or tuple((address,) for address in settings.tables)
    tables = tuple(
        tuple(_read_table(court, hearing, address) for address in addresses)
        for hearing, addresses in enumerate(stores)
    )
    terms = tuple(court.terms(hearing) for hearing in range(len(stores)))
    for hearing, rows in enumerate(tables):
        if options:
            fee = dispute_fee_wei(rows, options.max_choices, options.keeper_pay)
        else:
            fee = fee_wei(rows[0])
        deposit = deposit_wei(rows, settings.absence_penalty)
        if terms[hearing] != Terms(stores[hearing][0], fee, len(rows[0]), deposit):
            name = f"the {ordinal(hearing)} hearing"
            raise _tampered(court, f"the terms of {name} do not follow from its table")
    if not terms or court.minimum_stake() != max(each.deposit for each in terms):
        raise _tampered(court, "its minimum stake is not its largest deposit")
    return CourtContents(
        settings,
        tuple(rows[0] for rows in tables),
        terms,
        seed_delay(node.code(settings.randomness)),
        options,
        tables if by_choice else (),
        drand_source(node, settings.randomness),
    )


def check_creation(court: Court, settings: Settings) -> bool:
    """Whether our own constructors are shown to have made the court and any drand source of its.

    It raises if another did. False means unknown: a factory made one of them, or the node has
    dropped the state to find it by.
    """
    creation = find_creation(court.node, court.address, court.first_block)
    if creation is None:
        return False
    if from_hex(creation["input"]) not in _creation_codes(settings, read_options(court)):
        raise _tampered(court, "it was created by other code, which could have planted balances")
    source = drand_source(court.node, settings.randomness)
    if source is None:
        return True
    creation = find_creation(court.node, settings.randomness, court.first_block)
    ours = interface("DrandRandomness").creation_code(*astuple(source.beacon), source.delay)
    if creation and from_hex(creation["input"]) != ours:
        raise _tampered(court, "other code created its drand source, and could have planted seeds")
    return creation is not None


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


def _read(node: Node, contract: str, address: str, function: str) -> Any:
    abi = interface(contract)
    return abi.result(function, node.call(address, abi.calldata(function)))


def _read_table(court: Court, hearing: int, address: str) -> tuple[int, ...]:
    code = court.node.code(address)
    entries = (code[at : at + PAYMENT_BYTES] for at in range(1, len(code), PAYMENT_BYTES))
    payments = tuple(int.from_bytes(entry, signed=True) for entry in entries)
    if not payments or code != table_code(payments):
        name = f"the {ordinal(hearing)} hearing"
        raise _tampered(court, f"the table of {name} is not a plain store of payments")
    return payments


def _creation_codes(settings: Settings, options: Options | None) -> list[bytes]:
    """What our deployment of such a court can have sent."""
    if options is None:
        first = load_artifact("Court", FIRST)
        (constructor,) = (entry for entry in first.abi if entry["type"] == "constructor")
        kinds = [collapse_if_tuple(field) for field in constructor["inputs"]]
        return [first.bytecode + encode(kinds, [astuple(settings)])]
    return [
        interface("Court").creation_code(astuple(settings), astuple(sent))
        for sent in (options, replace(options, beneficiary=ZERO_ADDRESS))
    ]


def _creation_in(node: Node, address: str, number: int) -> Json | None:
    for each in node.transactions(number, number) if number <= node.head().number else ():
        if not each.get("to") and created_address(each["from"], int(each["nonce"], 16)) == address:
            return each
    return None


def _tampered(court: Court, reason: str) -> InputError:
    return InputError(f"Do not trust the court at {court.address}: {reason}.")
