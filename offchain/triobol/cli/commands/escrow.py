"""`triobol escrow`: deals in the example escrow. `triobol dispute` takes them to court."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from typing import Any

from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.cli.flags.court import Session, add_action, open_court, open_session, with_first_block
from triobol.cli.render.dispute import conclude, ether, identifier
from triobol.cli.render.output import print_json
from triobol.court.client import Court
from triobol.court.deployment.record import Record
from triobol.court.deployment.verification import check_code
from triobol.court.escrow.client import RULINGS, Escrow, Exhibit
from triobol.court.escrow.views import Deal, DealStatus
from triobol.errors import InputError
from triobol.text import printable

LONGEST_URI = 4096


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)

    opening = add_action(actions, "open", "put ether in escrow for a payee", _open)
    opening.add_argument("payee", type=chain_flags.address, metavar="PAYEE")
    opening.add_argument("amount", type=values.positive_amount, metavar="AMOUNT")
    opening.add_argument(
        "--agreement", type=_uri, default="", metavar="URI", help="its ERC-1497 meta-evidence"
    )
    show = add_action(actions, "show", "show a deal and its evidence", _show, with_account=False)
    concede = add_action(actions, "concede", "give a deal's ether up to the other party", _concede)
    evidence = add_action(actions, "evidence", "show the jurors a piece of evidence", _evidence)
    withdraw = add_action(actions, "withdraw", "collect what settled deals gave you", _withdraw)
    for action in (show, concede, evidence):
        action.add_argument("deal", type=identifier, metavar="DEAL")
    evidence.add_argument("uri", type=_uri, metavar="URI")
    for action in (opening, show, concede, evidence, withdraw):
        add_escrow_argument(action)


def run(arguments: Namespace) -> int:
    return int(arguments.act(arguments))


def add_escrow_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--escrow",
        type=chain_flags.address,
        metavar="ADDRESS",
        help="the example escrow (default: the one in the court's record)",
    )


def escrow_from(arguments: Namespace, court: Court, record: Record | None) -> Escrow:
    address = arguments.escrow or (record and record.escrow and record.escrow.address)
    if not address:
        raise InputError(
            "Name the escrow with --escrow, or give --court the record of a `triobol deploy "
            "--escrow`."
        )
    check_code(court.node, address, "Escrow")
    escrow = Escrow(court.node, address)
    if (arbitrator := escrow.arbitrator()) != court.address:
        raise InputError(f"The escrow at {address} answers to another court, {arbitrator}.")
    deal = getattr(arguments, "deal", None)
    if deal is not None and deal >= escrow.deal_count():
        raise InputError(f"The escrow has no deal {deal}.")
    return escrow


def deal_document(deal: Deal) -> dict[str, Any]:
    return {
        "deal": deal.id,
        "payer": deal.payer,
        "payee": deal.payee,
        "amount_wei": str(deal.amount),
        "status": deal.status.name.lower(),
        "dispute": deal.dispute_id if deal.status is DealStatus.DISPUTED else None,
    }


def case_document(deal: Deal, exhibits: Sequence[Exhibit]) -> dict[str, Any]:
    return {
        **deal_document(deal),
        "agreement": next((each.uri for each in exhibits if each.party is None), None),
        "evidence": [{"party": each.party, "uri": each.uri} for each in exhibits if each.party],
    }


def print_case(deal: Deal, exhibits: Sequence[Exhibit]) -> None:
    status = deal.status.name.lower()
    if deal.status is DealStatus.DISPUTED:
        status = f"in dispute {deal.dispute_id}, where 1 {RULINGS[1]} and 2 {RULINGS[2]}"
    print(f"Deal {deal.id}, of {ether(deal.amount)}, is {status}.")
    labels = {None: "agreement", deal.payer: "payer's evidence", deal.payee: "payee's evidence"}
    facts = [("payer", deal.payer), ("payee", deal.payee)]
    for label, fact in facts + [(labels[each.party], each.uri) for each in exhibits if each.uri]:
        print(f"  {label:<18}{printable(fact[:LONGEST_URI])}")


def _uri(text: str) -> str:
    if len(text) > LONGEST_URI or not text.isprintable():
        raise ArgumentTypeError(f"must be a URI of at most {LONGEST_URI:,} printable characters")
    return text


def _session(arguments: Namespace) -> tuple[Session, Escrow]:
    session = open_session(arguments)
    return session, escrow_from(arguments, session.court, session.record)


def _open(arguments: Namespace) -> int:
    session, escrow = _session(arguments)
    opening = escrow.open(session.signer, arguments.payee, arguments.amount, arguments.agreement)
    receipt = session.sender.send_unless_pending(opening)
    deal = escrow.deal(escrow.opened_deal(receipt))
    text = f"Deal {deal.id} holds {ether(deal.amount)} for {deal.payee}."
    return conclude(arguments, text, deal_document(deal), [receipt])


def _show(arguments: Namespace) -> int:
    court, record = open_court(arguments)
    escrow = escrow_from(arguments, court, record)
    deal = escrow.deal(arguments.deal)
    exhibits = escrow.exhibits(deal.id, with_first_block(court).first_block)
    if arguments.json:
        print_json(case_document(deal, exhibits))
    else:
        print_case(deal, exhibits)
    return 0


def _concede(arguments: Namespace) -> int:
    session, escrow = _session(arguments)
    receipt = session.sender.send_unless_pending(escrow.concede(session.signer, arguments.deal))
    deal = escrow.deal(arguments.deal)
    other = deal.payee if session.signer.address == deal.payer else deal.payer
    text = f"Deal {deal.id} is settled, and {other} can withdraw its {ether(deal.amount)}."
    return conclude(arguments, text, deal_document(deal), [receipt])


def _evidence(arguments: Namespace) -> int:
    session, escrow = _session(arguments)
    submission = escrow.submit_evidence(session.signer, arguments.deal, arguments.uri)
    receipt = session.sender.send_unless_pending(submission)
    deal = escrow.deal(arguments.deal)
    text = f"The jurors of dispute {deal.dispute_id} can see your evidence."
    return conclude(arguments, text, deal_document(deal), [receipt])


def _withdraw(arguments: Namespace) -> int:
    session, escrow = _session(arguments)
    signer = session.signer
    receipts = session.send_needed(
        lambda block: (
            escrow.withdraw(signer) if escrow.balance(signer.address, block=block) else None
        )
    )
    amount = escrow.withdrawn(receipts)
    text = f"Withdrew {ether(amount)}." if amount else "There is nothing to withdraw."
    return conclude(arguments, text, {"withdrawn_wei": str(amount)}, receipts)
