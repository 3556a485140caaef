"""Commitments signed by EIP-712, for someone else to submit."""

from dataclasses import dataclass
from functools import lru_cache

from eth_hash.auto import keccak

from triobol.chain.signing import KeySigner
from triobol.court.commitments import Ballot, word
from triobol.errors import InputError

MAX_REVISION = 254

_DOMAIN_TYPE = keccak(
    b"EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"
)
_COMMIT_TYPE = keccak(
    b"Commit(uint256 disputeId,uint256 round,address juror,bytes32 commitment,uint8 revision)"
)


@dataclass(frozen=True, slots=True)
class SignedCommit:
    """An entry of `commitBatch`. A higher `revision` overrides a lower one."""

    seat: int
    commitment: bytes
    revision: int
    signature: bytes


@lru_cache(maxsize=16)
def _domain_separator(chain_id: int, court: str) -> bytes:
    return keccak(_DOMAIN_TYPE + keccak(b"Triobol") + keccak(b"1") + word(chain_id) + word(court))


def commit_digest(ballot: Ballot, revision: int) -> bytes:
    """What the juror signs, or her wallet contract approves by ERC-1271."""
    if not 1 <= revision <= MAX_REVISION:
        raise InputError(f"A revision is from 1 to {MAX_REVISION}, not {revision}.")
    poll = ballot.poll
    subject = word(poll.dispute_id) + word(poll.round) + word(ballot.juror)
    message = keccak(_COMMIT_TYPE + subject + ballot.commitment + word(revision))
    return keccak(b"\x19\x01" + _domain_separator(poll.chain_id, poll.court) + message)


def sign_commit(signer: KeySigner, seat: int, ballot: Ballot, revision: int = 1) -> SignedCommit:
    signature = signer.sign_hash(commit_digest(ballot, revision))
    return SignedCommit(seat, ballot.commitment, revision, signature)
