"""The transactions that create a court: its randomness source, its tables, then itself."""

from collections.abc import Sequence
from dataclasses import astuple, replace

from triobol.amounts import format_ether
from triobol.chain.rpc.records import Receipt
from triobol.chain.signing import Signer
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.transaction import Transaction
from triobol.court.abi import interface
from triobol.court.beacon import QUICKNET, Beacon
from triobol.court.client import Court
from triobol.court.options import DEFAULT_OPTIONS, Options
from triobol.court.views import Settings
from triobol.errors import InputError

MAX_PAYMENT_WEI = 2**80 - 1
DRAND_DELAY = 60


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


def create_drand(
    signer: Signer, beacon: Beacon = QUICKNET, delay: int = DRAND_DELAY
) -> Transaction:
    """A source whose seed is the beacon's first round at least `delay` seconds after a request."""
    code = interface("DrandRandomness").creation_code(*astuple(beacon), delay)
    return Transaction(signer, None, code, action="deploy the randomness source")


def create_table(signer: Signer, payments_wei: Sequence[int]) -> Transaction:
    check_payments(payments_wei)
    code = interface("PaymentTable").creation_code(payments_wei)
    return Transaction(signer, None, code, action=f"deploy the {len(payments_wei)}-seat table")


def create_court(
    signer: Signer, settings: Settings, options: Options = DEFAULT_OPTIONS
) -> Transaction:
    code = interface("Court").creation_code(astuple(settings), astuple(options))
    return Transaction(signer, None, code, action="deploy the court")


def deploy_game_court(
    sender: Sender,
    signer: Signer,
    tables_wei: Sequence[Sequence[int]],
    *,
    absence_penalty: int = 1,
    period: int = 3600,
    delay: int = 1,
    options: Options = DEFAULT_OPTIONS,
    choice_tables_wei: Sequence[Sequence[Sequence[int]]] = (),
    randomness: str | None = None,
) -> Court:
    """A court for a game or a test, with all periods alike. It has no audit and no record.

    `choice_tables_wei` holds each hearing's table for each choice, and stands in for `tables_wei`.
    """
    hearings = choice_tables_wei or [[table] for table in tables_wei]
    parts = [] if randomness else [create_randomness(signer, delay)]
    parts += [create_table(signer, table) for hearing in hearings for table in hearing]
    created = map(_created, sender.send_all(parts))
    source = randomness or next(created)
    tables = tuple(tuple(next(created) for _ in hearing) for hearing in hearings)
    if choice_tables_wei:
        options = replace(options, max_choices=len(tables[0]), choice_tables=tables)
    firsts = tuple(hearing[0] for hearing in tables)
    settings = Settings(source, firsts, absence_penalty, period, period, period, period)
    receipt = sender.send(create_court(signer, settings, options))
    return Court(sender.node, _created(receipt), receipt.block_number)


def _created(receipt: Receipt) -> str:
    assert receipt.contract_address is not None
    return receipt.contract_address
