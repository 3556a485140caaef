"""One transaction on its way to a block."""

import math

from triobol.chain import clock
from triobol.chain.rpc.failures import RpcError
from triobol.chain.rpc.records import Receipt
from triobol.chain.signing import Envelope
from triobol.chain.transactions.transaction import Transaction


class Flight:
    """A transaction in all its versions.

    `objection` is what the node last said against it, and `refusal` one that ended the attempt.
    """

    def __init__(self, transaction: Transaction, envelope: Envelope) -> None:
        self.transaction = transaction
        self.address = transaction.signer.address
        self.receipt: Receipt | None = None
        self.refusal: RpcError | None = None
        self.start(envelope)

    @property
    def nonce(self) -> int:
        return self.envelope.nonce

    def start(self, envelope: Envelope) -> None:
        self.hashes: list[str] = []
        self.is_accepted = False
        self.objection: RpcError | None = None
        self.rebuffs = 0
        self.is_queued = False  # Held back until the account's earlier ones are mined.
        self.sign(envelope)

    def sign(self, envelope: Envelope) -> None:
        self.envelope = envelope
        self.signed_at = clock.now()
        self.request, known_hash = self.transaction.signer.submission(envelope)
        self.note_hash(known_hash)

    def adopt(self, pooled_hash: str, earlier: "Flight | None") -> None:
        """Carry on from a version in the pool. Unless `earlier` tells its age, it is overdue."""
        self.is_accepted = True
        self.signed_at = earlier.signed_at if earlier else -math.inf
        self.note_hash(pooled_hash)

    def note_hash(self, transaction_hash: str | None) -> None:
        if transaction_hash and transaction_hash not in self.hashes:
            self.hashes.append(transaction_hash)
