"""Placing a reorganisation between any two requests."""

from itertools import count


def at_every_position(proxy, reset, reorganise, run):
    """Yield `run()`, with `reorganise()` just before its first call to the node, then its second...

    `reset()` comes before each run, and puts the first fork back. The last run ends before its
    reorganisation is due.
    """
    for position in count(1):
        reset()
        proxy.before_request(position, reorganise)
        result = run()
        was_last = proxy.cancel_plans()
        yield result
        if was_last:
            return


def copy_chain(source, target):
    """Give an anvil with the same genesis the very same blocks."""
    target.rpc("evm_setAutomine", False)
    for number in range(1, int(source.rpc("eth_blockNumber"), 16) + 1):
        block = source.rpc("eth_getBlockByNumber", hex(number), False)
        for sent in block["transactions"]:
            target.rpc("eth_sendRawTransaction", source.rpc("eth_getRawTransactionByHash", sent))
        target.rpc("evm_mine", int(block["timestamp"], 16))
        assert target.rpc("eth_getBlockByNumber", "latest", False)["hash"] == block["hash"]
    target.rpc("evm_setAutomine", True)
