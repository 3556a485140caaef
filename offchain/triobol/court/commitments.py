"""Commitments to votes, with salts that a juror can always derive again from her key."""

from dataclasses import dataclass, field

from eth_hash.auto import keccak

from triobol.chain.rpc.records import from_hex
from triobol.chain.signing import Signer
from triobol.court.views import MAX_CHOICES

# The court stores and compares this much of a commitment.
STORED_BYTES = 26


def word(value: int | str) -> bytes:
    """A number or an address, as the ABI encodes it."""
    return from_hex(value).rjust(32, b"\0") if isinstance(value, str) else value.to_bytes(32)


@dataclass(frozen=True, slots=True)
class Poll:
    """One round of one dispute, in one court on one chain."""

    chain_id: int
    court: str
    dispute_id: int
    round: int


@dataclass(frozen=True, slots=True)
class Ballot:
    """A vote with everything that opens its commitment. It is secret until it is revealed."""

    poll: Poll
    juror: str
    vote: int = field(repr=False)
    salt: bytes = field(repr=False)

    @property
    def commitment(self) -> bytes:
        """As the court's `commitmentOf`."""
        poll = self.poll
        subject = word(poll.chain_id) + word(poll.court) + word(poll.dispute_id) + word(poll.round)
        return keccak(subject + word(self.juror) + word(self.vote) + self.salt)


def secret_text(poll: Poll) -> str:
    """What a juror signs. A salt is keccak(keccak(her signature) + the vote as a word)."""
    # Jurors' open votes depend on this text, so it can never change.
    return (
        "Triobol vote secret. Whoever sees this signature can read your hidden vote.\n"
        f"Chain: {poll.chain_id}\nCourt: {poll.court.lower()}\n"
        f"Dispute: {poll.dispute_id}\nRound: {poll.round}"
    )


def cast_ballot(signer: Signer, poll: Poll, vote: int) -> Ballot:
    """The same ballot every time, from the key alone. Vote 0 refuses to rule."""
    return _ballot(poll, signer.address, signer.secret(secret_text(poll)), vote)


def recover_ballot(signer: Signer, poll: Poll, commitment: bytes) -> Ballot | None:
    """The ballot behind a commitment on chain, or None if `cast_ballot` did not make it."""
    secret, stored = signer.secret(secret_text(poll)), commitment[:STORED_BYTES]
    ballots = (_ballot(poll, signer.address, secret, vote) for vote in range(MAX_CHOICES + 1))
    return next((each for each in ballots if each.commitment[:STORED_BYTES] == stored), None)


def _ballot(poll: Poll, juror: str, secret: bytes, vote: int) -> Ballot:
    return Ballot(poll, juror, vote, keccak(secret + word(vote)))
