"""Filling a sweep's cells with games that bots play on eth-tester. Loads web3."""

import hashlib
from dataclasses import dataclass, field, replace
from importlib.metadata import version

import numpy as np

from triobol.bots.game import play_in_process
from triobol.bots.plan import Plan
from triobol.court.builds import load_artifact
from triobol.errors import InputError
from triobol.game.arrays import Floats, floats
from triobol.game.table import Table
from triobol.simulate.estimates import Sample
from triobol.simulate.sweep.evaluators import SWEPT_MEASURES, cell
from triobol.simulate.sweep.scenario import Recipe, Scenario
from triobol.version import VERSION

_CONTRACTS = ("Court", "PaymentTable", "BlockhashRandomness")


def _chain_and_build() -> str:
    """Draws and ties come from block hashes, which any change of chain or contract may alter."""
    code = hashlib.sha256(b"".join(load_artifact(name).bytecode for name in _CONTRACTS))
    return (
        f"triobol {VERSION}, contracts {code.hexdigest()[:16]}, "
        f"eth-tester {version('eth-tester')}, py-evm {version('py-evm')}"
    )


@dataclass(frozen=True)
class ChainGames:
    """Game i of every cell has seed `seed` + i, so that `triobol play` can repeat any of them."""

    runs: int
    seed: int
    chain: str = field(default_factory=_chain_and_build)

    def engine_for(self, scenario: Scenario) -> str:
        if isinstance(scenario.source, Recipe):
            # A design is slow, and the limits on a game's size do not depend on the payments.
            scenario = replace(scenario, source=Table([0] * scenario.source.jurors))
        self._plan(scenario)
        return "chain"

    def __call__(self, scenario: Scenario) -> Floats:
        if self.chain != (own := _chain_and_build()):
            raise InputError(
                f"A worker plays on {own}, and this sweep on {self.chain}. "
                "Install the same releases on every worker."
            )
        plan = self._plan(scenario)
        games = [_play(replace(plan, seed=(self.seed + run) % 2**64)) for run in range(self.runs)]
        measured = [Sample.of(each) for each in floats(games).T]
        samples = dict(zip(SWEPT_MEASURES, measured, strict=False))
        return cell(
            [float(sample.mean) for sample in samples.values()],
            {name: sample.interval_for(name) for name, sample in samples.items()},
            scenario.population.verdict_ceiling,
            [float(each.mean) for each in measured[len(samples) :]],
        )

    def _plan(self, scenario: Scenario) -> Plan:
        return Plan.of(
            scenario.table(),
            scenario.population,
            initial_effort=scenario.initial_effort,
            rounds=scenario.rounds,
            pool=scenario.pool,
        )


def _play(plan: Plan) -> tuple[float, ...]:
    game = play_in_process(plan)
    last = game.rounds[-1]
    truths = range(1, plan.population.choices + 1)
    by_truth = (game.final if truth == last.truth else np.nan for truth in truths)
    return game.final, game.mean, last.effort, last.cost_wei / plan.unit_wei, *by_truth
