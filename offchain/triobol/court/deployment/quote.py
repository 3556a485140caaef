"""What a deployment will cost, and whether the deployer can pay for it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from triobol.chain.networks import describe_chain
from triobol.chain.node import Node
from triobol.chain.transactions.sending import gas_limit
from triobol.court.deployment.plan import CourtPlan
from triobol.formatting import ether


@dataclass(frozen=True, slots=True)
class Quote:
    """`gas` has each contract that is still to be deployed. Prices are in wei."""

    plan: CourtPlan
    chain_id: int
    deployer: str | None
    gas: Mapping[str, int]
    gas_price: int

    @property
    def total_gas(self) -> int:
        return sum(self.gas.values())

    @property
    def cost(self) -> int:
        return self.total_gas * self.gas_price

    @property
    def question(self) -> str:
        chain = describe_chain(self.chain_id)
        return f"Spend about {ether(self.cost)} from {self.deployer} on {chain}?"

    def document(self) -> dict[str, Any]:
        return {
            "gas": self.total_gas,
            "gas_price_wei": str(self.gas_price),
            "cost_wei": str(self.cost),
        }


def shortfall(quote: Quote, node: Node, highest_price: int) -> str | None:
    """Why the deployer cannot pay, if she cannot."""
    if quote.deployer is None or not quote.gas:
        return None
    # A node takes a transaction only if its whole gas limit is covered at the highest price.
    largest = max(quote.gas.values())
    reserve = gas_limit(largest, node.head()) * highest_price
    needed, balance = quote.cost - largest * quote.gas_price + reserve, node.balance(quote.deployer)
    if balance >= needed:
        return None
    return (
        f"Deploying costs about {ether(quote.cost)}, and the account needs {ether(needed)} in case "
        f"fees rise. {quote.deployer} holds {ether(balance)}. Fund the account."
    )
