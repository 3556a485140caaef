"""Running a call without keeping its effects, as `eth_call` and `eth_estimateGas` do.

eth-tester's own versions need a sender with money for gas, turn revert data into text, and run a
call some ten times to estimate it.
"""

from typing import Any

from eth.abc import ComputationAPI, StateAPI
from eth.exceptions import Revert
from eth.vm.forks.prague.transactions import PragueTransactionBuilder
from eth.vm.spoof import SpoofTransaction
from eth_utils.exceptions import ValidationError

from triobol.chain.rpc.records import Json, from_hex
from triobol.chain.tester.refusals import RefusalError, floor_gas, require_funds
from triobol.chain.tester.wire import from_quantity

CALL_STIPEND = 2300
ESTIMATE_TOLERANCE = 1.015  # geth's


class Call:
    """A request's call, on a state whose base fee is zero."""

    def __init__(self, state: StateAPI, request: Json) -> None:
        self._state = state
        self._sender = from_hex(request.get("from") or "00" * 20)
        self._to = from_hex(request.get("to") or "")
        self._data = from_hex(request.get("input") or request.get("data") or "")
        self._value = from_quantity(request.get("value") or 0)
        self._gas = from_quantity(request.get("gas") or state.gas_limit)
        require_funds(state, self._sender, self._value)

    def output(self) -> bytes:
        return self._succeed().output

    def estimate_gas(self) -> int:
        computation = self._succeed()
        spent = max(self._gas - computation.get_gas_remaining(), floor_gas(self._data))
        if not computation.msg.code:
            return spent
        # Nearly always enough: what was spent, plus the 64th that a call must hold back.
        too_little, enough = spent - 1, self._gas
        guess = (spent + CALL_STIPEND) * 64 // 63
        if guess < enough and self._run(guess).is_success:
            return guess
        while enough > too_little * ESTIMATE_TOLERANCE:
            guess = min((too_little + enough) // 2, 2 * too_little)
            if self._run(guess).is_success:
                enough = guess
            else:
                too_little = guess
        return enough

    def _succeed(self) -> ComputationAPI:
        computation = self._run(self._gas)
        if computation.is_success:
            return computation
        if isinstance(computation.error, Revert):
            raise RefusalError("execution reverted", code=3, data=computation.output)
        raise RefusalError(f"{type(computation.error).__name__}: {computation.error}")

    def _run(self, gas: int) -> ComputationAPI:
        state = self._state
        fields: dict[str, Any] = {"to": self._to, "value": self._value, "data": self._data}
        nonce = state.get_nonce(self._sender)  # type: ignore[arg-type]
        unsigned = PragueTransactionBuilder.create_unsigned_transaction(
            nonce=nonce, gas_price=0, gas=gas, **fields
        )
        before = state.snapshot()
        try:
            return state.apply_transaction(SpoofTransaction(unsigned, from_=self._sender))  # type: ignore[arg-type]
        except ValidationError as error:
            raise RefusalError(str(error)) from None
        finally:
            state.revert(before)
