"""Why a request is refused, in the words and codes that nodes use."""

from eth.abc import BlockHeaderAPI, SignedTransactionAPI, StateAPI


class RefusalError(Exception):
    """Becomes the error of a JSON-RPC response. `data` is what a contract reverted with."""

    def __init__(self, message: str, code: int = -32000, data: bytes | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.data = data


def floor_gas(data: bytes) -> int:
    """The least gas that a transaction with this data uses (EIP-7623)."""
    zeros = data.count(0)
    return 21_000 + 10 * zeros + 40 * (len(data) - zeros)


def require_funds(state: StateAPI, sender: bytes, cost: int) -> None:
    if (balance := state.get_balance(sender)) < cost:  # type: ignore[arg-type]
        raise RefusalError(
            f"insufficient funds for gas * price + value: balance {balance}, tx cost {cost}"
        )


def require_admissible(
    transaction: SignedTransactionAPI,
    rival: SignedTransactionAPI | None,
    header: BlockHeaderAPI,
    state: StateAPI,
) -> None:
    """Refuse what a node's pool would. `rival` is the pooled transaction with the same nonce."""
    chain_id = state.execution_context.chain_id
    if transaction.chain_id not in (None, chain_id):
        raise RefusalError(f"invalid chain id: have {transaction.chain_id}, want {chain_id}")
    if transaction.nonce < (expected := state.get_nonce(transaction.sender)):
        raise RefusalError(f"nonce too low: next nonce {expected}, tx nonce {transaction.nonce}")
    if rival and rival.hash == transaction.hash:
        raise RefusalError("already known")
    if rival and 10 * transaction.max_fee_per_gas < 11 * rival.max_fee_per_gas:
        raise RefusalError("replacement transaction underpriced")
    if transaction.gas > header.gas_limit:
        raise RefusalError("exceeds block gas limit")
    if transaction.gas < max(transaction.intrinsic_gas, floor_gas(transaction.data)):
        raise RefusalError("intrinsic gas too low")
    if transaction.max_fee_per_gas < (header.base_fee_per_gas or 0):
        raise RefusalError("max fee per gas less than block base fee")
    cost = transaction.value + transaction.gas * transaction.max_fee_per_gas
    require_funds(state, transaction.sender, cost)
