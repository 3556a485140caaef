"""Whether a juror's account can pay for her reveals. If it cannot, she loses her deposits."""

from triobol.chain.rpc.records import Block
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.transaction import gas_limit
from triobol.court.abi import interface
from triobol.court.client import Court
from triobol.court.wording import ether
from triobol.formatting import count
from triobol.game.gas import FIRST_FURTHER_CHOICE_GAS, REVEAL_GAS


def reveal_shortfall(
    court: Court, juror: str, votes: int, head: Block | None = None, sender: Sender | None = None
) -> int:
    """The wei that she lacks to reveal so many votes, at the price that `sender` would offer now.

    A node wants the whole of a transaction's gas limit at its highest price, though less is spent.
    Her votes are secret, so each is taken to be of the dearest kind.
    """
    if not votes:
        return 0
    node = court.node
    head, sender = head or node.head(), sender or Sender(node)
    likeness = interface("Court").calldata("reveal", 1, 1, 1, bytes(range(1, 33)))
    gas = REVEAL_GAS + (0 if court.is_first_release else FIRST_FURTHER_CHOICE_GAS)
    with node.pinned(head):
        each = sender.most_cost(gas_limit(gas, head), likeness, head)
        return max(0, votes * each - node.balance(juror))


def describe_shortfall(juror: str, votes: int, shortfall: int) -> str:
    return (
        f"{juror} lacks {ether(shortfall)} for the gas to reveal {count(votes, 'vote')}, at "
        "today's price. Fund the account before reveals close, or you lose your deposit."
    )
