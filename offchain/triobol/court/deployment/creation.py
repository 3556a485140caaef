"""The transactions that create a court: its randomness source, its tables, then itself."""

from collections.abc import Sequence
from dataclasses import astuple

from triobol.amounts import format_ether
from triobol.chain.rpc.records import Receipt
from triobol.chain.signing import Signer
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.transaction import Transaction
from triobol.court.abi import interface
from triobol.court.client import Court
from triobol.court.views import Settings
from triobol.errors import InputError

MAX_PAYMENT_WEI = 2**80 - 1


def check_payments(payments_wei: Sequence[int]) -> None:
    for count, payment in enumerate(payments_wei, start=1):
        if abs(payment) > MAX_PAYMENT_WEI:
            raise InputError(
                f"When {count:,} of the jurors vote alike, the table pays each "
                f"{format_ether(payment, 6)} ether. A court cannot pay or take more than "
                f"{format_ether(MAX_PAYMENT_WEI, 6)} ether. Lower --unit."
            )


def create_randomness(signer: Signer, delay: int) -> Transaction:
    """A source whose seed is the hash of the block that comes `delay` after the request."""
    code = interface("BlockhashRandomness").creation_code(delay)
    return Transaction(signer, None, code, action="deploy the randomness source")


def create_table(signer: Signer, payments_wei: Sequence[int]) -> Transaction:
    check_payments(payments_wei)
    code = interface("PaymentTable").creation_code(payments_wei)
    return Transaction(signer, None, code, action=f"deploy the {len(payments_wei)}-seat table")


def create_court(signer: Signer, settings: Settings) -> Transaction:
    code = interface("Court").creation_code(astuple(settings))
    return Transaction(signer, None, code, action="deploy the court")


def deploy_game_court(
    sender: Sender,
    signer: Signer,
    tables_wei: Sequence[Sequence[int]],
    *,
    absence_penalty: int = 1,
    period: int = 3600,
    delay: int = 1,
) -> Court:
    """A court for a game or a test, with all periods alike. It has no audit and no record."""
    parts = [create_randomness(signer, delay), *(create_table(signer, t) for t in tables_wei)]
    randomness, *tables = map(_created, sender.send_all(parts))
    settings = Settings(randomness, tuple(tables), absence_penalty, period, period, period, period)
    receipt = sender.send(create_court(signer, settings))
    return Court(sender.node, _created(receipt), receipt.block_number)


def _created(receipt: Receipt) -> str:
    assert receipt.contract_address is not None
    return receipt.contract_address
