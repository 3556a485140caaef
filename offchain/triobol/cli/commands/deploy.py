"""`triobol deploy`: audit tables, then put a court that enforces them on a chain."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from triobol.chain.networks import describe_chain
from triobol.chain.node import Node
from triobol.chain.signing import Signer
from triobol.chain.transactions.fees import gas_price
from triobol.chain.transactions.sending import Sender
from triobol.cli.commands.deploy_audit import audit_plan
from triobol.cli.commands.deploy_settings import add_settings_arguments, apply_settings
from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.cli.flags.population import add_population_arguments
from triobol.cli.render.deploy import Quote, print_deployed, print_plan, quote_document
from triobol.cli.render.dispute import say
from triobol.cli.render.output import notice, print_json
from triobol.court.deployment.plan import CourtPlan
from triobol.court.deployment.record import Record, default_path, write_compiler_input
from triobol.court.deployment.steps import Deployment
from triobol.errors import ChainError, InputError
from triobol.files.atomic import check_writable
from triobol.files.tables import read_table
from triobol.game.settlement import round_to_wei
from triobol.game.table import Table


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "tables",
        nargs="+",
        type=Path,
        metavar="TABLE",
        help="one for each round, for growing juries; a single table means no appeals",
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
    parser.add_argument("--dry-run", action="store_true", help="audit and price, but send nothing")
    parser.add_argument(
        "-y", "--yes", action="store_true", help="do not ask before spending on a public chain"
    )
    add_settings_arguments(parser)
    add_population_arguments(parser)
    chain_flags.add_connection_arguments(parser)
    chain_flags.add_signer_arguments(parser)
    parser.set_defaults(confirmations=None)  # so that the settings file can choose


def run(arguments: Namespace) -> int:
    apply_settings(arguments)
    tables = [read_table(path) for path in arguments.tables]
    plan = _plan(arguments, tables)
    node = chain_flags.node_from(arguments)
    sender, price = chain_flags.sender_from(arguments, node), gas_price(node)
    signer = None if arguments.dry_run else chain_flags.signer_from(arguments, node)
    deployer = signer.address if signer else chain_flags.account_if_named(arguments, node)
    findings = audit_plan(arguments, tables, plan, node, price)

    path = arguments.record or default_path(node.chain_id, deployer or "", plan)
    record = Record(
        chain_id=node.chain_id,
        deployer=deployer or "",
        plan=plan.describe(),
        unit_wei=arguments.unit,
        tables=[{**table.details, "name": table.name} for table in tables],
        findings=findings,
    )
    deployment = _resume(arguments, path, record, plan, node)
    missing = deployment.missing()
    gas = deployment.rehearse() if missing else {}
    quote = Quote({name: gas[name] for name in missing}, price, sender.fees().limit)
    print_plan(arguments, plan, node, quote)
    if signer is None:
        if deployer and (shortfall := quote.shortfall(node, deployer)):
            notice(str(shortfall))
        if arguments.json:
            document = {"address": None, "chain_id": node.chain_id, "dry_run": True}
            print_json(
                document | quote_document(quote) | {"findings": findings, "plan": record.plan}
            )
        say(arguments, "This was a dry run: nothing was sent.")
        return 0

    check_writable(path)
    if missing:
        if shortfall := quote.shortfall(node, signer.address):
            raise shortfall
        if not node.is_local:
            chain_flags.confirm(quote.question(node, signer.address), arguments)
    _deploy(deployment, record, path, sender, signer)
    if arguments.json:
        print_json({**record.describe(), "record": str(path)})
    else:
        print_deployed(record, path)
    return 0


def _plan(arguments: Namespace, tables: Sequence[Table]) -> CourtPlan:
    return CourtPlan(
        tables_wei=tuple(round_to_wei(table, arguments.unit) for table in tables),
        absence_penalty=arguments.absence_penalty,
        wait_period=arguments.wait_period,
        commit_period=arguments.commit_period,
        reveal_period=arguments.reveal_period,
        appeal_period=arguments.appeal_period,
        evidence_period=arguments.evidence_period,
        seed_delay=arguments.seed_delay,
        randomness=arguments.randomness,
    )


def _resume(
    arguments: Namespace, path: Path, record: Record, plan: CourtPlan, node: Node
) -> Deployment:
    """Carry on from the record at `path`, unless that would lose track of another court."""
    if not path.exists():
        return Deployment(plan, node, with_escrow=arguments.escrow)
    earlier = Record.read(path)
    for differs, what in (
        (earlier.chain_id != record.chain_id, f"on {describe_chain(earlier.chain_id)}"),
        (record.deployer not in ("", earlier.deployer), f"by {earlier.deployer}"),
        (earlier.plan != record.plan, "with other tables or settings"),
    ):
        if differs:
            raise InputError(f"{path} records a deployment {what}. Give --record another file.")
    deployment = Deployment(plan, node, earlier.parts, with_escrow=arguments.escrow)
    if earlier.court and not node.is_local and not deployment.has_court():
        raise ChainError(
            f"{path} records a court at {earlier.court.address}, but the node at {node} does not "
            "show this release's court there. To deploy a new one, give --record another file."
        )
    return deployment


def _deploy(
    deployment: Deployment, record: Record, path: Path, sender: Sender, signer: Signer
) -> None:
    record.parts = deployment.parts

    def store(name: str) -> None:
        record.write(path)
        part = deployment.parts[name]
        if part.transaction:
            notice(f"Deployed {name} at {part.address}, with {part.gas_used:,} gas.")

    deployment.run(sender, signer, store)
    deployment.read_back()
    write_compiler_input(path)
    record.complete = True
    record.write(path)
