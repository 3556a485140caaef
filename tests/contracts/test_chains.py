"""eth-tester against anvil, on which gas is measured. Their EVMs share no code."""

from tests.benchmarks.gas import UNIT, live
from tests.contracts.chains import EthTesterChain
from tests.contracts.courtroom import Courtroom, double, two_level
from tests.contracts.evm import ANYONE

# A source that is always ready with the seed 7, since block hashes differ between the chains.
FIXED_SEED = bytes.fromhex("6d" + "60015f52600760205260405ff300" + "5f52600e6012f3")


class Source:
    def __init__(self, chain):
        self.address = chain.send(ANYONE, "0x", FIXED_SEED).created


def transactions_of_two_disputes(chain, monkeypatch):
    mined, send_all = [], chain.send_all

    def recording(transactions):
        outcomes = send_all(transactions)
        mined.extend((each.gas, each.gas_before_refund, each.logs) for each in outcomes)
        return outcomes

    monkeypatch.setattr(chain, "send_all", recording)
    room = Courtroom(chain, two_level(7, -3 * UNIT, 2 * UNIT), randomness=Source(chain))
    room.enlist(12)
    arbitrable = chain.deploy(double("Puppet"))
    for relayed in (False, True):
        live(room, arbitrable, relayed)
    return mined


def test_every_transaction_of_a_dispute_costs_the_same_on_both_chains(shared_anvil, monkeypatch):
    expected = transactions_of_two_disputes(EthTesterChain(), monkeypatch)
    assert len(expected) > 50
    assert transactions_of_two_disputes(shared_anvil, monkeypatch) == expected
