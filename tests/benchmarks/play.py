"""The paper's setting on chain, beside the same court driven by plain `.transact()` calls.

    python -m tests.benchmarks.play [--short]

The baseline is stock web3.py on stock eth-tester, playing one dispute of the same size.
Estimating the gas of draws and payments slows it greatly, so the goal is judged against its votes
alone, while `play` is timed with its deployment, staking, draws, payments and bots. Times are
processor time, and include anvil's own. `--short` plays small games, to check the benchmark.
"""

import os
import resource
import sys
import time
import warnings
from collections import defaultdict
from dataclasses import astuple
from itertools import chain, pairwise
from statistics import median

from eth_tester import EthereumTester, PyEVMBackend
from web3 import EthereumTesterProvider, Web3

from triobol import TriobolWarning, design_table, play_table
from triobol.bots.plan import Plan
from triobol.court.builds import load_artifact
from triobol.court.client import STEPS_PER_TRANSACTION
from triobol.court.commitments import Ballot, Poll
from triobol.court.options import Options
from triobol.court.views import Phase
from triobol.game.population import Population

SALT = bytes(range(32))


def processor_time():
    """Of this process, and of its children that have ended."""
    return sum(os.times()[:4])


def time_play(table, **settings):
    """The transactions of the disputes, the seconds that the whole game took, and each round's."""
    start, marks = processor_time(), []

    def mark(_):
        marks.append(time.process_time())

    result = play_table(table, on_start=mark, on_round=mark, **settings)
    rounds = [later - earlier for earlier, later in pairwise(marks)]
    return sum(played.transactions for played in result.rounds), processor_time() - start, rounds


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

    source, table = deploy("BlockhashRandomness", 1), deploy("PaymentTable", plan.tables_wei[0])
    settings = (source.address, [table.address], 1, *[86_400] * 4, 0)
    contract = deploy("Court", settings, astuple(Options()))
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


def show(name, sent, seconds):
    print(f"{name:34}{sent:7,} transactions in {seconds:5.1f} s: {sent / seconds:5.1f} a second")
    return sent / seconds


def main():
    is_short = "--short" in sys.argv[1:]
    seats, last, wide_seats, pool = (21, 12, 21, 64) if is_short else (100, 50, 101, 2048)
    table = design_table(seats, 0.75)
    warnings.simplefilter("ignore", TriobolWarning)  # That anvil would be faster.

    sent, seconds, rounds = time_play(table, rounds=last)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    speed = show("play on eth-tester", sent, seconds)
    plain = time_transact(Plan.of(table, Population.of()))
    votes, everything = plain["commit"] + plain["reveal"], list(chain(*plain.values()))
    baseline = show(".transact(), votes alone", len(votes), sum(votes))
    show(".transact(), whole dispute", len(everything), sum(everything))
    show("play on anvil", *time_play(table, rounds=last, anvil=True)[:2])

    # Medians of five rounds, since one round's time is noisy.
    growth = median(rounds[-5:]) / median(rounds[3:8])
    print(f"play on eth-tester is {speed / baseline:.1f} times as fast (goal: at least 4)")
    print(f"round 5 takes {rounds[5]:.2f} s and round {last} {rounds[last]:.2f} s")
    print(f"the last five rounds take {growth:.2f} times as long as 3 to 7 (goal: at most 1.5)")
    print(f"peak memory on eth-tester is {megabytes:.0f} MB")
    _, seconds, _ = time_play(design_table(wide_seats, 0.75), rounds=5, pool=pool, anvil=True)
    print(f"{wide_seats} seats from a pool of {pool:,} play 5 rounds on anvil in {seconds:.1f} s")


if __name__ == "__main__":
    main()
