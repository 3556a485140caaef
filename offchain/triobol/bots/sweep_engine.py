"""Filling a sweep's cells with games that bots play on eth-tester. Loads web3."""

from dataclasses import dataclass, replace

from triobol.bots.game import play_in_process
from triobol.bots.plan import Plan
from triobol.game.arrays import Floats, floats
from triobol.game.table import Table
from triobol.simulate.estimates import Sample
from triobol.simulate.sweep.evaluators import SWEPT_MEASURES, cell
from triobol.simulate.sweep.scenario import Recipe, Scenario


@dataclass(frozen=True)
class ChainGames:
    """Game i of every cell has seed `seed` + i, so that `triobol play` can repeat any of them."""

    runs: int
    seed: int

    def engine_for(self, scenario: Scenario) -> str:
        if isinstance(scenario.source, Recipe):
            # A design is slow, and the limits on a game's size do not depend on the payments.
            scenario = replace(scenario, source=Table([0] * scenario.source.jurors))
        self._plan(scenario)
        return "chain"

    def __call__(self, scenario: Scenario) -> Floats:
        plan = self._plan(scenario)
        games = [_play(replace(plan, seed=(self.seed + run) % 2**64)) for run in range(self.runs)]
        samples = dict(zip(SWEPT_MEASURES, map(Sample.of, floats(games).T), strict=True))
        return cell(
            [float(sample.mean) for sample in samples.values()],
            {name: sample.interval_for(name) for name, sample in samples.items()},
            scenario.population.verdict_ceiling,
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
    return game.final, game.mean, last.effort, last.cost_wei / plan.unit_wei
