"""Flags that the chain commands share, under Foundry's names.

`audit`, `calibrate` and `backtest` take some of them too, so web3 is imported only on use.
"""

from __future__ import annotations

import getpass
import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from triobol.chain.networks import parse_chain
from triobol.cli.flags import values
from triobol.cli.render.output import notice
from triobol.errors import InputError

if TYPE_CHECKING:
    from triobol.chain.connection import Connection
    from triobol.chain.node import Node
    from triobol.chain.signing import Signer

SIGNER_VARIABLES = {
    "private_key": "ETH_PRIVATE_KEY",
    "keystore": "ETH_KEYSTORE",
    "account": "ETH_KEYSTORE_ACCOUNT",
}
seconds = values.number(0, 1e7, exclusive=True)
confirmations = values.whole_number(1, 1000)


def address(text: str) -> str:
    from triobol.chain.addresses import parse_address

    try:
        return parse_address(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def chain(text: str) -> int:
    try:
        return parse_chain(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def add_connection_arguments(parser: ArgumentParser) -> None:
    """The flags that `connection_from` reads. `rpc_url` is a list, or None without the flag."""
    group = parser.add_argument_group("node")
    group.add_argument(
        "--rpc-url",
        action="append",
        metavar="URL",
        help="the node's HTTP address; repeat it, and the next takes over when one fails "
        "[ETH_RPC_URL]",
    )
    group.add_argument(
        "--chain", type=chain, metavar="NAME|ID", help="refuse a node that serves another chain"
    )
    group.add_argument(
        "--rpc-timeout",
        type=seconds,
        default=45.0,
        metavar="SECONDS",
        help="how long to keep asking a failing node (default: %(default)g)",
    )


def add_signer_arguments(parser: ArgumentParser) -> None:
    """The flags that `signer_from` and `connection_from` read."""
    group = parser.add_argument_group("account")
    one = group.add_mutually_exclusive_group()
    one.add_argument(
        "--private-key", metavar="KEY", help="your key, in hexadecimal [ETH_PRIVATE_KEY]"
    )
    one.add_argument(
        "--keystore", metavar="FILE", help="a file that holds your encrypted key [ETH_KEYSTORE]"
    )
    one.add_argument(
        "--account",
        metavar="NAME",
        help="a keystore in ~/.foundry/keystores [ETH_KEYSTORE_ACCOUNT]",
    )
    one.add_argument(
        "--unlocked", action="store_true", help="let the node sign, with a key that it holds"
    )
    group.add_argument(
        "--password-file",
        metavar="FILE",
        help="a file with the keystore's password; without it you are asked [ETH_PASSWORD]",
    )
    group.add_argument(
        "--from",
        dest="sender",
        type=address,
        metavar="ADDRESS",
        help="the account's address (default with --unlocked: the node's first) [ETH_FROM]",
    )
    group = parser.add_argument_group("transactions")
    group.add_argument(
        "--confirmations",
        type=confirmations,
        default=1,
        metavar="N",
        help="how many blocks to wait for, counting the transaction's own (default: 1)",
    )
    group.add_argument(
        "--gas-price",
        type=values.positive_amount,
        metavar="AMOUNT",
        help="the most to pay for a unit of gas, such as 20gwei (default: follow the market)",
    )
    group.add_argument(
        "--timeout",
        type=seconds,
        default=600.0,
        metavar="SECONDS",
        help="how long to wait for a transaction to be mined (default: %(default)g)",
    )


def connection_from(arguments: Namespace) -> Connection:
    from triobol.api.connection import connect

    # A command that only reads has no flags for sending, and its --gas-price means something else.
    sends = "confirmations" in arguments
    return connect(
        _urls(arguments),
        chain_id=arguments.chain,
        rpc_timeout=arguments.rpc_timeout,
        confirmations=arguments.confirmations if sends else None,
        timeout=arguments.timeout if sends else None,
        gas_price=arguments.gas_price if sends else None,
        notify=notice,
    )


def connection_and_signer(arguments: Namespace) -> tuple[Connection, Signer]:
    """A bad key or password is refused before any node is asked."""
    _urls(arguments)
    if arguments.unlocked:
        _named_address(arguments)
    key = None if arguments.unlocked else _key_signer(arguments)
    connection = connection_from(arguments)
    return connection, key or signer_from(arguments, connection.node)


def connection_and_address(arguments: Namespace) -> tuple[Connection, str]:
    """As `connection_and_signer`, for a command that signs nothing: `--from` is enough."""
    if address := arguments.sender or (not _key_sources(arguments) and _named_address(arguments)):
        return connection_from(arguments), address
    connection, signer = connection_and_signer(arguments)
    return connection, signer.address


def is_account_named(arguments: Namespace) -> bool:
    return bool(arguments.unlocked or _key_sources(arguments) or _named_address(arguments))


def signer_from(arguments: Namespace, node: Node) -> Signer:
    if arguments.unlocked:
        return _unlocked_signer(node, _named_address(arguments))
    return _key_signer(arguments)


def _urls(arguments: Namespace) -> list[str]:
    from triobol.chain.rpc.endpoint import Endpoint

    named = [url for url in arguments.rpc_url or () if url] or [os.environ.get("ETH_RPC_URL", "")]
    if not named[0]:
        raise InputError(
            "Name the node with --rpc-url or ETH_RPC_URL, such as http://127.0.0.1:8545."
        )
    return list(dict.fromkeys(Endpoint(url).url for url in named))


def _key_signer(arguments: Namespace) -> Signer:
    from triobol.chain import keys

    kind, value = _key_source(arguments)
    if kind == "private_key":
        signer = keys.signer_from_hex(value)
    else:
        path = Path(value) if kind == "keystore" else keys.account_path(value)
        signer = keys.signer_from_keystore(path, lambda: _passwords(arguments, path))
    if arguments.sender not in (None, signer.address):
        raise InputError(f"The key is that of {signer.address}, but --from is {arguments.sender}.")
    return signer


def confirm(question: str, arguments: Namespace) -> None:
    """Go on only if the user agrees, or has done so beforehand with `--yes`."""
    if arguments.yes:
        return
    if not sys.stdin or not sys.stdin.isatty():
        raise InputError(f"{question} There is no terminal to answer on: pass --yes to agree.")
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise InputError("Declined. Nothing was sent.")


def _key_sources(arguments: Namespace) -> dict[str, str]:
    """A flag overrides every variable."""
    flags = {kind: getattr(arguments, kind) for kind in SIGNER_VARIABLES}
    variables = {kind: os.environ.get(name) for kind, name in SIGNER_VARIABLES.items()}
    # An empty flag, as from an unset shell variable, must not fall back on some other key.
    return {kind: value for kind, value in flags.items() if value is not None} or {
        kind: value for kind, value in variables.items() if value
    }


def _key_source(arguments: Namespace) -> tuple[str, str]:
    sources = _key_sources(arguments)
    if not sources:
        raise InputError(
            "Name the account with --keystore, --account, --private-key or --unlocked."
        )
    if len(sources) > 1:
        names = " and ".join(SIGNER_VARIABLES[kind] for kind in sources)
        raise InputError(f"{names} each name an account. Keep one, or choose with a flag.")
    return sources.popitem()


def _named_address(arguments: Namespace) -> str | None:
    from triobol.chain.addresses import checked_address

    text = arguments.sender or os.environ.get("ETH_FROM")
    return checked_address("ETH_FROM", text) if text else None


def _unlocked_signer(node: Node, named: str | None) -> Signer:
    from triobol.chain.signing import UnlockedSigner

    accounts = [named] if named else node.rpc.request("eth_accounts")
    if not accounts:
        raise InputError(f"The node at {node} has no unlocked account. Use --keystore.")
    return UnlockedSigner(node, accounts[0])


def _passwords(arguments: Namespace, keystore: Path) -> list[str]:
    from triobol.chain.keys import read_passwords

    if file := arguments.password_file or os.environ.get("ETH_PASSWORD"):
        return read_passwords(Path(file))
    if not sys.stdin or not sys.stdin.isatty():
        raise InputError(f"Give the password of {keystore} with --password-file or ETH_PASSWORD.")
    try:
        return [getpass.getpass(f"Password for {keystore.name}: ")]
    except EOFError:
        raise InputError("No password was given.") from None
