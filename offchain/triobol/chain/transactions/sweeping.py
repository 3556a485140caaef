"""Emptying accounts, which must each keep back just enough to pay for their last transaction."""

from collections.abc import Sequence

from triobol.chain.signing import Signer
from triobol.chain.transactions.rollups import data_fee
from triobol.chain.transactions.sending import InsufficientFundsError, Sender
from triobol.chain.transactions.transaction import Transaction, gas_limit

MOST_ATTEMPTS = 10


def sweep(sender: Sender, signers: Sequence[Signer], receiver: str, action: str) -> None:
    """A chain may charge more than it lets on, so after a refusal more is kept back."""
    node, spare = sender.node, 0
    for attempts_left in reversed(range(MOST_ATTEMPTS if signers else 0)):
        head = node.head()
        fees = sender.fees(head)
        # More than 21,000 on some rollups, and where the receiver has delegated to code.
        [estimate] = sender.estimate([Transaction(signers[0], receiver, action=action)], head)
        gas = gas_limit(estimate, head)
        cost = sender.limit_for(gas, b"") * fees.limit + 2 * data_fee(node, b"", gas) + spare
        balances = node.balances([signer.address for signer in signers])
        transfers = [
            Transaction(signer, receiver, value=balance - cost, gas=gas, action=action)
            for signer, balance in zip(signers, balances, strict=True)
            if balance > cost
        ]
        try:
            sender.send_all(transfers, fees=fees)
            return
        except InsufficientFundsError:
            if not attempts_left:
                raise
            spare = 4 * spare + cost
