"""The bots' keys. Their funder can always derive them again, and no one else can."""

from collections.abc import Iterable
from itertools import count

import rlp  # type: ignore[import-untyped]
from eth_hash.auto import keccak

from triobol.chain.node import Node
from triobol.chain.rpc.records import checksummed, from_hex
from triobol.chain.signing import KeySigner, Signer
from triobol.court.client import Court

# How far back among the funder's transactions a lost game is looked for.
SEARCHED_TRANSACTIONS = 100_000
_SEARCHED_AT_ONCE = 50


def derive_wallets(funder: Signer, court: Court, numbers: Iterable[int]) -> list[KeySigner]:
    # Money left by an interrupted game depends on this text, so it can never change.
    secret = funder.secret(
        "Triobol bot keys. Whoever sees this signature can spend the bots' money.\n"
        f"Chain: {court.node.chain_id}\nCourt: {court.address.lower()}"
    )
    return [KeySigner(keccak(secret + number.to_bytes(32))) for number in numbers]


def find_wallets(funder: Signer, court: Court) -> list[KeySigner]:
    """The bots that were ever funded. They are funded in order, so a long gap is the end."""
    node, found = court.node, []
    for first in count(step=_SEARCHED_AT_ONCE):
        wallets = derive_wallets(funder, court, range(first, first + _SEARCHED_AT_ONCE))
        head = hex(node.head().number)
        traces = [
            node.rpc.results([(method, (wallet.address, head)) for wallet in wallets])
            for method in ("eth_getBalance", "eth_getTransactionCount")
        ]
        used = [
            wallet
            for wallet, balance, nonce in zip(wallets, *traces, strict=True)
            if int(balance, 16) or int(nonce, 16)
        ]
        if not used:
            break
        found += used
    return found


def find_contracts(node: Node, deployer: str) -> list[str]:
    """The contracts that an account has deployed, oldest first."""
    head = node.head().number
    sent = node.mined_count(deployer, head)
    nonces = range(max(0, sent - SEARCHED_TRANSACTIONS), sent)
    addresses = [checksummed(keccak(rlp.encode([from_hex(deployer), n]))[12:]) for n in nonces]
    codes = node.rpc.results([("eth_getCode", (address, hex(head))) for address in addresses])
    return [address for address, code in zip(addresses, codes, strict=True) if from_hex(code)]
