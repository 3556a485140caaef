"""The story that `triobol demo` tells around its games."""

import textwrap

from rich.text import Text

from triobol.bots.demo import TARGET, Epilogue
from triobol.bots.results import GameStart
from triobol.cli.render.play import Commentary, describe_bots
from triobol.formatting import ether, percent
from triobol.game.table import Table, payment_runs

_MEASURE = 80


class Narrator(Commentary):
    def __init__(self, *, silent: bool) -> None:
        super().__init__(silent=silent)
        self.screen.width = min(self.screen.width, _MEASURE)
        self._steps = 0

    def step(self, title: str, story: str = "") -> None:
        self._steps += 1
        gap = "\n" if self._steps > 1 else ""
        self.screen.print(Text(f"{gap}{self._steps}. {title}", "bold cyan"))
        for line in textwrap.wrap(story, self.screen.width):
            self.screen.print(line)

    def conclude(self, epilogue: Epilogue) -> None:
        self.step(
            "Check the books",
            f"The court held {ether(epilogue.held_wei)}. Everyone withdraws, leaving "
            f"{epilogue.left_wei} wei. Had every juror been paid the same flat fee, no one would "
            f"have worked, and the model expects {percent(epilogue.flat_fee_accuracy)} of "
            "verdicts to be right.",
        )
        self.screen.print(
            Text("\nTry a table of your own:", "bold"),
            "  triobol design --jurors 15 --target 0.9 -o table.json",
            "  triobol audit table.json",
            "  triobol play table.json --plot game.png",
            sep="\n",
        )


class TourNarrator(Narrator):
    def introduce(self, start: GameStart) -> None:
        plan = start.plan
        self.step(
            "Design a payment table",
            "Jurors study a case only if it pays. Work and pay are both counted in units of "
            "effort: one unit is the cost of the work that takes a juror from a coin toss to "
            f"being right {plan.population.classes[0].effort_function.accuracy(1.0):.0%} of the "
            f"time. This is the cheapest table under which {plan.table.jurors} jurors keep "
            f"working hard enough for {TARGET:.0%} of their votes to be right:",
        )
        self.screen.print(*_payment_lines(plan.table), sep="\n")
        self.step(
            "Deploy a court that enforces it",
            f"The court is at {start.court}, on {start.chain}. A unit of effort is worth "
            f"{ether(plan.unit_wei)} here, and each juror puts down a deposit of "
            f"{ether(start.deposit_wei)}.",
        )
        self.step(
            "Let bots judge",
            f"{plan.pool} bots stake, and {plan.population.informed_share:.0%} of them are "
            "informed: work leads them towards the true answer. It leads the others towards the "
            "wrong one, and no bot knows which kind it is. Each round is one dispute. A bot works "
            "as hard as would have paid best in the round before, commits to a vote, and reveals "
            'it. The "model" columns show what the simulator expects.',
        )
        self.screen.print()


class PaperNarrator(Narrator):
    def introduce(self, start: GameStart) -> None:
        table = start.plan.table
        credit = table.details.get("credit")
        title = f"{describe_bots(start.plan)}, play {table.name}"
        self.step(title, f"From {credit}" if credit else "")
        self.screen.print()


def _payment_lines(table: Table) -> list[str]:
    runs = payment_runs(f"{payment:+.2f}" for payment in table.payments)
    return [f"  {run.payment} to a juror whose side has {run.span} votes" for run in runs]
