"""A game in the terminal, beside what the model predicts."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from statistics import fmean
from typing import Any

from rich.text import Text

from triobol.bots.plan import Plan
from triobol.bots.recovery import Recovery
from triobol.bots.results import GameResult, GameStart, RoundResult
from triobol.cli.render.output import console, progress
from triobol.cli.render.simulate import describe_docket
from triobol.formatting import count, ether, number, percent
from triobol.simulate import Engine
from triobol.simulate.estimates import Sample
from triobol.text import printable

_AMPLE_GAS_A_SEAT = 200_000
_GAP = "  "
# With more choices than this, a column for each would not fit the screen.
_MOST_LABELS_SHOWN = 4


class Commentary(ExitStack):
    """Prints games as they are played, above a progress bar. `silent` leaves only the bar."""

    def __init__(self, *, silent: bool) -> None:
        super().__init__()
        self.screen = console()
        self.screen.quiet = silent

    def callbacks(self) -> dict[str, Any]:
        return {"on_start": self._start, "on_round": self._round, "on_end": self._end}

    def introduce(self, start: GameStart) -> None:
        plan = start.plan
        self.screen.print(
            f"{printable(plan.table.name)}: {count(plan.table.jurors, 'seat')}, drawn from "
            f"{describe_bots(plan)}. A unit of effort is {ether(plan.unit_wei)}."
        )
        if plan.warm_ups:
            self.screen.print(
                describe_docket(plan.population), "Round 0 hears one dispute of each truth."
            )
        self.screen.print(f"The court is at {start.court}, on {start.chain}.\n")

    def _start(self, start: GameStart) -> None:
        self.introduce(start)
        self._sheet = Scoresheet(start.plan)
        self.screen.print(*self._sheet.headings(), sep="\n", soft_wrap=True)
        self._advance = self.enter_context(progress("Playing", start.plan.disputes))

    def _round(self, played: RoundResult) -> None:
        if not self.screen.quiet:
            with self.screen.capture() as row:
                self.screen.print(self._sheet.row(played), soft_wrap=True)
            # Only what is written to sys.stdout itself scrolls above the bar.
            print(row.get(), end="", flush=True)
        self._advance(1)

    def _end(self, result: GameResult) -> None:
        self.close()
        self.screen.print("", conclusion(result), sep="\n")


def describe_recovery(recovery: Recovery) -> str:
    games = count(len(recovery.courts), "game")
    if not recovery.courts:
        return f"{recovery.account} has played no game on {recovery.chain}."
    if recovery.recovered_wei:
        return f"Took back {ether(recovery.recovered_wei)}, net of gas, from {games}."
    return f"Nothing is left to take back from {games}."


def describe_bots(plan: Plan) -> str:
    return f"{count(plan.pool, 'bot')}, {100 * plan.population.informed_share:.4g}% informed"


def conclusion(result: GameResult) -> Text:
    plan, model, rounds = result.plan, result.model, result.rounds[1:]
    seats = plan.table.jurors * plan.rounds
    effort = fmean(each.effort for each in rounds)
    pay = sum(each.cost_wei for each in rounds) / (plan.unit_wei * seats)
    gas = sum(each.gas for each in rounds) // seats
    sampled = "" if model.engine == Engine.EXACT else f", from {model.runs:,} runs"
    lines = [
        f" after round 0. The model expects {percent(model.mean)}{sampled}.",
        f"The average juror spent {number(effort)} units of effort and was paid {number(pay)}.",
        f"A dispute used {gas:,} gas for each seat.",
    ]
    if plan.warm_ups and (unread := sum(s.unread for each in rounds for s in each.seats)):
        lines.append(f"{unread:,} of {count(seats, 'vote')} went to a label unread.")
    if idle := sum(each.effort == 0 for each in rounds):
        lines.append(f"No juror worked in {idle:,} of {count(plan.rounds, 'round')}.")
    if model.verdict_ceiling < 1:
        lines.append(
            "Some cases mislead everyone, so no table or jury gets more than "
            f"{percent(model.verdict_ceiling)} of verdicts right in the long run."
        )
    if model.labels_differ:
        lines += _by_truth(result)
    verdicts = f"{result.right_verdicts:,} of {count(plan.rounds, 'verdict')} right"
    return Text.assemble((verdicts, "bold"), "\n".join(lines))


def _by_truth(result: GameResult) -> Iterator[str]:
    expected = Sample.of(result.model.verdict_accuracy_by_truth[1:].T).mean
    pairs = zip(result.verdicts_by_truth, expected, strict=True)
    for truth, (verdicts, chance) in enumerate(pairs, start=1):
        played = (
            f"{sum(verdicts):,} of {len(verdicts):,} right" if verdicts else "no such case came"
        )
        model = "" if math.isnan(chance) else f" The model expects {percent(chance)}."
        yield f"Where the truth is {truth}: {played}.{model}"


class Scoresheet:
    """A table that is printed a row at a time, so its widths are settled beforehand."""

    def __init__(self, plan: Plan) -> None:
        model = plan.forecast
        self._plan, self._model = plan, model
        seats, largest_payment = plan.table.jurors, abs(plan.enforced_table.entries).max()
        self._effort = _format_for(model.effort.max())
        self._pay = _format_for(largest_payment)
        self._tallies = _tally_columns(plan)
        effort, pay = f"{model.effort.max():{self._effort}}", f"{-largest_payment:{self._pay}}"
        # Each group's heading, and its columns with the widest cell to expect.
        groups = [
            ("", {"round": "", "truth": ""}),
            ("votes", dict.fromkeys(self._tallies, f"{seats}")),
            ("verdict", {"court": f"{plan.population.choices} right", "model": ""}),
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
                [Text(f"{votes(played)}") for votes in self._tallies.values()],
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


def _tally_columns(plan: Plan) -> dict[str, Callable[[RoundResult], int]]:
    labels = range(1, plan.population.choices + 1)
    columns: dict[str, Callable[[RoundResult], int]]
    if len(labels) <= _MOST_LABELS_SHOWN:
        columns = {f"{label}": partial(RoundResult.votes, label=label) for label in labels}
    else:
        columns = {
            "true": lambda played: played.votes(played.truth),
            "rival": lambda played: max(played.votes(y) for y in labels if y != played.truth),
        }
    if any(each.absence for each in plan.population.present_classes):
        columns["away"] = partial(RoundResult.votes, label=None)
    return columns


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
