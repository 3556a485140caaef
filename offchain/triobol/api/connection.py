"""Naming a chain and an account with plain values, and starting a chain to try things on."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager

from web3 import Web3

from triobol import checks
from triobol.chain import node as nodes
from triobol.chain.anvil import Anvil, running_anvil
from triobol.chain.connection import AccountLike, Connection, Keystore
from triobol.chain.networks import parse_chain
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.tracking import Policy
from triobol.errors import InputError

__all__ = [
    "AccountLike",
    "ChainLike",
    "Connection",
    "Keystore",
    "anvil_chain",
    "connect",
    "eth_tester_chain",
]

ChainLike = str | Web3 | Anvil | Connection | Sequence[str | Web3 | Anvil]

LONGEST_WAIT = 1e7
MOST_CONFIRMATIONS = 1000


def connect(
    chain: ChainLike,
    *,
    chain_id: int | str | None = None,
    rpc_timeout: float | None = None,
    confirmations: int | None = None,
    timeout: float | None = None,
    gas_price: int | str | None = None,
    notify: Callable[[str], None] | None = None,
) -> Connection:
    """Reach a chain by its node's URL, or through your own `Web3`.

    Given a list of them, the first is used, and the next takes over when one fails.
    The chain is refused unless it has the `chain_id`, a number or a name such as "sepolia".
    A failing node is asked again for `rpc_timeout` seconds (45). A transaction is waited for up
    to `timeout` seconds (600), until it has `confirmations` blocks (1), and pays at most
    `gas_price` for a unit of gas. `notify` is called with a sentence about each delay.
    """
    expected = None if chain_id is None else parse_chain(str(chain_id))
    if isinstance(chain, Connection):
        if any(o is not None for o in (rpc_timeout, confirmations, timeout, gas_price, notify)):
            raise InputError("A Connection keeps its options. Pass the URL or the Web3 instead.")
        chain.node.require_chain(expected)
        return chain
    ways = [_way(each) for each in (chain if isinstance(chain, list | tuple) else [chain])]
    if not ways:
        raise InputError("chain is an empty list. Name at least one node.")
    if notify is not None and not callable(notify):
        raise InputError(f"notify must be a function such as print, not {notify!r:.40}.")
    patience = _seconds("rpc_timeout", rpc_timeout, nodes.PATIENCE)
    policy = _policy(confirmations, timeout, gas_price)
    node = nodes.connect(ways, expected, timeout=patience, notify=notify)
    return Connection(Sender(node, policy))


def eth_tester_chain(seed: int = 0) -> Web3:
    """A fresh eth-tester chain in this process, with ten funded accounts that need no keys.

    The same seed and the same transactions give the same blocks.
    """
    from triobol.chain.tester import EthTesterProvider  # py-evm takes a second to load.

    return Web3(EthTesterProvider(checks.seed(seed)))


def anvil_chain(*flags: str | int) -> AbstractContextManager[Anvil]:
    """Run anvil for the length of a `with` block. It has a `url`, and its accounts' `keys`."""
    return running_anvil(*flags)


def _way(chain: object) -> str | Web3:
    if not isinstance(chain, str | Web3 | Anvil):
        raise InputError(
            f"chain must be a URL, a Web3 or a Connection, not of type {type(chain).__name__}."
        )
    return chain.url if isinstance(chain, Anvil) else chain


def _policy(
    confirmations: int | None, timeout: float | None, gas_price: int | str | None
) -> Policy:
    usual = Policy()
    blocks = usual.confirmations if confirmations is None else confirmations
    return Policy(
        confirmations=checks.whole_number("confirmations", blocks, 1, MOST_CONFIRMATIONS),
        timeout=_seconds("timeout", timeout, usual.timeout),
        max_fee=None if gas_price is None else checks.amount("gas_price", gas_price, lowest=1),
    )


def _seconds(name: str, value: float | None, usual: float) -> float:
    return usual if value is None else checks.number(name, value, 0, LONGEST_WAIT, exclusive=True)
