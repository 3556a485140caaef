"""`--court`, and the flags that the commands which work in a court share.

The analysis commands take `--court` too, so web3 is imported only on use.
"""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace, _SubParsersAction
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any
from warnings import warn

from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.errors import InputError, TriobolWarning

if TYPE_CHECKING:
    from triobol.api.court import CourtClient, PartyClient
    from triobol.chain.connection import Connection
    from triobol.chain.signing import Signer
    from triobol.court.opening import Location

identifier = values.whole_number(0, 2**64 - 1)


def add_court_arguments(parser: ArgumentParser, *, required: bool = True) -> None:
    """`--court` and the node's flags. Where a court is required, TRIOBOL_COURT can name it."""
    parser.add_argument(
        "--court",
        metavar="ADDRESS|RECORD",
        help="a deployed court's address, or its deployment record" + " [TRIOBOL_COURT]" * required,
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
            help="go on even if the court's code is no release's build",
        )
    chain_flags.add_connection_arguments(parser)


def add_action(
    actions: _SubParsersAction[Any],
    name: str,
    summary: str,
    act: Callable[[Namespace], None],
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


def add_escrow_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--escrow",
        type=chain_flags.address,
        metavar="ADDRESS",
        help="the example escrow (default: the one in the court's record)",
    )


def add_again_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--again",
        action="store_true",
        help="send it even if a run that was cut short may have sent it already",
    )


def add_gateway_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--ipfs-gateway",
        metavar="URL",
        help="where to read the parts of a case that are on IPFS [IPFS_GATEWAY]",
    )


def court_from(arguments: Namespace) -> CourtClient:
    open_through = _opener(arguments)
    return open_through(chain_flags.connection_from(arguments))


def court_and_signer_from(arguments: Namespace) -> tuple[CourtClient, Signer]:
    open_through = _opener(arguments)
    connection, signer = chain_flags.connection_and_signer(arguments)
    return open_through(connection), signer


def court_and_address_from(arguments: Namespace) -> tuple[CourtClient, str]:
    open_through = _opener(arguments)
    connection, address = chain_flags.connection_and_address(arguments)
    return open_through(connection), address


def party_from(arguments: Namespace, *, needs_escrow: bool = False) -> PartyClient:
    escrow = escrow_from(arguments) if needs_escrow else None
    court, signer = court_and_signer_from(arguments)
    return court.party(signer, escrow=escrow)


def escrow_from(arguments: Namespace) -> str:
    from triobol.court.escrow.deals import escrow_address

    return escrow_address(arguments.escrow, _location(arguments).record)


def _opener(arguments: Namespace) -> Callable[[Connection], CourtClient]:
    """The court's own flags are read at once, so that a mistake in them waits for no node."""
    from triobol.api.court import open_court

    return partial(
        open_court,
        court=_location(arguments),
        first_block=arguments.first_block,
        unverified=getattr(arguments, "unverified", False),
        ipfs_gateway=_gateway(arguments),
    )


def _location(arguments: Namespace) -> Location:
    from triobol.court.opening import locate

    named = arguments.court or os.environ.get("TRIOBOL_COURT")
    if not named:
        raise InputError("Name the court with --court or TRIOBOL_COURT: its address or its record.")
    return locate(named, "--court")


def _gateway(arguments: Namespace) -> str | None:
    from triobol.court.cases.gateway import checked_gateway

    if "ipfs_gateway" not in arguments:
        return None
    if arguments.ipfs_gateway is not None:
        return checked_gateway("--ipfs-gateway", arguments.ipfs_gateway)
    try:
        url = os.environ.get("IPFS_GATEWAY")
        return checked_gateway("IPFS_GATEWAY", url) if url else None
    except InputError as error:
        # Other programs read this variable too, and its form for them must not block a vote.
        warn(f"{error} It is not used.", TriobolWarning, stacklevel=1)
        return None
