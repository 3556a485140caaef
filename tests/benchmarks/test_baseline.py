from tests.benchmarks.play import time_transact
from triobol.bots.plan import Plan
from triobol.design import design
from triobol.game.population import Population


def test_the_baseline_of_play_drives_a_whole_dispute_with_plain_web3():
    calls = time_transact(Plan.of(design(3, 0.9), Population.of()))
    assert [len(calls[name]) for name in ("createDispute", "commit", "reveal")] == [1, 3, 3]
