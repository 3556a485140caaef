"""An outside client of the court: Registry.sol, driven through web3."""

from web3 import Web3

from tests.contracts.courtroom import double


class Registry:
    def __init__(self, url):
        self.web3 = Web3(Web3.HTTPProvider(url))
        self.accounts = self.web3.eth.accounts
        artifact = double("Registry")
        factory = self.web3.eth.contract(abi=artifact.abi, bytecode=artifact.bytecode)
        self.address = self._send(factory.constructor()).contractAddress
        self.functions = self.web3.eth.contract(self.address, abi=artifact.abi).functions

    def publish(self, number, uri):
        self._send(self.functions.publish(number, uri))

    def submit(self, court, group, uri, party=1):
        self._send(self.functions.submit(court.address, group, uri), party)

    def challenge(self, court, description, group, choices=2, times=1):
        """Open a dispute, or several alike, and return the last."""
        call = self.functions.challenge(court.address, choices, description, group, times)
        self._send(call, value=times * court.arbitration_cost())
        return court.dispute(court.dispute_count() - 1)

    def appeal(self, court, dispute):
        self._send(self.functions.appeal(court.address, dispute), value=court.appeal_cost(dispute))

    def _send(self, call, party=1, value=0):
        sent = call.transact({"from": self.accounts[party], "value": value})
        receipt = self.web3.eth.wait_for_transaction_receipt(sent, poll_latency=0.005)
        assert receipt.status == 1
        return receipt
