"""What a deployment will cost, whether the deployer can pay, and where the court's fees will go."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from hashlib import shake_128
from typing import Any

from triobol.chain.networks import describe_chain
from triobol.chain.node import Node
from triobol.chain.transactions.rollups import data_cost
from triobol.chain.transactions.transaction import gas_limit
from triobol.court.deployment.plan import CourtPlan
from triobol.court.deployment.record import Part
from triobol.formatting import ether
from triobol.game.gas import juror_gas

# As long as a commit or a reveal, and as hard to compress: small numbers, and then a hash.
_VOTE_DATA = bytes(100) + shake_128(b"vote").digest(32)


@dataclass(frozen=True, slots=True)
class Quote:
    """`gas` has each contract that is still to be deployed. Prices are in wei.

    `data_fee` is what a rollup adds. `beneficiary_shares` has, for each hearing, the expected part
    of its fee that the beneficiary gets if no one is to be refunded, or None if it is free.
    """

    plan: CourtPlan
    chain_id: int
    deployer: str | None
    gas: Mapping[str, int]
    gas_price: int
    data_fee: int = 0
    beneficiary_shares: Sequence[float | None] = ()

    @property
    def total_gas(self) -> int:
        return sum(self.gas.values())

    @property
    def cost(self) -> int:
        return self.total_gas * self.gas_price + self.data_fee

    @property
    def beneficiary(self) -> str | None:
        return self.plan.beneficiary or self.deployer

    @property
    def question(self) -> str:
        chain = describe_chain(self.chain_id)
        return f"Spend about {ether(self.cost)} from {self.deployer} on {chain}?"

    def document(self) -> dict[str, Any]:
        return {
            "gas": self.total_gas,
            "gas_price_wei": str(self.gas_price),
            "data_fee_wei": str(self.data_fee),
            "cost_wei": str(self.cost),
        }

    def terms_document(self) -> dict[str, Any]:
        plan, shares = self.plan, self.beneficiary_shares
        hearings = zip(plan.tables_wei, plan.fees_wei, plan.deposits_wei, shares, strict=False)
        return {
            "beneficiary": self.beneficiary if shares else None,
            "hearings": [
                {
                    "seats": len(payments),
                    "fee_wei": str(fee),
                    "deposit_wei": str(deposit),
                    "beneficiary_share": share,
                }
                for payments, fee, deposit, share in hearings
            ],
        }


def beneficiary_shares(plan: CourtPlan, pay_wei: Sequence[float]) -> list[float | None]:
    """All that keepers and jury do not take, given a juror's expected pay in each hearing."""
    return [
        1 - len(table) * (pay + 2 * plan.keeper_pay) / fee if fee else None
        for table, fee, pay in zip(plan.tables_wei, plan.fees_wei, pay_wei, strict=True)
    ]


def jurors_gas_price(node: Node, gas_price: int, choices: int = 2) -> int:
    """The price of gas, with a rollup's fee for a commit's and a reveal's data spread over it."""
    gas = juror_gas(choices)
    return gas_price + 2 * data_cost(node, _VOTE_DATA, gas // 2, gas_price) // gas


def creation_data_fee(node: Node, parts: Sequence[Part], gas_price: int) -> int:
    return sum(
        data_cost(node, part.creation_codes()[0], part.gas_used or 0, gas_price) for part in parts
    )


def shortfall(quote: Quote, node: Node, highest_price: int) -> str | None:
    """Why the deployer cannot pay, if she cannot."""
    if quote.deployer is None or not quote.gas:
        return None
    # A node takes a transaction only if its whole gas limit is covered at the highest price.
    largest = max(quote.gas.values())
    reserve = gas_limit(largest, node.head()) * highest_price + quote.data_fee
    needed, balance = quote.cost - largest * quote.gas_price + reserve, node.balance(quote.deployer)
    if balance >= needed:
        return None
    return (
        f"Deploying costs about {ether(quote.cost)}, and the account needs {ether(needed)} in case "
        f"fees rise. {quote.deployer} holds {ether(balance)}. Fund the account."
    )
