"""What a court needs of its chain and of the contracts that it names, checked before it is sent."""

import warnings
from collections.abc import Mapping

from triobol.chain.features import has_bls_precompiles, has_cancun
from triobol.chain.networks import describe_chain
from triobol.chain.node import Node
from triobol.chain.transactions.transaction import MAX_TRANSACTION_GAS
from triobol.court.beacon import QUICKNET
from triobol.court.deployment.plan import DRAND, CourtPlan
from triobol.court.deployment.verification import drand_source, seed_delay
from triobol.errors import InputError, TriobolWarning


def check_chain(node: Node, plan: CourtPlan) -> None:
    chain, address = describe_chain(node.chain_id), plan.randomness_address
    if not has_cancun(node):
        raise InputError(
            f"The court needs the rules of Ethereum's Cancun upgrade, and {chain} at {node} lacks "
            "them. Use a newer chain. For a local one, use anvil or Hardhat: Ganache is too old."
        )
    if address and not node.has_code(address):
        raise InputError(f"There is no contract at {address}. Check --randomness.")
    drand = drand_source(node, address) if address else None
    if (drand or plan.randomness == DRAND) and not has_bls_precompiles(node):
        raise InputError(
            "Checking drand's signatures needs the BLS precompiles of Ethereum's Prague upgrade "
            f"(EIP-2537), and {chain} lacks them. Use a newer chain, or --randomness blockhash."
        )
    if drand and drand.beacon != QUICKNET:
        _warn(
            f"The source at {address} follows a beacon other than drand's quicknet. Whoever holds "
            "that beacon's key knows every jury beforehand."
        )
    elif address and not drand and seed_delay(node.code(address)) is None:
        _warn(f"The code at {address} is not Triobol's, and its seeds will choose every jury.")
    if plan.beneficiary and node.has_code(plan.beneficiary):
        _warn(
            f"The beneficiary {plan.beneficiary} is a contract. Unless it can call the court's "
            "withdraw, its money stays in the court for ever."
        )


def check_block_size(node: Node, gas: Mapping[str, int]) -> None:
    """`gas` is what each contract takes to create."""
    room = min(node.head().gas_limit, MAX_TRANSACTION_GAS)
    for name, needed in gas.items():
        if needed > room:
            raise InputError(
                f"Creating the {name} takes {needed:,} gas, and a transaction on "
                f"{describe_chain(node.chain_id)} can use {room:,}. Use a chain with larger blocks."
            )


def _warn(message: str) -> None:
    warnings.warn(message, TriobolWarning, stacklevel=5)
