"""What it costs to buy a verdict. The briber names a choice, and can see each revealed vote."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from triobol.game.arrays import Floats
from triobol.game.difficulty import case_accuracy
from triobol.game.mixed_equilibria import GroupPlay, MixedEquilibrium
from triobol.game.population import Population
from triobol.game.response import work_surplus
from triobol.game.table import Table


@dataclass(frozen=True)
class Bribes:
    """Prices in units of effort. An offer must exceed them, by any amount.

    Three are None where they are not known: with over two choices, if pay falls as a side grows.
    """

    seats: int
    """The smallest majority."""
    tempting: float
    """A seat's price if she expects honest play: above it, she votes as told and does no work."""
    certain: float | None
    """A seat's price whatever she expects: above it, the choice is her best vote in every tally."""
    p_plus_epsilon_budget: float | None
    """The most that the briber can owe for promising his voters the best other vote's pay."""
    p_plus_epsilon_cost: float | None
    """What that promise costs when it works, and all vote as told."""


def price_bribes(
    table: Table, population: Population, settled: MixedEquilibrium | None, unread: Floats
) -> tuple[Bribes, ...]:
    """For each choice. `unread` is each group's pay for voting each choice unread, at `settled`."""
    majority = table.jurors // 2 + 1
    # Pay that never falls is worst for the briber when all other votes go to one rival. So the
    # two-way splits hold the worst tally, as they do for any table if there are two choices.
    known = population.choices == 2 or table.is_monotone
    rows, prices = table.rows(population.choices), []
    for choice, own in enumerate(rows):
        top_ups = np.maximum(np.delete(rows, choice, axis=0).max(axis=0)[::-1] - own, 0.0)
        payouts = top_ups * np.arange(1, table.jurors + 1)
        tempting = 0.0
        if settled is not None:
            by_group = [
                _tempting_price(play, population, pay, choice)
                for play, pay in zip(settled.plays, unread, strict=True)
            ]
            by_seat = np.repeat(by_group, [play.group.seats for play in settled.plays])
            tempting = float(np.sort(by_seat)[majority - 1])
        worst = (top_ups.max(), payouts.max(), payouts[-1])
        prices.append(Bribes(majority, tempting, *(float(x) if known else None for x in worst)))
    return tuple(prices)


def cheapest(by_choice: Sequence[Bribes]) -> Bribes:
    """Each price at its lowest, whichever choice that is for."""

    def lowest(name: str) -> float | None:
        prices: list[float | None] = [getattr(each, name) for each in by_choice]
        return min((price for price in prices if price is not None), default=None)

    return Bribes(
        by_choice[0].seats,
        min(each.tempting for each in by_choice),
        *map(lowest, ("certain", "p_plus_epsilon_budget", "p_plus_epsilon_cost")),
    )


def _tempting_price(play: GroupPlay, population: Population, unread: Floats, choice: int) -> float:
    """The least bribe at which voting for `choice` unread beats work and every other choice.

    A juror who works collects the bribe too, whenever her vote goes that way. Effort makes that
    likelier for a common choice and less likely for a rare one, so she adjusts it.
    """
    choices, function = population.choices, play.group.effort_function
    reach = float(case_accuracy(1.0, population.difficulty.mean, choices)) - 1 / choices
    pull = 2 * reach * (choices * population.shares[choice] - 1) / (choices - 1)
    idle = play.expected_payment - (play.plain_accuracy - 0.5) * play.incentive

    def advantage(bribe: float) -> float:
        prize = max(play.incentive + bribe * pull, 0.0)
        surplus = float(work_surplus(function, prize, function.best_effort(prize)))
        return float(unread[choice] + bribe - (idle + bribe / choices + surplus))

    least = float(unread.max() - unread[choice])
    if advantage(least) >= 0:
        return least
    # Each unit of bribe adds at least this much to the advantage.
    rate = 1 - 1 / choices - max(pull, 0.0) / 2
    enough = least - 2 * advantage(least) / rate
    if advantage(enough) <= 0:
        # The advantage is lost in rounding.
        return least
    return float(brentq(advantage, least, enough, xtol=1e-12 * enough))
