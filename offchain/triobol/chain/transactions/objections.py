"""What a node's pool says against a transaction, and the changes that can meet it."""

import re
from dataclasses import replace
from decimal import Decimal

from triobol.chain.signing import Envelope
from triobol.chain.transactions.fees import Fees

ALREADY_KNOWN = re.compile(r"already ?(known|imported|exists)|known transaction", re.I)
TOO_POOR = re.compile(r"insufficient ?(funds|balance)|out ?of ?funds|enough funds", re.I)
TOO_CHEAP = re.compile(
    r"underpriced|base ?fee|(fee|price|tip) ?(is )?too ?low|minimum needed", re.I
)
TOO_DEAR = re.compile(r"exceeds the configured cap(?: \((\d+(?:\.\d+)?) (ether|wei))?", re.I)
# An account that has delegated to a contract may have one transaction pending (EIP-7702).
ONE_AT_A_TIME = re.compile(r"in-flight|delegated account|authority already reserved", re.I)
# These may pass by themselves, as when a balancer's backend is a block behind.
PASSING = re.compile(rf"nonce|replacement|pool is full|{ONE_AT_A_TIME.pattern}", re.I)

_LEAST_TIP = re.compile(r"minimum needed:? (\d{1,30})", re.I)
ETHER = 10**18
SMALLEST_RAISE = 10**6


def least_tip(reason: str) -> int | None:
    named = _LEAST_TIP.search(reason)
    return int(named[1]) if named else None


def dearer(fees: Fees, market: Fees, reason: str, cap: int | None) -> Fees | None:
    """An offer with the tip that the node names, or else twice ours. None if `cap` forbids it."""
    offered = fees.limit if fees.tip is None else fees.tip
    wanted = least_tip(reason) or max(2 * offered, SMALLEST_RAISE)
    if cap is not None and (least_tip(reason) or 0) > cap:
        return None
    raised = Fees(max(fees.limit, market.limit), fees.tip).with_least_tip(wanted).capped(cap)
    return None if raised == fees else raised


def within_fee_cap(
    envelope: Envelope, reason: str, needed_gas: int, base_fee: int
) -> Envelope | None:
    """geth caps gas limit times fee limit. Spare gas goes first, and then the fee's headroom."""
    named = TOO_DEAR.search(reason)
    cap = ETHER
    if named and named[1]:
        cap = int(Decimal(named[1]) * (ETHER if named[2].lower() == "ether" else 1))
    gas = min(envelope.gas, max(needed_gas, cap // max(1, envelope.fees.limit)))
    fitted = replace(envelope, gas=gas, fees=envelope.fees.capped(cap // gas))
    return fitted if fitted != envelope and fitted.fees.limit > base_fee else None
