"""Phrases that findings and reports share."""

import math
from collections.abc import Sequence

from triobol.formatting import number, percent
from triobol.simulate import Simulation


def gwei(wei: int) -> str:
    """A price of gas."""
    return f"{wei:,} wei" if 0 < wei < 10**6 else f"{number(wei / 10**9)} gwei"


def in_play(play: Simulation, share: float) -> str:
    """A share from repeated play. A sample with next to no exceptions does not prove them rare."""
    if play.runs is None or min(share, 1 - share) * play.runs >= 1:
        return percent(share)
    # At 95% confidence, from the count of exceptions rounded up.
    bound = math.ceil(1000 * (3 if share in (0, 1) else 4.75) / play.runs) / 1000
    return f"<{bound:.1%}" if share < 0.5 else f">{1 - bound:.1%}"


def last_verdicts(play: Simulation) -> str:
    """The share of the last round's verdicts that are right, with its error if it was sampled."""
    shown = in_play(play, play.final)
    if (interval := play.intervals.get("final")) is None or shown[0] in "<>":
        return shown
    error = 50 * float(interval.high - interval.low)
    return f"{shown} \N{PLUS-MINUS SIGN} {error:.1f}"


def prior_range(safe: tuple[float, float]) -> str:
    """Such as "0.384 to 0.616", as `--prior` takes them."""
    return " to ".join(f"{end:.9g}" for end in _rounded_inward(safe))


def share_of_cases(*shares: float) -> str:
    """Such as "80% of cases", or for a safe range "38.4% to 61.6% of cases"."""
    ends = _rounded_inward(shares) if len(shares) == 2 else shares
    return " to ".join(f"{100 * end:.7g}%" for end in ends) + " of cases"


def _rounded_inward(safe: Sequence[float]) -> tuple[float, float]:
    """So that both ends are safe as they are printed."""
    for decimals in range(3, 10):
        scale = 10**decimals
        low, high = math.ceil(safe[0] * scale - 1e-6), math.floor(safe[1] * scale + 1e-6)
        if low < high:
            break
    return low / scale, high / scale
