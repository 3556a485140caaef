"""A transaction as its author means it."""

from dataclasses import dataclass

from triobol.chain.rpc.records import Block, Json, from_hex
from triobol.chain.signing import Signer, call_fields

# EIP-7825
MAX_TRANSACTION_GAS = 2**24
TRANSFER_GAS = 21_000
# Other transactions may land between an estimate and the block, and change what ours has to do.
GAS_MARGIN_PERCENT = 25
GAS_ALLOWANCE = 50_000


@dataclass(frozen=True, slots=True)
class Transaction:
    """`to` is None to create a contract. `action` completes the sentence "Cannot ...".

    Without `gas` the node estimates it, which also catches a revert before it costs anything.
    To a stated `gas` is added what Arbitrum charges for data.
    With a `nonce` the transaction is mined at that nonce or not at all.
    """

    signer: Signer
    to: str | None
    data: bytes = b""
    value: int = 0
    gas: int | None = None
    action: str = "send the transaction"
    nonce: int | None = None

    def as_call(self) -> Json:
        return call_fields(self.signer.address, self.to, self.data, self.value)

    def matches(self, other: Json) -> bool:
        """Whether a transaction from the same account does just what this one would."""
        return (
            (other.get("to") or "").lower() == (self.to or "").lower()
            and from_hex(other["input"]) == self.data
            and int(other["value"], 16) == self.value
        )


def gas_limit(estimate: int, head: Block) -> int:
    """An estimate with a margin, within what a transaction may use."""
    if estimate == TRANSFER_GAS:
        return estimate
    padded = estimate * (100 + GAS_MARGIN_PERCENT) // 100 + GAS_ALLOWANCE
    return max(estimate, min(padded, MAX_TRANSACTION_GAS, head.gas_limit))
