"""The paper's setting on chain, beside the same court driven by plain `.transact()` calls.

    python -m tests.benchmarks.play

Times are processor time. The baseline is stock web3.py on stock eth-tester, playing one dispute
of the same size. Estimating the gas of draws and payments slows it greatly, so the goal is judged
against its votes alone, while `play` is timed with its deployment, draws, payments and bots.
"""

import resource
import sys
import time
from collections import defaultdict
from itertools import chain, pairwise
from statistics import median

from eth_tester import EthereumTester, PyEVMBackend
from web3 import EthereumTesterProvider, Web3

from triobol.bots.game import Game
from triobol.bots.plan import Plan
from triobol.court.builds import load_artifact
from triobol.court.client import STEPS_PER_TRANSACTION
from triobol.court.commitments import Ballot, Poll
from triobol.court.views import Phase
from triobol.design import design
from triobol.game.population import Population

SALT = bytes(range(32))


def time_play(plan):
    """The transactions of the disputes, the seconds that the whole game took, and each round's."""
    marks = [time.process_time()]
    result = Game.in_process(plan).play(lambda played: marks.append(time.process_time()))
    rounds = [end - start for start, end in pairwise(marks)]
    return sum(played.transactions for played in result.rounds), marks[-1] - marks[0], rounds


def time_transact(plan):
    """The seconds that each transaction of one dispute took, by function."""
    backend = PyEVMBackend(genesis_state=PyEVMBackend.generate_genesis_state(None, plan.pool))
    web3 = Web3(EthereumTesterProvider(EthereumTester(backend)))
    accounts = web3.eth.accounts
    web3.eth.default_account = accounts[0]

    def deploy(name, *arguments):
        artifact = load_artifact(name)
        factory = web3.eth.contract(abi=artifact.abi, bytecode=artifact.bytecode)
        sent = factory.constructor(*arguments).transact()
        return factory(web3.eth.get_transaction_receipt(sent).contractAddress)

    source, table = deploy("BlockhashRandomness", 1), deploy("PaymentTable", plan.payments_wei)
    contract = deploy("Court", (source.address, [table.address], 1, *[86_400] * 4, 0))
    court = contract.functions
    _, fee, _, deposit = court.terms(0).call()
    for account in accounts:
        court.stake().transact({"from": account, "value": 10 * deposit, "gas": 1_000_000})

    dispute, seconds = 0, defaultdict(list)

    def transact(call, **fields):
        start = time.process_time()
        call.transact(fields)
        seconds[call.fn_name].append(time.process_time() - start)

    def advance_to(phase):
        while (view := court.getDispute(dispute).call())[2] < phase:
            if view[3]:
                transact(court.advance(dispute, STEPS_PER_TRANSACTION))
            else:
                backend.mine_blocks(1)

    transact(court.createDispute(2, b""), value=fee)
    advance_to(Phase.COMMIT)
    poll = Poll(web3.eth.chain_id, contract.address, dispute, 0)
    ballots = [Ballot(poll, juror, 1, SALT) for juror, *_ in court.getSeats(dispute).call()]
    for seat, ballot in enumerate(ballots):
        transact(court.commit(dispute, seat, ballot.commitment), **{"from": ballot.juror})
    advance_to(Phase.REVEAL)
    for seat, ballot in enumerate(ballots):
        transact(court.reveal(dispute, seat, 1, SALT), **{"from": ballot.juror})
    advance_to(Phase.CLOSED)
    return seconds


def main():
    plan = Plan.of(design(100, 0.75), Population.of())
    sent, seconds, rounds = time_play(plan)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    plain = time_transact(plan)
    votes, everything = plain["commit"] + plain["reveal"], list(chain(*plain.values()))

    for name, count, took in (
        ("play", sent, seconds),
        (".transact(), votes alone", len(votes), sum(votes)),
        (".transact(), whole dispute", len(everything), sum(everything)),
    ):
        print(f"{name:28}{count:7,} transactions in {took:5.1f} s: {count / took:5.1f} a second")
    speedup = (sent / seconds) / (len(votes) / sum(votes))
    # Medians of five rounds, since one round's time is noisy.
    early, late = median(rounds[3:8]), median(rounds[46:51])
    print(f"play is {speedup:.1f} times as fast (goal: at least 6)")
    print(f"round 5 takes {rounds[5]:.2f} s and round 50 {rounds[50]:.2f} s")
    print(f"rounds 46 to 50 take {late / early:.2f} times as long as 3 to 7 (goal: at most 1.5)")
    print(f"play's peak memory is {megabytes:.0f} MB (goal: under 1,000)")


if __name__ == "__main__":
    main()
