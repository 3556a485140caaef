"""The paper's experiments, as sweeps: 100 jurors, 50 rounds, and an initial effort of 1."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from triobol.game.population import Population
from triobol.game.rules import award_loss_table, threshold_table
from triobol.game.table import Table
from triobol.simulate.paper.published_table import published_table
from triobol.simulate.sweep.axes import Axis
from triobol.simulate.sweep.jobs import Sweep
from triobol.simulate.sweep.scenario import Recipe, Scenario

JURORS = 100
# The authors' relaxed tables overshoot the equilibrium condition by 1.26 to 1.68 times.
RELAXED_MARGIN = 1.4
DRAWN_TARGETS = (0.51, 0.6, 0.75, 0.99)
DRAWN_METHODS = {
    "paper": "Minimal payment functions (method paper)",
    "paper-relaxed": f"Relaxed payment functions (method paper-relaxed, margin {RELAXED_MARGIN})",
}


@dataclass(frozen=True)
class Panel:
    """The sweep's first axis is the panel's x, and its second is the informed share."""

    name: str
    title: str
    sweep: Sweep


def panels(design: Callable[..., Table]) -> list[Panel]:
    """Panels a to f, and then d once more under stable tables.

    `design` is `triobol.design.design`, which this package may not import.
    """

    def rule(make: Callable[..., Table]) -> Recipe:
        return Recipe(make, {"jurors": JURORS, "award": None})

    def method(name: str) -> Recipe:
        return Recipe(
            partial(design, method=name, margin=RELAXED_MARGIN), {"jurors": JURORS, "target": None}
        )

    targets = "target=0.51:0.99:0.01"
    experiments: list[tuple[str, str, Table | Recipe, str]] = [
        ("a", "Threshold payments", rule(threshold_table), "award=0:5:0.05"),
        ("b", "Award/loss sharing", rule(_equal_award_and_loss), "award=0:100:1"),
        ("c", "Threshold award of 3", threshold_table(JURORS, 3), "initial-effort=0:5:0.05"),
        ("d", "Minimal tables", method("paper"), targets),
        ("e", f"Relaxed tables, margin {RELAXED_MARGIN}", method("paper-relaxed"), targets),
        ("f", "The paper's printed table for 0.75", published_table(), "rounds=1:100:1"),
        ("d-stable", "Stable tables", method("stable"), targets),
    ]
    informed = Axis.parse("informed=0:1:0.01")
    return [
        Panel(name, title, Sweep(Scenario(source, Population.of()), (Axis.parse(x), informed)))
        for name, title, source, x in experiments
    ]


def _equal_award_and_loss(jurors: int, award: float) -> Table:
    return award_loss_table(jurors, award, award)
