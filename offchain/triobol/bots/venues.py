"""Where a game is played: on a chain started for it, or on the user's own node."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from triobol.chain.anvil import running_anvil
from triobol.chain.keys import signer_from_hex
from triobol.chain.networks import describe_chain
from triobol.chain.node import Node, connect
from triobol.chain.signing import KeySigner, Signer
from triobol.chain.tester import EthTesterProvider
from triobol.chain.transactions.sending import Sender

_BOTTOMLESS_PURSE = 2**160
_GENESIS_TIME = 1_700_000_000
_LOCAL_PERIOD = 60
_REMOTE_PERIOD = 300
# Our own chains skip to a deadline, so a long period costs nothing and a busy machine misses none.
_PRIVATE_PERIOD = 24 * 3600
# A user's account has only so much to lend. On our own chains, 30 rounds of the largest refunds
# still fit in the court's 96-bit balances.
_ROUNDS_FUNDED_ON_A_NODE = 5
_ROUNDS_FUNDED_IN_PRIVATE = 30


@dataclass(frozen=True)
class Venue:
    """A chain, and the `funder` who pays for everything on it and opens the disputes.

    A private chain is thrown away after the game, so its money need not be returned.
    """

    name: str
    sender: Sender
    funder: Signer
    is_private: bool

    @property
    def node(self) -> Node:
        return self.sender.node

    @property
    def usual_period(self) -> int:
        """The seconds that a small jury is given to commit, and again to reveal."""
        if self.is_private:
            return _PRIVATE_PERIOD
        return _LOCAL_PERIOD if self.node.is_local else _REMOTE_PERIOD

    @property
    def rounds_funded(self) -> int:
        """How many rounds the bots are given money for at a time."""
        return _ROUNDS_FUNDED_IN_PRIVATE if self.is_private else _ROUNDS_FUNDED_ON_A_NODE


def users_node(sender: Sender, funder: Signer) -> Venue:
    return Venue(describe_chain(sender.node.chain_id), sender, funder, is_private=False)


def private_eth_tester(seed: int = 0) -> Venue:
    provider = EthTesterProvider(seed, balance=_BOTTOMLESS_PURSE)
    funder = KeySigner(provider.keys[0])
    return Venue("eth-tester", Sender(Node(provider)), funder, is_private=True)


@contextmanager
def private_anvil() -> Iterator[Venue]:
    """Blocks are mined on request and the clock counts them, so that a seeded game repeats."""
    with running_anvil("--no-mining", "--order", "fifo", "--timestamp", _GENESIS_TIME) as anvil:
        node, funder = connect(anvil.url), signer_from_hex(anvil.keys[0])
        node.is_ours_to_mine = True
        node.rpc.request("anvil_setBlockTimestampInterval", 1)
        node.rpc.request("anvil_setBalance", funder.address, hex(_BOTTOMLESS_PURSE))
        yield Venue("anvil", Sender(node), funder, is_private=True)


@contextmanager
def private_chain(seed: int, *, anvil: bool) -> Iterator[Venue]:
    if anvil:
        with private_anvil() as venue:
            yield venue
    else:
        yield private_eth_tester(seed)
