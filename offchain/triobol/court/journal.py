"""Sending a transaction at most once, although the program may die and be run again.

The chain cannot tell a second run after a crash from a second stake that is meant. So a note is
written before each version of the transaction leaves, and removed once the job is done. A run that
finds the note takes up that transaction. A run that finds none is a new request.
"""

import json
import os
import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from hashlib import sha256
from pathlib import Path
from warnings import warn

from triobol.chain.node import Node
from triobol.chain.rpc.failures import RpcError
from triobol.chain.rpc.records import Json, Receipt, from_hex, to_hex
from triobol.chain.rpc.wire import Request
from triobol.chain.signing import Envelope, Signer
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.tracking import NonceTakenError
from triobol.chain.transactions.transaction import Transaction
from triobol.errors import ChainError, InputError, TriobolWarning, UnreadResultError
from triobol.files.atomic import write_bytes
from triobol.files.documents import parse_json

_HASH = re.compile("0x[0-9a-f]{64}")
_LOOK_FIRST = (
    "Look with `juror status`, `dispute list` or `escrow show`, and add --again to send it anyway."
)


@dataclass(frozen=True)
class Note:
    """A transaction that was signed. It has a hash for each fee, and none if the node signs."""

    to: str
    data: str
    value: int
    nonce: int
    hashes: list[str]


def journal_folder() -> Path:
    """Not among the caches, which are safe to delete."""
    named = Path(os.environ.get("XDG_STATE_HOME", ""))
    state = named if named.is_absolute() else Path("~/.local/state").expanduser()
    return state / "triobol" / "unfinished"


@contextmanager
def sent_once(
    sender: Sender, signer: Signer, job: str, build: Callable[[], Transaction], *, again: bool
) -> Iterator[Receipt]:
    """The receipt of the `job`, which is over once the block has reported it as done.

    `job` tells this request from the account's others. `again` sends it whatever was sent before.
    """
    node = sender.node
    if node.is_private:  # The chain dies with the program.
        yield sender.send_unless_pending(build())
        return
    journal = _Journal(node, signer, job)
    try:
        yield _send(sender, journal, build, None if again else journal.read())
    except UnreadResultError:
        journal.erase()
        raise
    journal.erase()


class _Journal(Signer):
    """Signs as the account does, and notes what it signs."""

    def __init__(self, node: Node, signer: Signer, job: str) -> None:
        self.address = signer.address
        self._signer = signer
        self._name = sha256(f"{node.chain_id} {signer.address} {job}".encode()).hexdigest()[:32]
        self.note: Note | None = None

    def sign_text(self, text: str) -> bytes:
        return self._signer.sign_text(text)

    def submission(self, envelope: Envelope) -> tuple[Request, str | None]:
        request, known_hash = self._signer.submission(envelope)
        earlier = self.note.hashes if self.note and self.note.nonce == envelope.nonce else []
        hashes = [*earlier, known_hash] if known_hash else earlier
        call = (envelope.to or "", to_hex(envelope.data), envelope.value)
        self.note = Note(*call, envelope.nonce, hashes)
        try:
            write_bytes(self._path, json.dumps(asdict(self.note)).encode(), private=True)
        except (InputError, RuntimeError) as error:  # The latter: there is no home folder.
            warn(
                f"{error} So if this command is cut short, running it again may repeat its "
                "transaction. Set XDG_STATE_HOME to a folder that you can write.",
                TriobolWarning,
                stacklevel=1,
            )
        return request, known_hash

    def read(self) -> Note | None:
        try:
            content = self._path.read_bytes()
        except (OSError, RuntimeError):
            return None
        with suppress(ValueError, TypeError, AttributeError):
            note = Note(**parse_json(content, self._path))
            from_hex(note.to + note.data.removeprefix("0x"))
            if min(note.value, note.nonce) >= 0 and all(map(_HASH.fullmatch, note.hashes)):
                self.note = note
                return note
        raise InputError(
            f"An earlier run of this command was cut short, and its note, {self._path}, is "
            f"damaged. {_LOOK_FIRST}"
        )

    def erase(self) -> None:
        with suppress(OSError, RuntimeError):
            self._path.unlink()

    @property
    def _path(self) -> Path:
        return journal_folder() / f"{self._name}.json"


def _send(
    sender: Sender, journal: _Journal, build: Callable[[], Transaction], note: Note | None
) -> Receipt:
    node = sender.node
    while note:
        earlier = Transaction(journal, note.to, from_hex(note.data), note.value)
        sender.wait_until_idle(journal.address, _claiming(earlier))
        if journal.note and journal.note.nonce == note.nonce:
            note = journal.note  # It has the hashes of the versions with higher fees.
        count = node.mined_count(journal.address)
        if count > note.nonce and (receipt := _receipt_of(node, earlier, note)):
            node.notify(
                f"An earlier run was cut short after it had sent this transaction, "
                f"{receipt.transaction_hash}, so it is not sent again. "
                "To send another, run the command once more."
            )
            confirmed = receipt.block_number + sender.policy.confirmations - 1
            node.wait_for_block(confirmed, "a transaction's confirmations")
            return receipt
        # The node may hide a version that is still pending. Of those with one nonce, one is mined.
        with suppress(NonceTakenError):
            return sender.send(replace(build(), signer=journal, nonce=count))
    return sender.send_unless_pending(replace(build(), signer=journal))


def _claiming(earlier: Transaction) -> Callable[[Json], Transaction | None]:
    claimed = replace(earlier, action="finish the earlier run's transaction")
    return lambda pending: claimed if earlier.matches(pending) else None


def _receipt_of(node: Node, earlier: Transaction, note: Note) -> Receipt | None:
    """None if the transaction failed, or if its nonce, which is spent, went to another."""
    found = node.rpc.results([("eth_getTransactionReceipt", (each,)) for each in note.hashes])
    receipt = next((Receipt.parse(each) for each in found if each), None)
    if receipt is None:
        mined = _spender(node, earlier.signer.address, note.nonce)
        receipt = node.receipt(mined["hash"]) if mined and earlier.matches(mined) else None
    return receipt if receipt and receipt.succeeded else None


def _spender(node: Node, address: str, nonce: int) -> Json | None:
    """The transaction with this nonce. Searched from the head back, as old state may be gone."""
    after, stride = node.head().number, 1
    try:
        while (before := after - stride) >= 0 and node.mined_count(address, before) > nonce:
            after, stride = before, 2 * stride
        blocks = range(max(0, before + 1), after)
        at = blocks.start + bisect_right(blocks, nonce, key=lambda n: node.mined_count(address, n))
    except RpcError:
        raise ChainError(
            f"An earlier run of this command was cut short, and the node at {node} cannot show "
            f"whether its transaction (nonce {nonce}) was mined. {_LOOK_FIRST}"
        ) from None
    own = (each for each in node.transactions(at, at) if each["from"].lower() == address.lower())
    return next((each for each in own if int(each["nonce"], 16) == nonce), None)
