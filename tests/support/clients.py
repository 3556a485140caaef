"""Hooks that make a proxy to anvil behave as other clients and rollups do."""

import rlp
from eth_account import Account
from eth_hash.auto import keccak

from tests.support.proxy import error
from triobol.chain.transactions.rollups import ARB_NODE_INTERFACE, ARB_SYS, OP_GAS_PRICE_ORACLE

ETHER = 10**18


class Sent:
    """The fields of a raw EIP-1559 transaction."""

    def __init__(self, raw):
        self.raw = bytes.fromhex(raw[2:])
        _, nonce, tip, limit, gas, _, value, *_ = rlp.decode(self.raw[1:])
        numbers = map(int.from_bytes, (nonce, tip, limit, gas, value))
        self.nonce, self.tip, self.limit, self.gas, self.value = numbers
        self.sender = Account.recover_transaction(raw)


def pool_rule(objection):
    """An `intercept` that refuses a transaction in the words of `objection(sent)`, if any."""

    def hook(call):
        words = call["method"] == "eth_sendRawTransaction" and objection(Sent(call["params"][0]))
        return words and error(words)

    return hook


def least_tip(least, words="transaction underpriced: gas tip cap {tip}, minimum needed {least}"):
    return pool_rule(lambda sent: sent.tip < least and words.format(tip=sent.tip, least=least))


@pool_rule
def fee_cap(sent):
    fee = sent.gas * sent.limit
    return (
        fee > ETHER and f"tx fee ({fee / ETHER:.2f} ether) exceeds the configured cap (1.00 ether)"
    )


def one_in_flight(anvil, words="in-flight transaction limit reached for delegated accounts"):
    def objection(sent):
        mined = int(anvil.rpc("eth_getTransactionCount", sent.sender, "latest"), 16)
        return sent.nonce > mined and words

    return pool_rule(objection)


def returning(number):
    """Code that answers every call with one word."""
    return f"0x7f{number:064x}5f5260205ff3"


def op_stack(anvil, fee, *, with_oracle=True):
    """An account must hold `fee` on top of gas and value. The oracle knows only `getL1Fee`."""
    if with_oracle:
        selector = keccak(b"getL1Fee(bytes)")[:4].hex()
        code = f"0x5f3560e01c63{selector}146011575f5ffd5b{returning(fee)[2:]}"
        anvil.rpc("anvil_setCode", OP_GAS_PRICE_ORACLE, code)

    def objection(sent):
        have = int(anvil.rpc("eth_getBalance", sent.sender, "latest"), 16)
        want = sent.value + sent.gas * sent.limit + fee
        words = f"insufficient funds for gas * price + value: have {have} want {want}"
        return have < want and words

    return pool_rule(objection)


def arbitrum(anvil, data_gas):
    """Each transaction needs `data_gas` more, and estimates include it."""
    anvil.rpc("anvil_setCode", ARB_SYS, "0xfe")
    anvil.rpc("anvil_setCode", ARB_NODE_INTERFACE, returning(data_gas))
    rule = pool_rule(lambda sent: sent.gas < 21_000 + data_gas and "intrinsic gas too low")

    def hook(call):
        if call["method"] == "eth_estimateGas":
            return {"result": hex(int(anvil.rpc(call["method"], *call["params"]), 16) + data_gas)}
        return rule(call)

    return hook
