"""Transactions, and what comes of running one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from eth.exceptions import Revert, UnrecognizedTransactionType
from eth.vm.forks.prague import PragueVM
from eth.vm.forks.prague.state import PragueTransactionExecutor
from eth_hash.auto import keccak
from eth_keys.exceptions import BadSignature
from eth_utils.exceptions import ValidationError
from rlp.exceptions import RLPException  # type: ignore[import-untyped]

from triobol.chain.inprocess.state import WorldState

_BLOB_TYPE = 3
_SET_CODE_TYPE = 4


class RefusalError(Exception):
    """A request that a node would answer with an error, worded as geth words it."""

    def __init__(self, message: str, code: int = -32000, data: bytes | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.data = data


@dataclass(frozen=True, slots=True, repr=False)
class Transaction:
    """What py-evm's executor reads of a transaction, with the sender already recovered."""

    hash: bytes
    sender: bytes
    nonce: int
    to: bytes  # empty for a deployment
    value: int
    data: bytes
    gas: int
    intrinsic_gas: int
    max_fee_per_gas: int
    max_priority_fee_per_gas: int
    type_id: int = 2
    access_list: Sequence[tuple[bytes, Sequence[int]]] = ()
    authorization_list: Sequence[Any] = ()
    y_parity: int = 0
    r: int = 1
    s: int = 1

    def validate(self) -> None:
        """py-evm calls this before it runs the transaction."""
        if self.gas < self.least_gas:
            raise RefusalError(f"intrinsic gas too low: gas {self.gas}, minimum {self.least_gas}")

    @property
    def least_gas(self) -> int:
        floor = PragueTransactionExecutor.calc_data_floor_gas(self, 0, 0)  # type: ignore[arg-type]
        return max(self.intrinsic_gas, floor)

    def gas_price(self, base_fee: int) -> int:
        return min(self.max_fee_per_gas, base_fee + self.max_priority_fee_per_gas)


@dataclass(frozen=True, slots=True)
class Outcome:
    gas_used: int
    gas_before_refund: int
    output: bytes
    failure: str | None
    logs: tuple[tuple[bytes, tuple[int, ...], bytes], ...]  # address, topics, data
    created: bytes | None

    def raise_if_failed(self) -> None:
        if self.failure == "execution reverted":
            raise RefusalError(self.failure, code=3, data=self.output)
        if self.failure:
            raise RefusalError(self.failure)


def decode_signed(raw: bytes, chain_id: int) -> Transaction:
    try:
        signed = PragueVM.get_transaction_builder().decode(raw)
        sender = signed.sender
    except (RLPException, ValidationError, BadSignature, UnrecognizedTransactionType) as error:
        raise RefusalError(f"invalid transaction: {error}") from error
    if signed.chain_id not in (None, chain_id):
        raise RefusalError(f"invalid chain id: have {signed.chain_id}, want {chain_id}")
    if signed.type_id == _BLOB_TYPE:
        raise RefusalError("transaction type not supported")
    return Transaction(
        hash=keccak(raw),
        sender=sender,
        nonce=signed.nonce,
        to=signed.to,
        value=signed.value,
        data=signed.data,
        gas=signed.gas,
        intrinsic_gas=signed.intrinsic_gas,
        max_fee_per_gas=signed.max_fee_per_gas,
        max_priority_fee_per_gas=signed.max_priority_fee_per_gas,
        type_id=signed.type_id or 0,
        access_list=signed.access_list,
        authorization_list=signed.authorization_list if signed.type_id == _SET_CODE_TYPE else (),
        y_parity=signed.y_parity,
        r=signed.r,
        s=signed.s,
    )


def unsigned(
    *, sender: bytes, nonce: int, to: bytes, value: int, data: bytes, gas: int, fee: int, tip: int
) -> Transaction:
    """A transaction that is taken on trust, for a call or from an unlocked account."""
    plain = PragueVM.create_unsigned_transaction(
        nonce=nonce,
        gas_price=fee,
        gas=gas,
        to=to,  # type: ignore[arg-type]
        value=value,
        data=data,
    )
    name = keccak(repr((sender, nonce, to, value, data, gas, fee, tip)).encode())
    return Transaction(name, sender, nonce, to, value, data, gas, plain.intrinsic_gas, fee, tip)


def execute(state: WorldState, transaction: Transaction) -> Outcome:
    state.world.begin_transaction()
    try:
        computation = state.apply_transaction(transaction)  # type: ignore[arg-type]
    except ValidationError as error:
        raise RefusalError(str(error)) from error
    spent = transaction.gas - computation.get_gas_remaining()
    refund = PragueTransactionExecutor.calculate_gas_refund(computation, spent)
    failure = None
    if computation.is_error:
        reverted = isinstance(computation.error, Revert)
        failure = "execution reverted" if reverted else str(computation.error).lower()
    return Outcome(
        gas_used=spent - refund + computation.data_floor_gas,
        gas_before_refund=spent,
        output=computation.output,
        failure=failure,
        logs=computation.get_log_entries(),
        created=None if transaction.to else computation.msg.storage_address,
    )
