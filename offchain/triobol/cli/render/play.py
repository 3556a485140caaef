"""A game in the terminal and as JSON, beside what the model predicts."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import Any

from rich.text import Text

from triobol.bots.game import Game
from triobol.bots.plan import Plan
from triobol.bots.results import GameResult, RoundResult
from triobol.cli.render.output import console, progress
from triobol.formatting import count, number, percent
from triobol.simulate import Engine, Simulation, simulate
from triobol.simulate.engines import DEFAULT_RUNS, MIN_RUNS

# About a second of sampling, so that the forecast never holds up the game.
_FORECAST_VOTES = 2 * 10**7
_AMPLE_GAS_A_SEAT = 200_000
_GAP = "  "


def forecast(plan: Plan) -> Simulation:
    """The mean course of many such games, under the table as it is rounded to wei."""
    runs = _FORECAST_VOTES // (plan.rounds * plan.pool)
    return simulate(
        plan.enforced_table,
        plan.population,
        initial_effort=plan.initial_effort,
        rounds=plan.rounds,
        pool=plan.pool,
        runs=min(max(runs, MIN_RUNS), DEFAULT_RUNS),
        seed=plan.seed,
    )


def watch(game: Game, model: Simulation, *, show_rounds: bool) -> GameResult:
    """Play under a progress bar, and print each round as it ends."""
    screen, sheet = console(), Scoresheet(game.plan, model)
    if show_rounds:
        screen.print(*sheet.headings(), sep="\n", soft_wrap=True)
    with progress("Playing", game.plan.rounds + 1) as advance:

        def report(played: RoundResult) -> None:
            if show_rounds:
                with screen.capture() as row:
                    screen.print(sheet.row(played), soft_wrap=True)
                # Only what is written to sys.stdout itself scrolls above the bar.
                print(row.get(), end="", flush=True)
            advance(1)

        return game.play(report)


def game_document(result: GameResult, model: Simulation) -> dict[str, Any]:
    return {**result.describe(), "model": model.describe()}


def describe_bots(plan: Plan) -> str:
    return f"{count(plan.pool, 'bot')}, {100 * plan.population.informed_share:.4g}% informed"


def conclusion(result: GameResult, model: Simulation) -> Text:
    plan, rounds = result.plan, result.rounds[1:]
    seats = plan.table.jurors * plan.rounds
    effort = fmean(each.effort for each in rounds)
    pay = sum(each.cost_wei for each in rounds) / (plan.unit_wei * seats)
    gas = sum(each.gas for each in rounds) // seats
    sampled = "" if model.engine == Engine.EXACT else f", from {model.runs:,} runs"
    lines = [
        f" after round 0. The model expects {percent(model.mean)}{sampled}.",
        f"The average seat spent {number(effort)} in effort and {gas:,} gas, "
        f"and was paid {number(pay)}.",
    ]
    if idle := sum(each.effort == 0 for each in rounds):
        lines.append(f"No juror worked in {idle:,} of {count(plan.rounds, 'round')}.")
    if model.verdict_ceiling < 1:
        lines.append(
            "Some cases mislead everyone, so no table or jury gets more than "
            f"{percent(model.verdict_ceiling)} of verdicts right in the long run."
        )
    verdicts = f"{result.right_verdicts:,} of {count(plan.rounds, 'verdict')} right"
    return Text.assemble((verdicts, "bold"), "\n".join(lines))


class Scoresheet:
    """A table that is printed a row at a time, so its widths are settled beforehand."""

    def __init__(self, plan: Plan, model: Simulation) -> None:
        self._plan, self._model = plan, model
        seats, largest_payment = plan.table.jurors, max(map(abs, plan.enforced_table.payments))
        self._effort = _format_for(model.effort.max())
        self._pay = _format_for(largest_payment)
        has_absentees = any(each.absence for each in plan.population.present_classes)
        self._labels: tuple[int | None, ...] = (1, 2, None) if has_absentees else (1, 2)
        tally = {"1": f"{seats}", "2": f"{seats}", "away": f"{seats}"}
        effort, pay = f"{model.effort.max():{self._effort}}", f"{-largest_payment:{self._pay}}"
        # Each group's heading, and its columns with the widest cell to expect.
        groups = [
            ("", {"round": "", "truth": ""}),
            ("votes", dict(list(tally.items())[: len(self._labels)])),
            ("verdict", {"court": "1 right", "model": ""}),
            ("true votes", {"bots": "", "model": ""}),
            ("effort", {"bots": effort, "model": effort}),
            ("pay a seat", {"bots": pay, "model": pay}),
            ("", {"gas": _millions(seats * _AMPLE_GAS_A_SEAT)}),
        ]
        self._groups = [
            (heading, {name: max(len(name), len(cell), 2) for name, cell in columns.items()})
            for heading, columns in groups
        ]

    def headings(self) -> list[Text]:
        upper = _GAP.join(
            heading.center(sum(widths.values()) + len(widths) - 1)
            for heading, widths in self._groups
        )
        lower = self._line([[Text(name) for name in widths] for _, widths in self._groups])
        return [Text(upper.rstrip(), "bold"), Text(lower.plain, "underline")]

    def row(self, played: RoundResult) -> Text:
        model, at, seats = self._model, played.number, self._plan.table.jurors
        outcome, colour = ("right", "green") if played.is_right else ("WRONG", "bold red")
        pay = played.cost_wei / (self._plan.unit_wei * seats)
        return self._line(
            [
                [Text(f"{at}"), Text(f"{played.truth}")],
                [Text(f"{played.votes(label)}") for label in self._labels],
                [
                    Text(f"{played.verdict} {outcome}", colour),
                    Text(_chance(model.verdict_accuracy[at]), "dim"),
                ],
                _pair(played.vote_accuracy, model.vote_accuracy[at], ".0%"),
                _pair(played.effort, model.effort[at], self._effort),
                _pair(pay, model.cost[at] / seats, self._pay),
                [Text(_millions(played.gas))],
            ]
        )

    def _line(self, cells: Sequence[Sequence[Text]]) -> Text:
        return Text(_GAP).join(
            Text(" ").join(
                Text.assemble(" " * (width - len(cell)), cell)
                for cell, width in zip(group, widths.values(), strict=True)
            )
            for group, (_, widths) in zip(cells, self._groups, strict=True)
        )


def _pair(bots: float | None, model: float, form: str) -> list[Text]:
    def cell(value: float | None) -> str:
        return "-" if value is None or math.isnan(value) else f"{value:z{form}}"

    return [Text(cell(bots)), Text(cell(model), "dim")]


def _chance(chance: float) -> str:
    return ">99%" if chance > 0.99 else f"{chance:.0%}"


def _millions(gas: int) -> str:
    return f"{gas / 1e6:.2f}M"


def _format_for(largest: float) -> str:
    """A number format that gives a column's largest value about three digits."""
    magnitude = math.floor(math.log10(largest)) if largest else 0
    return f".{max(0, 2 - magnitude)}f" if -3 <= magnitude <= 6 else ".1e"
