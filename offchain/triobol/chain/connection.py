"""A chain together with the way to send to it, and the forms in which an account is named."""

from dataclasses import dataclass, field
from os import PathLike

from eth_account.signers.local import LocalAccount

from triobol import checks
from triobol.chain.addresses import ADDRESS, checked_address
from triobol.chain.keys import HEX_KEY, signer_from_hex, signer_from_keystore
from triobol.chain.signing import KeySigner, Signer, UnlockedSigner
from triobol.chain.transactions.sending import Sender
from triobol.errors import InputError


@dataclass(frozen=True, slots=True)
class Keystore:
    """An encrypted key file, as geth and Foundry write them, and its password."""

    path: str | PathLike[str]
    password: str = field(repr=False)

    def __post_init__(self) -> None:
        checks.path("The keystore", self.path)
        checks.instance("The keystore's password", self.password, str)

    def decrypt(self) -> Signer:
        return signer_from_keystore(checks.path("The keystore", self.path), lambda: [self.password])


AccountLike = str | bytes | LocalAccount | Keystore | Signer


def checked_account(account: AccountLike) -> Signer | str:
    """Its signer, or the address of an account whose key the node holds. No node is asked."""
    match account:
        case Signer():
            return account
        case LocalAccount():
            return KeySigner(bytes(account.key))
        case bytes():
            return KeySigner(bytes(account))
        case Keystore():
            return account.decrypt()
        case str() if HEX_KEY.fullmatch(account.strip()):
            return signer_from_hex(account)
        case str() if ADDRESS.fullmatch(account.strip()):
            return checked_address("account", account)
    # The value is not quoted, since it may be a key with a digit missing.
    raise InputError(
        "account must be a private key (64 hexadecimal digits), a LocalAccount, a "
        "Keystore(path, password), or the address of an account that the node has unlocked."
    )


class Connection:
    """`node` reads the chain, and `sender` sends transactions to it."""

    def __init__(self, sender: Sender) -> None:
        self.sender = sender
        self.node = sender.node
        self._decrypted: dict[Keystore, Signer] = {}

    def __repr__(self) -> str:
        return f"Connection({self.node})"

    @property
    def chain_id(self) -> int:
        return self.node.chain_id

    def signer(self, account: AccountLike) -> Signer:
        """An address stands for an account that is unlocked in the node, which then signs."""
        if isinstance(account, Keystore):
            if account not in self._decrypted:  # Decrypting is slow by design.
                self._decrypted[account] = account.decrypt()
            return self._decrypted[account]
        found = checked_account(account)
        return UnlockedSigner(self.node, found) if isinstance(found, str) else found

    def address(self, account: AccountLike) -> str:
        """The account's address. Any address will do here, since nothing is signed."""
        return self.signer(account).address
