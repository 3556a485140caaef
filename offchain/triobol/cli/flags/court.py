"""`--court`: finding a deployed court, by its address or its record, and reading from it.

The analysis commands take this flag too, so web3 is imported only on use.
"""

from __future__ import annotations

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace, _SubParsersAction
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from triobol.chain.networks import describe_chain
from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.cli.render.output import notice
from triobol.errors import InputError

if TYPE_CHECKING:
    from triobol.api.court import CourtClient
    from triobol.chain.rpc.records import Receipt
    from triobol.chain.signing import Signer
    from triobol.chain.transactions.sending import Sender
    from triobol.chain.transactions.transaction import Transaction
    from triobol.court.client import Court
    from triobol.court.deployment.record import Record
    from triobol.court.history import RecordedVote
    from triobol.court.inspection import Inspection


@dataclass(frozen=True)
class Session:
    """A court, and an account that acts in it."""

    court: Court
    record: Record | None
    signer: Signer
    sender: Sender

    def send_needed(self, decide: Callable[[int], Transaction | None]) -> list[Receipt]:
        """`Sender.send_needed`, for one transaction at most. `decide` is given a block number."""
        sent = self.sender.send_needed(
            self.signer.address, lambda head: {0: needed} if (needed := decide(head.number)) else {}
        )
        return list(sent.values())


@dataclass(frozen=True)
class History:
    address: str
    chain_id: int
    tables_wei: tuple[tuple[int, ...], ...]
    absence_penalty_wei: int
    unit_wei: int | None
    votes: Sequence[RecordedVote]


def add_court_arguments(parser: ArgumentParser, *, required: bool = True) -> None:
    """`--court` and the node's flags. Where a court is required, TRIOBOL_COURT can name it."""
    parser.add_argument(
        "--court",
        metavar="ADDRESS|RECORD",
        help="a deployed court, or its deployment record" + " [TRIOBOL_COURT]" * required,
    )
    parser.add_argument(
        "--first-block",
        type=values.whole_number(0, 2**63),
        metavar="N",
        help="the block that created the court (default: from its record, or searched for)",
    )
    if required:
        parser.add_argument(
            "--unverified",
            action="store_true",
            help="use a court whose code is not this release's build",
        )
    chain_flags.add_connection_arguments(parser)


def add_action(
    actions: _SubParsersAction[Any],
    name: str,
    summary: str,
    act: Callable[[Namespace], int],
    *,
    with_account: bool = True,
) -> ArgumentParser:
    """One action of a command, such as `juror stake`. The command runs `arguments.act`."""
    description = f"{summary[0].upper()}{summary[1:]}."
    parser: ArgumentParser = actions.add_parser(name, help=summary, description=description)
    parser.set_defaults(act=act)
    add_court_arguments(parser)
    if with_account:
        chain_flags.add_signer_arguments(parser)
    return parser


def open_court(arguments: Namespace) -> tuple[Court, Record | None]:
    """Connect, and check that the court is there and is our build."""
    from triobol.court.client import Court
    from triobol.court.deployment.verification import ForeignCodeError, check_code

    address, first_block, record = _locate(arguments.court or os.environ.get("TRIOBOL_COURT"))
    node = chain_flags.node_from(arguments)
    if record and record.chain_id != node.chain_id:
        raise InputError(
            f"The node at {node} serves {describe_chain(node.chain_id)}, but the court was "
            f"deployed on {describe_chain(record.chain_id)}. Check --rpc-url."
        )
    try:
        check_code(node, address, "Court")
    except ForeignCodeError:
        if not getattr(arguments, "unverified", False):
            raise
    return Court(node, address, arguments.first_block or first_block), record


def open_session(arguments: Namespace) -> Session:
    court, record = open_court(arguments)
    signer = chain_flags.signer_from(arguments, court.node)
    return Session(court, record, signer, chain_flags.sender_from(arguments, court.node))


def check_disputes(court: Court, numbers: Sequence[int]) -> None:
    if numbers and max(numbers) >= (count := court.dispute_count()):
        known = f"its last is {count - 1}" if count else "it has none yet"
        raise InputError(f"The court has no dispute {max(numbers)}: {known}.")


def court_from(arguments: Namespace) -> CourtClient:
    from triobol.api.court import CourtClient

    return CourtClient(*open_court(arguments))


def inspect_court(arguments: Namespace) -> Inspection:
    return court_from(arguments).inspect()


def court_history(arguments: Namespace) -> History:
    return History(**vars(court_from(arguments).history()))


def with_first_block(court: Court) -> Court:
    """Spare a search of the logs the blocks before the court existed."""
    from triobol.court.deployment.verification import find_creation_block

    if not court.first_block:
        found = find_creation_block(court.node, court.address)
        if found is None:
            notice(
                "Searching the whole chain's logs. --first-block or the record would spare that."
            )
        court.first_block = found or 0
    return court


def _locate(text: str | None) -> tuple[str, int, Record | None]:
    from triobol.court.deployment.record import Record

    if not text:
        raise InputError("Name the court with --court or TRIOBOL_COURT: its address or its record.")
    if not os.path.exists(text):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        try:
            return chain_flags.address(text), 0, None
        except ArgumentTypeError as error:
            raise InputError(f"--court names no record file, and {error}.") from None
    record = Record.read(Path(text))
    if record.court is None:
        raise InputError(f"The deployment in {text} is unfinished. Run its `triobol deploy` again.")
    return record.court.address, record.court.block, record
