"""`triobol deploy`: audit tables, then put a court that enforces them on a chain."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from functools import cache, partial
from pathlib import Path

from triobol.api.connection import AccountLike, Connection
from triobol.api.deploy import Quote, deploy_court
from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.cli.flags.population import add_population_arguments, population_values
from triobol.cli.render.deploy import print_audit, print_deployment, print_quote
from triobol.court.deployment.settings import check_setting
from triobol.errors import InputError

_SETTINGS = {
    "unit": ("AMOUNT", "what one unit of a juror's effort is worth, such as 0.01ether"),
    "absence_penalty": (
        "AMOUNT",
        "what a juror who does not vote loses on top of the table's worst loss, such as "
        "0.02ether or 2units (default: 1unit)",
    ),
    "wait_period": ("TIME", "how long a hearing waits for enough jurors (default: 1d)"),
    "commit_period": ("TIME", "how long jurors have to cast their hidden votes (default: 1d)"),
    "reveal_period": ("TIME", "how long jurors have to reveal their votes (default: 1d)"),
    "appeal_period": ("TIME", "how long the parties have to appeal (default: 1d)"),
    "evidence_period": (
        "TIME",
        "how much of the commit period runs even if every juror has voted (default: 0)",
    ),
    "seed_delay": (
        "BLOCKS",
        "how many blocks pass before the one whose hash draws the jury (default: 4)",
    ),
    "randomness": (
        "SOURCE",
        "what juries are drawn with: blockhash, drand, or the address of an IRandomness contract "
        "(default: blockhash)",
    ),
    "drand_delay": ("TIME", "how far ahead the drand round that draws a jury is (default: 60s)"),
    "beneficiary": (
        "ADDRESS",
        "who gets refunds that have no owner, and what a jury loses beyond its pay "
        "(default: the deployer)",
    ),
    "refusal_pay": (
        "AMOUNT",
        "the most that a juror is paid for refusing to rule, such as 0.5units (default: 0)",
    ),
    "keeper_pay": (
        "AMOUNT",
        "what a keeper earns for drawing a seat, and again for paying it (default: 0)",
    ),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "tables",
        nargs="+",
        type=Path,
        metavar="TABLE",
        help="the table for the first hearing, then one with a larger jury for each appeal",
    )
    parser.add_argument("--escrow", action="store_true", help="also deploy the example escrow")
    parser.add_argument(
        "--record",
        type=values.output_file,
        metavar="FILE",
        help="the deployment record to write, or to carry on from (default: in deployments/)",
    )
    parser.add_argument(
        "--target",
        type=values.accuracy,
        metavar="X",
        help="the vote accuracy to audit for (default: the one in each table's file)",
    )
    parser.add_argument("--force", action="store_true", help="deploy despite the audit's errors")
    parser.add_argument(
        "--dry-run", action="store_true", help="audit the court and show its cost, but send nothing"
    )
    parser.add_argument(
        "-y", "--yes", action="store_true", help="do not ask before spending on a public chain"
    )
    group = parser.add_argument_group(
        "court settings", "None can be changed after deployment. A flag overrides the file."
    )
    group.add_argument(
        "--settings", type=Path, metavar="FILE", help="a TOML file, such as deploy/sepolia.toml"
    )
    for name, (metavar, summary) in _SETTINGS.items():
        flag = f"--{name.replace('_', '-')}"
        group.add_argument(flag, type=partial(_setting, name), metavar=metavar, help=summary)
    add_population_arguments(parser)
    chain_flags.add_connection_arguments(parser)
    chain_flags.add_signer_arguments(parser)
    parser.set_defaults(confirmations=None)  # so that the settings file can choose


def run(arguments: Namespace) -> int:
    def confirm(quote: Quote) -> bool:
        chain_flags.confirm(quote.question, arguments)
        return True

    @cache
    def opened() -> tuple[Connection, AccountLike]:
        if arguments.dry_run:
            return chain_flags.connection_and_address(arguments)
        return chain_flags.connection_and_signer(arguments)

    is_anonymous = arguments.dry_run and not chain_flags.is_account_named(arguments)
    deployment = deploy_court(
        arguments.tables,
        lambda: chain_flags.connection_from(arguments) if is_anonymous else opened()[0],
        None if is_anonymous else lambda: opened()[1],
        settings=arguments.settings,
        **{name: getattr(arguments, name) for name in _SETTINGS},
        chain_id=arguments.chain,
        confirmations=arguments.confirmations,
        escrow=arguments.escrow,
        record=arguments.record,
        target=arguments.target,
        initial_effort=arguments.initial_effort,
        **population_values(arguments),
        force=arguments.force,
        dry_run=arguments.dry_run,
        confirm=confirm,
        on_audit=print_audit,
        on_quote=partial(print_quote, as_json=arguments.json),
    )
    print_deployment(deployment, as_json=arguments.json)
    return 0


def _setting(name: str, text: str) -> str:
    """The text itself, checked here so that a mistake is reported with its flag."""
    try:
        check_setting(name, text)
    except InputError as error:
        raise ArgumentTypeError(str(error).removeprefix(name).lstrip(": ")) from None
    return text
