"""A client for a deployed court's disputes, jurors and keeper."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from triobol import checks
from triobol.chain.node import Node, connect
from triobol.chain.rpc.records import checksummed
from triobol.court.client import Court
from triobol.court.deployment.record import Record
from triobol.court.inspection import History, Inspection, inspect_court, read_history
from triobol.court.opening import Location, open_at, recorded_location

__all__ = ["CourtClient", "open_court"]


def open_court(
    chain: Any, court: Any, *, first_block: int | None = None, unverified: bool = False
) -> "CourtClient":
    """Open the court at an address, or the one that a deployment record describes."""
    location = _locate(court)
    if first_block:
        location = replace(
            location, first_block=checks.whole_number("first_block", first_block, 0, 2**63)
        )
    node = connect(chain) if isinstance(chain, str) else chain
    node = node if isinstance(node, Node) else Node(node.provider)
    opened = open_at(node, location, unverified=checks.flag("unverified", unverified))
    return CourtClient(opened, location.record)


class CourtClient:
    def __init__(self, court: Court, record: Record | None) -> None:
        self._court = court
        self.record = record
        self.address = court.address
        self.chain_id = court.node.chain_id

    def inspect(self) -> Inspection:
        return inspect_court(self._court, self.record)

    def history(self) -> History:
        return read_history(self._court, self.record)


def _locate(court: Any) -> Location:
    court = getattr(court, "record", court)
    if isinstance(court, Record):
        return recorded_location(court)
    if os.path.exists(court):  # noqa: PTH110
        return recorded_location(Record.read(Path(court)), str(court))
    return Location(checksummed(court))
