"""The in-process chain, on which gas is measured, against an unrelated EVM."""

from tests.benchmarks.gas import UNIT, live
from tests.contracts.courtroom import Courtroom, double, two_level
from tests.contracts.evm import RICH, Chain
from tests.support.anvil import running_anvil

# A source that is always ready with the seed 7, since block hashes differ between the chains.
FIXED_SEED = bytes.fromhex("6d" + "60015f52600760205260405ff300" + "5f52600e6012f3")


class Source:
    def __init__(self, chain):
        self.address = "0x" + chain.send("0x" + "11" * 20, "0x", FIXED_SEED).created.hex()


def test_every_transaction_of_a_dispute_costs_the_same_on_anvil():
    chain = Chain()
    room = Courtroom(two_level(7, -3 * UNIT, 2 * UNIT), chain=chain, randomness=Source(chain))
    room.enlist(12)
    arbitrable = chain.deploy(double("Puppet"))
    for relayed in (False, True):
        live(room, arbitrable, relayed)
    receipts = [receipt for block in chain.ledger.blocks for receipt in block.receipts]
    assert len(receipts) > 50

    with running_anvil("--hardfork", "prague", "--auto-impersonate") as anvil:
        for receipt in receipts:
            sent = receipt.transaction
            request = {"from": "0x" + sent.sender.hex(), "data": "0x" + sent.data.hex()}
            request |= {"value": hex(sent.value), "gas": hex(sent.gas)}
            request |= {"to": "0x" + sent.to.hex()} if sent.to else {}
            anvil.rpc("anvil_setBalance", request["from"], hex(RICH))
            anvil.rpc("evm_setNextBlockTimestamp", receipt.block.timestamp)
            mined = anvil.rpc("eth_sendTransactionSync", request)
            assert (mined["status"], int(mined["gasUsed"], 16)) == ("0x1", receipt.outcome.gas_used)
