"""Finding a deployed court by its address or its record, and checking that it is ours."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from triobol.chain.addresses import parse_address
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
    record_path: Path | None = None


class Deployed(Protocol):
    """What `deploy_court` returns."""

    @property
    def record(self) -> Record | None: ...


CourtLike = str | os.PathLike[str] | Record | Deployed | Location


def locate(court: CourtLike, name: str = "court") -> Location:
    """`name` is what the user knows this argument by."""
    if isinstance(court, Location):
        return court
    if isinstance(court, str) and not os.path.exists(court):  # noqa: PTH110 (Path.exists raises on a long name)
        try:
            return Location(parse_address(court))
        except InputError as error:
            raise InputError(f"{name} names no record file, and {error}.") from None
    if isinstance(court, str | os.PathLike):
        return _recorded(Record.read(Path(court)), Path(court))
    record = getattr(court, "record", court)
    if not isinstance(record, Record):
        raise InputError(
            f"{name} must be an address, the path of a deployment record, or a deployment that "
            f"was carried out. This {type(court).__name__} is none of those."
        )
    return _recorded(record, getattr(court, "record_path", None))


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
    if not (court.first_block or court.was_first_block_sought):
        found = find_creation_block(court.node, court.address)
        if found is None:
            court.node.notify(
                "A search of the logs may have to cover the whole chain. To spare that, give "
                "--first-block or the court's record."
            )
        court.first_block, court.was_first_block_sought = found or 0, True
    return court


def check_disputes(court: Court, numbers: Sequence[int]) -> None:
    if numbers and max(numbers) >= (count := court.dispute_count()):
        known = f"its last is {count - 1}" if count else "it has none yet"
        raise InputError(f"The court has no dispute {max(numbers)}: {known}.")


def _recorded(record: Record, path: Path | None) -> Location:
    if record.court is None:
        subject = f"The deployment in {path}" if path else "This deployment"
        raise InputError(f"{subject} is unfinished. Run the same deployment again to finish it.")
    return Location(record.court.address, record.court.block, record, path)
