"""Disputes, times and transactions, for a person and as JSON. The chain commands share these."""

from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from triobol.amounts import format_ether
from triobol.chain.rpc.records import Receipt
from triobol.chain.times import format_time
from triobol.cli.flags import values
from triobol.cli.render.output import notice, print_json
from triobol.court.views import Dispute, Phase
from triobol.formatting import duration
from triobol.text import printable

identifier = values.whole_number(0, 2**64 - 1)


def ether(wei: int) -> str:
    """Exact, since people act on these amounts."""
    return f"{format_ether(wei)} ether"


def moment(timestamp: int, now: int) -> str:
    """A time of the chain's, and how far that is from its latest block."""
    clock = format_time(timestamp)
    return f"{clock} (in {duration(timestamp - now)})" if timestamp > now else f"{clock} (past)"


def phase_name(phase: Phase) -> str:
    return phase.name.lower().replace("_", "-")


def standing(dispute: Dispute, now: int) -> str:
    """Completes "Dispute 3 ..."."""
    until = moment(dispute.deadline, now)
    ruling = f"ruling {dispute.ruling}" + " (no decision)" * (dispute.ruling == 0)
    done = f"{dispute.seats_done:,} of {dispute.seats:,}"
    return {
        Phase.QUEUED: "is in line for a jury",
        Phase.AWAITING_JURORS: f"waits for more jurors to stake, until {until}",
        Phase.DRAWING: f"is drawing its jury, with {done} seats filled",
        Phase.COMMIT: f"takes commitments until {until}",
        Phase.REVEAL: f"takes reveals until {until}",
        Phase.PAYMENT: f"is paying its jury, with {done} seats paid",
        Phase.COIN_TOSS: "is tied, and waits for a coin toss",
        Phase.APPEAL: f"has {ruling}, open to appeal until {until}",
        Phase.DELIVERY: f"has the final {ruling}, not yet delivered",
        Phase.CLOSED: f"is closed, with {ruling}",
    }[dispute.phase]


def dispute_document(dispute: Dispute) -> dict[str, Any]:
    return {
        "dispute": dispute.id,
        "arbitrable": dispute.arbitrable,
        "phase": phase_name(dispute.phase),
        "due": dispute.due,
        "round": dispute.round,
        "jurors": dispute.seats,
        "ruling": dispute.ruling,
        "final": dispute.phase >= Phase.DELIVERY,
        "deadline": dispute.deadline or None,
        "reveal_deadline": dispute.reveal_deadline or None,
    }


def receipt_document(receipt: Receipt) -> dict[str, Any]:
    return {
        "hash": receipt.transaction_hash,
        "block": receipt.block_number,
        "gas_used": receipt.gas_used,
    }


def say(arguments: Namespace, text: str) -> None:
    """A line of the result, which is only progress when the result is JSON."""
    if arguments.json:
        notice(text)
    else:
        print(printable(text), flush=True)


def conclude(
    arguments: Namespace, text: str, document: dict[str, Any], receipts: Iterable[Receipt]
) -> int:
    """Report a command that sends transactions. It may have found none to be needed."""
    transactions = [receipt_document(receipt) for receipt in receipts]
    if arguments.json:
        print_json({**document, "transactions": transactions})
    else:
        for transaction in transactions:
            notice(f"Transaction {transaction['hash']}, {transaction['gas_used']:,} gas.")
        say(arguments, text)
    return 0
