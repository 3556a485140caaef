"""`triobol dispute`: create, inspect and appeal disputes."""

from argparse import ArgumentParser, Namespace

from triobol.chain.rpc.records import Receipt
from triobol.cli.commands import dispute_reading
from triobol.cli.commands.escrow import add_escrow_argument, escrow_from
from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags.court import Session, add_action, check_disputes, open_session
from triobol.cli.render.dispute import conclude, dispute_document, ether, identifier, standing
from triobol.court.escrow.client import find_escrow
from triobol.court.events import DisputeCreation
from triobol.court.views import Phase
from triobol.errors import ChainError, InputError


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)

    create = add_action(actions, "create", "open a dispute, and pay its fee", _create)
    create.add_argument(
        "--deal",
        type=identifier,
        metavar="DEAL",
        help="take this deal of the example escrow to court (default: a dispute of your own)",
    )
    add_escrow_argument(create)
    _add_refundee(create)

    summary = "show a dispute's state, juries, votes and payments"
    show = add_action(actions, "show", summary, dispute_reading.show, with_account=False)
    show.add_argument("dispute", type=identifier, metavar="DISPUTE")

    summary = "list the court's disputes"
    every = add_action(actions, "list", summary, dispute_reading.list_disputes, with_account=False)
    every.add_argument("--open", action="store_true", help="leave out those that are closed")

    appeal = add_action(actions, "appeal", "pay for a new round before a larger jury", _appeal)
    appeal.add_argument("dispute", type=identifier, metavar="DISPUTE")
    _add_refundee(appeal)


def run(arguments: Namespace) -> int:
    return int(arguments.act(arguments))


def _add_refundee(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--refundee",
        type=chain_flags.address,
        metavar="ADDRESS",
        help="who may withdraw what is left of the fee (default: you)",
    )


def _create(arguments: Namespace) -> int:
    if arguments.escrow and arguments.deal is None:
        raise InputError("Name the escrow's deal with --deal.")
    session = open_session(arguments)
    court, signer = session.court, session.signer
    fee = court.arbitration_cost()
    if arguments.deal is None:
        transaction = court.create_dispute(signer, fee, arguments.refundee)
    else:
        _refuse_refundee(arguments)
        escrow = escrow_from(arguments, court, session.record)
        transaction = escrow.raise_dispute(signer, arguments.deal, fee)
    receipt = session.sender.send_unless_pending(transaction)
    [created] = court.events_in([receipt], DisputeCreation)
    return _conclude(arguments, session, created.dispute_id, fee, receipt)


def _appeal(arguments: Namespace) -> int:
    session = open_session(arguments)
    court, signer = session.court, session.signer
    check_disputes(court, [arguments.dispute])
    head = court.node.head()
    dispute = court.dispute(arguments.dispute, block=head.number)
    fee = court.appeal_cost(dispute.id, block=head.number)
    if fee is None or dispute.phase is not Phase.APPEAL:
        last = ", the last," * (fee is None and dispute.phase < Phase.DELIVERY)
        raise ChainError(
            f"Cannot appeal dispute {dispute.id}: it is in round {dispute.round}{last} and "
            f"{standing(dispute, head.timestamp)}."
        )
    if escrow := find_escrow(court.node, dispute.arbitrable):
        _refuse_refundee(arguments)
        transaction = escrow.appeal(signer, escrow.deal_of(dispute.id).id, fee)
    else:
        transaction = court.appeal(signer, dispute.id, fee, arguments.refundee)
    receipt = session.sender.send_unless_pending(transaction)
    return _conclude(arguments, session, dispute.id, fee, receipt)


def _refuse_refundee(arguments: Namespace) -> None:
    if arguments.refundee:
        raise InputError("The escrow has the refund go to whoever pays the fee. Drop --refundee.")


def _conclude(
    arguments: Namespace, session: Session, dispute_id: int, fee: int, receipt: Receipt
) -> int:
    court = session.court
    dispute = court.dispute(dispute_id)
    text = (
        f"Paid {ether(fee)} for a jury of {dispute.seats:,}. "
        f"Dispute {dispute.id} {standing(dispute, court.node.head().timestamp)}."
    )
    document = {**dispute_document(dispute), "fee_wei": str(fee), "refundee": dispute.refundee}
    return conclude(arguments, text, document, [receipt])
