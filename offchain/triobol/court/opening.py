"""Finding a deployed court by its address or its record, and checking that it is ours."""

from collections.abc import Sequence
from dataclasses import dataclass

from triobol.chain.networks import describe_chain
from triobol.chain.node import Node
from triobol.court.client import Court
from triobol.court.deployment.record import Record
from triobol.court.deployment.verification import (
    ForeignCodeError,
    check_code,
    find_creation_block,
)
from triobol.errors import InputError


@dataclass(frozen=True, slots=True)
class Location:
    """Where a court is. `first_block` is the block that created it, or 0 if that is unknown."""

    address: str
    first_block: int = 0
    record: Record | None = None


def recorded_location(record: Record, name: str = "the record") -> Location:
    if record.court is None:
        raise InputError(f"The deployment in {name} is unfinished. Run its `triobol deploy` again.")
    return Location(record.court.address, record.court.block, record)


def open_at(node: Node, location: Location, *, unverified: bool = False) -> Court:
    """The court, once it is seen to be there and, unless `unverified`, to be our build."""
    record = location.record
    if record and record.chain_id != node.chain_id:
        raise InputError(
            f"The node at {node} serves {describe_chain(node.chain_id)}, but the court was "
            f"deployed on {describe_chain(record.chain_id)}. Check --rpc-url."
        )
    try:
        check_code(node, location.address, "Court")
    except ForeignCodeError:
        if not unverified:
            raise
    return Court(node, location.address, location.first_block)


def with_first_block(court: Court) -> Court:
    """The same court, having found its first block, so that no search of the logs starts sooner."""
    if not court.first_block:
        found = find_creation_block(court.node, court.address)
        if found is None:
            court.node.notify(
                "Searching the whole chain's logs. To spare that, give --first-block or the "
                "court's record."
            )
        court.first_block = found or 0
    return court


def check_disputes(court: Court, numbers: Sequence[int]) -> None:
    if numbers and max(numbers) >= (count := court.dispute_count()):
        known = f"its last is {count - 1}" if count else "it has none yet"
        raise InputError(f"The court has no dispute {max(numbers)}: {known}.")
