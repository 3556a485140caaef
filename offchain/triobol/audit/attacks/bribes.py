"""What it costs to buy a verdict. The briber names a label, and can see each revealed vote."""

from dataclasses import dataclass

import numpy as np

from triobol.game.mixed_equilibria import MixedEquilibrium
from triobol.game.table import Table


@dataclass(frozen=True)
class Bribes:
    """Prices in units of effort. An offer must exceed them, by any amount."""

    seats: int
    """The smallest majority."""
    tempting: float
    """A seat's price if she expects honest play: above it, she votes the label and does no work."""
    certain: float
    """A seat's price whatever she expects: above it, the label is her best vote in every tally."""
    p_plus_epsilon_budget: float
    """The most that the briber can owe for promising the label's voters the other side's pay."""
    p_plus_epsilon_cost: float
    """What that promise costs when it works, and all vote for the label."""


def price_bribes(table: Table, settled: MixedEquilibrium | None) -> Bribes:
    majority = table.jurors // 2 + 1
    # With k votes for the label, each voter has k - 1 allies and is short by -d(k - 1).
    top_ups = np.maximum(-table.differences, 0.0)
    payouts = top_ups * np.arange(1, table.jurors + 1)
    return Bribes(
        seats=majority,
        tempting=0.0 if settled is None else _tempting_price(settled, majority),
        certain=float(top_ups.max()),
        p_plus_epsilon_budget=float(payouts.max()),
        p_plus_epsilon_cost=float(payouts[-1]),
    )


def _tempting_price(settled: MixedEquilibrium, majority: int) -> float:
    # A blind vote is paid as a coin toss is. Honest work meets the label half the time anyway,
    # so only half of the bribe has to outweigh what the work earns.
    surpluses = [
        (play.plain_accuracy - 0.5) * play.incentive - play.effort for play in settled.plays
    ]
    by_seat = np.sort(np.repeat(surpluses, [play.group.seats for play in settled.plays]))
    return max(0.0, 2 * float(by_seat[majority - 1]))
