"""What a deployment will cost, and what it made."""

from argparse import Namespace
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from triobol.chain.networks import describe_chain
from triobol.chain.node import Node
from triobol.chain.transactions.sending import InsufficientFundsError, gas_limit
from triobol.cli.render.dispute import say
from triobol.cli.render.output import console, grid
from triobol.court.deployment.plan import CourtPlan
from triobol.court.deployment.record import Record, compiler_input_path
from triobol.formatting import duration, ether
from triobol.game.settlement import fee_wei, worst_loss_wei
from triobol.text import printable

GWEI = 10**9


@dataclass(frozen=True, slots=True)
class Quote:
    """The gas of each contract that is still to be deployed, and prices of gas in wei."""

    gas: Mapping[str, int]
    gas_price: int
    highest_price: int

    @property
    def total_gas(self) -> int:
        return sum(self.gas.values())

    @property
    def cost(self) -> int:
        return self.total_gas * self.gas_price

    def shortfall(self, node: Node, deployer: str) -> InsufficientFundsError | None:
        balance = node.balance(deployer)
        # A node takes a transaction only if its whole gas limit is covered at the highest price.
        largest = max(self.gas.values(), default=0)
        reserve = largest and gas_limit(largest, node.head()) * self.highest_price
        needed = self.cost - largest * self.gas_price + reserve
        if balance >= needed:
            return None
        return InsufficientFundsError(
            f"Deploying costs about {ether(self.cost)}, and needs {ether(needed)} at hand in case "
            f"fees rise. {deployer} holds {ether(balance)}. Fund the account."
        )

    def question(self, node: Node, deployer: str) -> str:
        return f"Spend about {ether(self.cost)} of {deployer} on {describe_chain(node.chain_id)}?"


def quote_document(quote: Quote) -> dict[str, Any]:
    return {
        "gas": quote.total_gas,
        "gas_price_wei": str(quote.gas_price),
        "cost_wei": str(quote.cost),
    }


def print_plan(arguments: Namespace, plan: CourtPlan, node: Node, quote: Quote) -> None:
    rounds = grid("round", "seats", "fee", "deposit")
    for round, payments in enumerate(plan.tables_wei):
        deposit = worst_loss_wei(payments) + plan.absence_penalty
        rounds.add_row(str(round), f"{len(payments):,}", ether(fee_wei(payments)), ether(deposit))
    console(stderr=arguments.json).print("", rounds, "", sep="\n")
    periods = f"{duration(plan.commit_period)} to commit, {duration(plan.reveal_period)} to reveal"
    appeals = f"{duration(plan.appeal_period)} to appeal" if plan.tables_wei[1:] else "no appeals"
    say(arguments, f"Periods: {periods}, {appeals}.")
    if plan.evidence_period:
        say(arguments, f"Commits stay open for evidence for {duration(plan.evidence_period)}.")
    chain = describe_chain(node.chain_id)
    if quote.gas:
        price = f"{quote.total_gas:,} gas at {quote.gas_price / GWEI:.3g} gwei"
        say(arguments, f"Cost on {chain}: about {ether(quote.cost)} ({price}).")
    else:
        say(arguments, f"This is on {chain} already. For a second court, give --record a new file.")


def print_deployed(record: Record, path: Path) -> None:
    places = {
        "Court": record.court and record.court.address,
        "Escrow": record.escrow and record.escrow.address,
        "Record": path,
        "Explorer input": compiler_input_path(path),
    }
    print("The tables were read back from the chain, and match to the wei.\n")
    for label, place in places.items():
        if place:
            print(f"{label:<16}{printable(str(place))}")
