"""The demo's games: a short tour from design to the court's books, and the paper's setting."""

from dataclasses import dataclass
from typing import Any

from triobol.bots.game import Spectator
from triobol.bots.hosting import private_game
from triobol.bots.plan import Plan
from triobol.bots.results import GameResult
from triobol.design import design
from triobol.game.population import Population
from triobol.game.table import Table
from triobol.simulate.paper.published_table import published_table

JURORS, TARGET, ROUNDS, POOL = 31, 0.8, 10, 40
PAPER_ROUNDS = 50


@dataclass(frozen=True)
class Epilogue:
    """What the court held before and after everyone withdrew, and the model's share of right
    verdicts had every juror been paid the same."""

    held_wei: int
    left_wei: int
    flat_fee_accuracy: float


@dataclass(frozen=True)
class Demo:
    """The tour has one game and an `epilogue`. The paper's setting has two games and none."""

    games: tuple[GameResult, ...]
    epilogue: Epilogue | None = None

    def document(self) -> dict[str, Any]:
        return {"games": [game.document() for game in self.games]}


def tour(seed: int, spectator: Spectator, *, anvil: bool) -> Demo:
    plan = Plan.of(design(JURORS, TARGET), Population.of(), rounds=ROUNDS, pool=POOL, seed=seed)
    with private_game(plan, anvil=anvil) as game:
        result = game.play(spectator)
        node, court = game.court.node, game.court.address
        held = node.balance(court)
        game.close()
        left = node.balance(court)
    flat_fee = Plan.of(Table([1.0] * JURORS), plan.population, rounds=ROUNDS)
    return Demo((result,), Epilogue(held, left, flat_fee.forecast.mean))


def paper_setting(seed: int, spectator: Spectator, *, anvil: bool) -> Demo:
    papers = published_table()
    target = papers.details["target"]
    ours = Table(design(papers.jurors, target).payments, f"Triobol's table for {target:g}")
    games = []
    for table in (ours, papers):
        plan = Plan.of(table, Population.of(), rounds=PAPER_ROUNDS, seed=seed)
        with private_game(plan, anvil=anvil) as game:
            games.append(game.play(spectator))
    return Demo(tuple(games))
