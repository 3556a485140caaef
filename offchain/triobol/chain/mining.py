"""Asking a development node for blocks, since an idle one mines none."""

from triobol.chain.rpc.client import Rpc
from triobol.chain.rpc.failures import RpcError
from triobol.chain.rpc.wire import Request


class Miner:
    """Only for a local chain, where neither time nor money is real."""

    def __init__(self, rpc: Rpc) -> None:
        self._rpc = rpc
        self._obeys_clock_commands = True

    def mine(self, timestamp: int | None = None) -> bool:
        """Ask for an empty block. False if the node takes no such orders."""
        if not self._obeys_clock_commands:
            return False
        [outcome] = self._rpc.outcomes([("evm_mine", () if timestamp is None else (timestamp,))])
        if isinstance(outcome, RpcError):
            # A complaint about the timestamp means that the chain got there first.
            self._obeys_clock_commands = "timestamp" in outcome.reason.lower()
        return not isinstance(outcome, RpcError)

    def nudge(self) -> None:
        """`geth --dev` mines only for a transaction, so its own account pays itself nothing."""
        [accounts] = self._rpc.outcomes([("eth_accounts", ())], tentative=True)
        if isinstance(accounts, list) and accounts:
            nothing = {"from": accounts[0], "to": accounts[0], "value": "0x0"}
            self._rpc.outcomes([("eth_sendTransaction", (nothing,))], tentative=True)

    def pending_timestamp(self) -> int | None:
        """The time that the next block would have."""
        request = ("eth_getBlockByNumber", ("pending", False))
        [pending] = self._rpc.outcomes([request], tentative=True)
        return int(pending["timestamp"], 16) if isinstance(pending, dict) else None

    def mine_backlog(self, *, is_ours: bool) -> bool:
        """Ask for blocks while transactions are left. True if they took some.

        anvil mines when a transaction arrives. What does not fit that block waits for the next
        arrival, however long that takes. A node that mines by the clock or by hand is left alone.
        """
        has_mined = False
        while self._mine_from_pool(is_ours):
            has_mined = True
        return has_mined

    def _mine_from_pool(self, is_ours: bool) -> bool:
        questions: list[Request] = [("anvil_getAutomine", ()), ("txpool_status", ())]
        automatic, pool = self._rpc.outcomes(questions, tentative=True)
        has_backlog = isinstance(pool, dict) and int(pool["pending"], 16) > 0
        if not (has_backlog and (automatic is True or is_ours) and self.mine()):
            return False
        return bool(self._rpc.request("eth_getBlockByNumber", "latest", False)["transactions"])
