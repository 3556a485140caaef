"""`triobol keeper`: draw juries, tally votes, pay jurors and deliver rulings."""

from argparse import ArgumentParser, Namespace
from typing import Any

from triobol.chain.transactions.transaction import MAX_TRANSACTION_GAS
from triobol.cli.commands.keeper_loop import add_loop_arguments, repeat
from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import court as court_flags
from triobol.cli.flags import values
from triobol.cli.render.dispute import (
    dispute_document,
    identifier,
    phase_name,
    receipt_document,
    say,
    standing,
)
from triobol.cli.render.output import notice, print_json
from triobol.court.client import Court
from triobol.court.keeper.duties import DEFAULT_DELIVERY_GAS, Keeper, Move
from triobol.errors import ChainError, InputError
from triobol.formatting import count


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "disputes",
        nargs="*",
        type=identifier,
        metavar="DISPUTE",
        help="look after these alone, and stop once they are closed (default: all, for ever)",
    )
    parser.add_argument("--once", action="store_true", help="do what is due now, then stop")
    parser.add_argument(
        "--skip-time",
        action="store_true",
        help="on a local chain: move the clock to the next deadline, do what is due, then stop",
    )
    parser.add_argument(
        "--delivery-gas",
        type=values.whole_number(21_000, MAX_TRANSACTION_GAS),
        default=DEFAULT_DELIVERY_GAS,
        metavar="GAS",
        help="the most to spend on handing one ruling to its contract (default: %(default)s)",
    )
    add_loop_arguments(parser)
    court_flags.add_court_arguments(parser)
    chain_flags.add_signer_arguments(parser)


def run(arguments: Namespace) -> int:
    court, _ = court_flags.open_court(arguments)
    node = court.node
    if arguments.skip_time and not node.is_local:
        raise InputError(f"--skip-time needs a local chain, and the node at {node} serves none.")
    only = sorted(set(arguments.disputes))
    court_flags.check_disputes(court, only)
    signer = chain_flags.signer_from(arguments, node)
    sender = chain_flags.sender_from(arguments, node)
    keeper = Keeper(court, sender, signer, only, arguments.delivery_gas)
    shift = _Shift(arguments, court, keeper)
    if arguments.once or arguments.skip_time:
        shift.work()
        if arguments.skip_time and keeper.skip_to_next_deadline():
            shift.work()
    else:
        notice(f"Keeping the court at {court.address} from {signer.address}. Ctrl-C stops.")
        repeat(arguments, node, shift.work)
    shift.report()
    return 0


class _Shift:
    """One run of the keeper, and what it has done."""

    def __init__(self, arguments: Namespace, court: Court, keeper: Keeper) -> None:
        self._arguments = arguments
        self._court = court
        self._keeper = keeper
        self._transactions: list[dict[str, Any]] = []
        self._undelivered: dict[int, str] = {}
        self._open = keeper.open_disputes()

    def work(self) -> bool:
        """True once there is no more to hope for from the disputes that were named."""
        for outcome in self._keeper.catch_up():
            if isinstance(outcome, Move):
                self._note(outcome)
            else:
                self._undelivered[outcome.dispute_id] = outcome.reason
                if not self._arguments.disputes:
                    notice(outcome.reason)
        self._open = self._keeper.open_disputes()
        self._undelivered = {
            each.id: self._undelivered[each.id]
            for each in self._open
            if each.id in self._undelivered
        }
        return bool(self._arguments.disputes) and len(self._open) == len(self._undelivered)

    def report(self) -> None:
        # Among all disputes, one contract that refuses its ruling is no failure of the keeper's.
        if self._arguments.disputes and self._undelivered:
            raise ChainError(" ".join(self._undelivered.values()))
        if not self._arguments.json:
            sent = count(len(self._transactions), "transaction")
            print(f"Sent {sent}. Still open: {count(len(self._open), 'dispute')}.")
            return
        undelivered = [{"dispute": key, "reason": why} for key, why in self._undelivered.items()]
        print_json(
            {
                "transactions": self._transactions,
                "open": [dispute_document(dispute) for dispute in self._open],
                "undelivered": undelivered,
            }
        )

    def _note(self, move: Move) -> None:
        dispute = move.dispute
        self._transactions.append(
            {"dispute": dispute.id, "phase": phase_name(dispute.phase)}
            | receipt_document(move.receipt)
        )
        now = self._court.node.head().timestamp
        say(self._arguments, f"Dispute {dispute.id} {standing(dispute, now)}.")
