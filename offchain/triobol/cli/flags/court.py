"""`--court`, and the flags that the commands which work in a court share.

The analysis commands take `--court` too, so web3 is imported only on use.
"""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace, _SubParsersAction
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.errors import InputError

if TYPE_CHECKING:
    from triobol.api.court import CourtClient, PartyClient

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
            help="go on even if the court's code is not this release's build",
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


def court_from(arguments: Namespace) -> CourtClient:
    from triobol.api.court import open_court
    from triobol.court.opening import locate

    named = arguments.court or os.environ.get("TRIOBOL_COURT")
    if not named:
        raise InputError("Name the court with --court or TRIOBOL_COURT: its address or its record.")
    location = locate(named, "--court")  # First, so that a mistake here waits for no node.
    return open_court(
        chain_flags.connection_from(arguments),
        location,
        first_block=arguments.first_block,
        unverified=getattr(arguments, "unverified", False),
    )


def party_from(arguments: Namespace) -> PartyClient:
    court = court_from(arguments)
    signer = chain_flags.signer_from(arguments, court.connection.node)
    return court.party(signer, escrow=getattr(arguments, "escrow", None))
