"""Amounts, times and strangers' text as the templates show them. `Markup.format` escapes."""

import re
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from triobol import formatting
from triobol.amounts import format_ether
from triobol.chain.times import format_time
from triobol.court.juror.seats import Duty
from triobol.court.views import Dispute, Phase
from triobol.text import printable

DIGITS = 5
STAGES = ("Jury", "Commit", "Reveal", "Ruling")

# Line breaks and tabs, and the joiners and marks without which some scripts cannot be written.
_HARMLESS = re.compile("([\n\t\u200c-\u200f])")
_UNITS = ((86_400, "day"), (3_600, "hour"), (60, "minute"))
_PHASES = {
    Phase.QUEUED: (0, "In line for a jury"),
    Phase.AWAITING_JURORS: (0, "Needs more jurors"),
    Phase.DRAWING: (0, "Drawing its jury"),
    Phase.COMMIT: (1, "Taking votes"),
    Phase.REVEAL: (2, "Revealing votes"),
    Phase.PAYMENT: (3, "Paying its jury"),
    Phase.COIN_TOSS: (3, "Breaking a tie"),
    Phase.APPEAL: (3, "Open to appeal"),
    Phase.DELIVERY: (4, "Decided"),
    Phase.CLOSED: (4, "Closed"),
}


def visible(text: str) -> str:
    """The text with control codes and direction overrides written out."""
    parts = _HARMLESS.split(text)
    return "".join(part if index % 2 else printable(part) for index, part in enumerate(parts))


def ether(wei: int, signed: bool = False, unit: bool = True) -> Markup:
    """Rounded, with the exact amount as its tooltip."""
    sign = "\N{MINUS SIGN}" if wei < 0 else "+" * (signed and wei > 0)
    shown = f"{sign}{format_ether(abs(wei), DIGITS)}{' ether' * unit}"
    tone = "" if not (signed and wei) else " loss" if wei < 0 else " gain"
    template = Markup('<data class="amount{}" value="{}" title="{} ether">{}</data>')
    return template.format(tone, wei, format_ether(wei), shown)


def time(timestamp: int) -> Markup:
    """In UTC. The browser rewrites it in the reader's time zone."""
    exact = datetime.fromtimestamp(timestamp, UTC).isoformat()
    return Markup('<time datetime="{}">{}</time>').format(exact, format_time(timestamp))


def time_left(seconds: int) -> str:
    """Rounded down, so that it never promises time that she does not have."""
    for (length, noun), (shorter, finer) in pairwise(_UNITS):
        if seconds >= length:
            whole, rest = seconds // length, seconds % length // shorter
            parts = [formatting.count(whole, noun), *[formatting.count(rest, finer)] * bool(rest)]
            return f"{' '.join(parts)} left"
    if seconds >= 60:
        return f"{formatting.count(seconds // 60, 'minute')} left"
    return f"{formatting.count(seconds, 'second')} left" if seconds > 0 else "time is up"


def short(address: str) -> str:
    return f"{address[:6]}…{address[-4:]}"


def stage(dispute: Dispute) -> int:
    """Its place in `STAGES`, or past them once it is final."""
    return _PHASES[dispute.phase][0]


def status(dispute: Dispute) -> str:
    is_over = dispute.phase is Phase.REVEAL and dispute.due
    return "Ready to count" if is_over else _PHASES[dispute.phase][1]


def configure(environment: Environment) -> None:
    def finalize(value: Any) -> Any:
        return visible(value) if type(value) is str else value

    # Every value passes through here, so that no template can forget it.
    environment.finalize = finalize
    environment.undefined = StrictUndefined
    environment.trim_blocks = environment.lstrip_blocks = True
    filters = (ether, time, time_left, short, stage, status, format_ether)
    filters_of_text = (formatting.count, formatting.duration, formatting.hearing)
    environment.filters |= {each.__name__: each for each in (*filters, *filters_of_text)}
    environment.globals |= {"Duty": Duty, "Phase": Phase, "STAGES": STAGES}
