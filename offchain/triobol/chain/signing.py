"""Accounts that can sign: a key held here, or an account unlocked in the node."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import rlp  # type: ignore[import-untyped]
from eth_hash.auto import keccak
from eth_keys.constants import SECPK1_N
from eth_keys.datatypes import PrivateKey

from triobol.chain.node import Node
from triobol.chain.rpc.client import Request, RpcError
from triobol.chain.rpc.records import Json, checksummed, from_hex, to_hex
from triobol.chain.transactions.fees import Fees
from triobol.errors import ChainError, InputError


@dataclass(frozen=True, slots=True)
class Envelope:
    """A transaction with every field chosen."""

    chain_id: int
    nonce: int
    to: str | None
    value: int
    data: bytes
    gas: int
    fees: Fees


class Signer(ABC):
    address: str

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.address})"

    @abstractmethod
    def submission(self, envelope: Envelope) -> tuple[Request, str | None]:
        """The request that sends the transaction, and its hash if that is known beforehand."""

    @abstractmethod
    def sign_text(self, text: str) -> bytes:
        """The EIP-191 signature of a text, as r, s and v (27 or 28)."""

    def secret(self, purpose: str) -> bytes:
        """32 bytes that only this account can compute, and the same for one purpose every time.

        It hashes a deterministic (RFC 6979) signature, so a raw key, a keystore and an unlocked
        account all give the same secret.
        """
        return keccak(self.sign_text(purpose))


class KeySigner(Signer):
    def __init__(self, key: bytes) -> None:
        if len(key) != 32 or not 0 < int.from_bytes(key) < SECPK1_N:
            raise InputError("The private key is not valid: it must be 32 bytes, and not zero.")
        self._key = PrivateKey(key)
        self.address = checksummed(self._key.public_key.to_canonical_address())

    def sign_hash(self, digest: bytes) -> bytes:
        """The signature of a 32-byte digest, as r, s and v (27 or 28)."""
        signature = self._key.sign_msg_hash(digest).to_bytes()
        return signature[:64] + bytes([signature[64] + 27])

    def sign_text(self, text: str) -> bytes:
        message = text.encode()
        return self.sign_hash(
            keccak(b"\x19Ethereum Signed Message:\n%d%b" % (len(message), message))
        )

    def submission(self, envelope: Envelope) -> tuple[Request, str]:
        raw = self.sign_transaction(envelope)
        return ("eth_sendRawTransaction", (to_hex(raw),)), to_hex(keccak(raw))

    def sign_transaction(self, envelope: Envelope) -> bytes:
        # eth-account gives the same bytes, but validating its dictionary costs more than signing.
        chain_id, nonce, fees = envelope.chain_id, envelope.nonce, envelope.fees
        call = [envelope.gas, from_hex(envelope.to or ""), envelope.value, bytes(envelope.data)]
        if fees.tip is None:  # EIP-155
            fields: list[Any] = [nonce, fees.limit, *call]
            v, r, s = self._key.sign_msg(rlp.encode([*fields, chain_id, 0, 0])).vrs
            return bytes(rlp.encode([*fields, v + 35 + 2 * chain_id, r, s]))
        fields = [chain_id, nonce, fees.tip, fees.limit, *call, []]  # EIP-1559
        signature = self._key.sign_msg(b"\x02" + rlp.encode(fields))
        return b"\x02" + bytes(rlp.encode([*fields, *signature.vrs]))


class UnlockedSigner(Signer):
    def __init__(self, node: Node, address: str) -> None:
        self._node = node
        self.address = checksummed(address)

    def submission(self, envelope: Envelope) -> tuple[Request, None]:
        fields = call_fields(self.address, envelope.to, envelope.data, envelope.value)
        fields |= {"nonce": hex(envelope.nonce), "gas": hex(envelope.gas)}
        fields |= {"chainId": hex(envelope.chain_id), **envelope.fees.as_json()}
        return ("eth_sendTransaction", (fields,)), None

    def sign_text(self, text: str) -> bytes:
        request = ("eth_sign", (self.address, to_hex(text.encode())))
        try:
            first, second = map(from_hex, self._node.rpc.results([request, request]))
        except RpcError as error:
            raise ChainError(
                f"The node will not sign for {self.address} ({error.reason}). "
                "Use --keystore or --private-key."
            ) from None
        if first != second:
            raise ChainError(
                f"The node signs differently each time for {self.address}, so a vote could never "
                "be revealed. Use --keystore or --private-key."
            )
        return first[:64] + bytes([27 + first[64] % 27])


def call_fields(sender: str, to: str | None, data: bytes, value: int) -> Json:
    fields = {"from": sender, "data": to_hex(data), "value": hex(value)}
    return fields if to is None else fields | {"to": to}
