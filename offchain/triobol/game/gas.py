"""What a juror pays the chain for one dispute: two transactions, her commit and her reveal.

Staking and withdrawing are left out, since one of each can serve any number of disputes. So is the
fee that a rollup adds for its data.
"""

from triobol.errors import InputError
from triobol.formatting import ether
from triobol.game.table import MAX_PAYMENT

# From receipts, rounded up. A test holds them to the court's current code.
COMMIT_GAS = 35_900
REVEAL_GAS = 39_000
# Refusals, and votes for choices above 2, are counted in storage of their own, which the first of
# them must open.
FURTHER_CHOICE_GAS = 5_000
FIRST_FURTHER_CHOICE_GAS = 22_100


def juror_gas(choices: int = 2) -> int:
    return COMMIT_GAS + REVEAL_GAS + (FURTHER_CHOICE_GAS if choices > 2 else 0)


def juror_gas_cost(unit_wei: int, gas_price_wei: int, choices: int = 2) -> float:
    """A commit and a reveal at this price, in units of effort."""
    cost = juror_gas(choices) * gas_price_wei / unit_wei
    if cost > MAX_PAYMENT:
        raise InputError(
            f"At a gas price of {ether(gas_price_wei)}, a vote costs {cost:.3g} units of effort, "
            "which is more than any table can pay. Check --gas-price and --unit."
        )
    return cost


def stated_gas_cost(
    gas_cost: float | None, unit_wei: int | None, gas_price_wei: int | None, choices: int = 2
) -> float | None:
    """The cost that a user gave, in units of effort or as a price. None if she gave neither."""
    if gas_price_wei is None:
        return gas_cost
    if gas_cost is not None:
        raise InputError(
            "--gas-cost and --gas-price both set what a juror spends on gas. Drop one."
        )
    if unit_wei is None:
        raise InputError(
            "A gas price needs the worth of a unit of effort. Give --unit as well, such as "
            "--unit 0.01ether, or give --gas-cost in units of effort."
        )
    return juror_gas_cost(unit_wei, gas_price_wei, choices)
