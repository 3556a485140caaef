"""Amounts, times and a dispute's state in words, for errors, progress and every display alike."""

from triobol.amounts import format_ether
from triobol.chain.times import format_time
from triobol.court.views import REFUSAL, Dispute, Phase
from triobol.formatting import duration


def ether(wei: int) -> str:
    """Exact, since people act on these amounts."""
    return f"{format_ether(wei)} ether"


def moment(timestamp: int, now: int) -> str:
    """A time of the chain's, and how far that is from its latest block."""
    clock = format_time(timestamp)
    return f"{clock} (in {duration(timestamp - now)})" if timestamp > now else f"{clock} (past)"


def vote_words(vote: int) -> str:
    """Completes "your ..."."""
    return "refusal to rule" if vote == REFUSAL else f"vote for {vote}"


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


def describe_dispute(dispute: Dispute, now: int) -> str:
    return f"Dispute {dispute.id} {standing(dispute, now)}."
