"""The demo's wallet: the one place where the server signs, for a test account on eth-tester."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field

from flask import Request, abort

from triobol.chain.rpc.records import from_hex, to_hex
from triobol.chain.transactions.transaction import Transaction
from triobol.court.session import Session
from triobol.errors import InputError


@dataclass(frozen=True)
class PracticeWallet:
    """`seats` is how many cases wait for her, so that the page suggests a stake for all of them."""

    session: Session
    seats: int
    token: str = field(default_factory=secrets.token_urlsafe, repr=False)

    def __post_init__(self) -> None:
        if not self.session.court.node.is_private:
            raise InputError("The server signs only on a test chain of its own.")

    def answer(self, request: Request) -> dict[str, str]:
        """Sign a text, or send a transaction to the court, if our own page asks for it.

        Another site cannot read the token, nor send its header, nor name us as its origin.
        """
        token = request.headers.get("X-Triobol-Token", "").encode()
        is_ours = request.headers.get("Origin") == request.host_url.rstrip("/")
        if not (is_ours and secrets.compare_digest(token, self.token.encode())):
            abort(403)
        try:
            return {"result": self._act(request.form)}
        except ValueError:
            abort(400)

    def _act(self, fields: Mapping[str, str]) -> str:
        court, signer = self.session.court, self.session.signer
        if "text" in fields:
            return to_hex(signer.sign_text(from_hex(fields["text"]).decode()))
        data, value = from_hex(fields["data"]), int(fields["value"], 16)
        if not 0 <= value < 2**256:
            abort(400)
        transaction = Transaction(signer, court.address, data, value)
        return self.session.sender.send(transaction).transaction_hash
