"""Games drawn round by round, beside what the model predicts."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from triobol.bots.results import GameResult
from triobol.files.atomic import write_bytes
from triobol.game.arrays import Floats, floats
from triobol.text import printable

_BOTS, _WRONG, _MODEL = "#2a788e", "#d1495b", "#444444"
_LONGEST_TITLE = 48


def write_plot(games: Sequence[GameResult], path: Path) -> None:
    """One column for each game. The file's ending chooses the format."""
    rows = {"votes for the truth": 2.0, "effort a seat": 1.0, "pay a seat": 1.0}
    if any(game.model.labels_differ or game.plan.warm_ups for game in games):
        rows["choice"] = 0.8
    heights = list(rows.values())
    figure = Figure(figsize=(2.6 + 4 * len(games), 1.55 * sum(heights)), layout="constrained")
    grid = figure.subplots(
        len(rows), len(games), sharex=True, sharey="row", squeeze=False, height_ratios=heights
    )
    for column, game in zip(grid.T, games, strict=True):
        _draw_game(column[:3], game)
        if "choice" in rows:
            _draw_truths(column[3], game)
        column[-1].set_xlabel("round")
        column[-1].xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    for axes, label in zip(grid[:, 0], rows, strict=True):
        axes.set_ylabel(label)
    figure.align_ylabels()
    handles = [each for axes in grid[::3, 0] for each in axes.get_legend_handles_labels()[0]]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(rows), frameon=False)
    picture = BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=130)
    write_bytes(path, picture.getvalue())


def _draw_game(column: Sequence[Axes], game: GameResult) -> None:
    votes, effort, pay = column
    plan, forecast = game.plan, game.model
    size = _marker_size(game)
    numbers = np.arange(len(game.rounds))
    shares = np.array([each.vote_accuracy for each in game.rounds], dtype=np.float64)
    right = np.array([each.is_right for each in game.rounds])
    for chosen, marker, colour, label in (
        (right, "o", _BOTS, "bots on chain"),
        (~right, "X", _WRONG, "wrong verdict"),
    ):
        votes.plot(numbers[chosen], shares[chosen], marker, color=colour, ms=size, label=label)
    votes.axhline(1 / plan.population.choices, color=_MODEL, linewidth=0.6, linestyle=":")
    votes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    name = printable(plan.table.name)[:_LONGEST_TITLE]
    outcome = f"{game.right_verdicts:,} of {plan.rounds:,} verdicts right"
    votes.set_title(f"{name}\n{outcome}", loc="left", fontsize=11, parse_math=False)

    seats = plan.table.jurors
    played: list[Floats] = [
        shares,
        floats([each.effort for each in game.rounds]),
        floats([each.cost_wei / (plan.unit_wei * seats) for each in game.rounds]),
    ]
    expected = [forecast.vote_accuracy, forecast.effort, forecast.cost / seats]
    for axes, bots, model in zip(column, played, expected, strict=True):
        axes.plot(numbers, bots, color=_BOTS, linewidth=0.8, alpha=0.5, zorder=1)
        axes.plot(numbers, model, "--", color=_MODEL, linewidth=1.3, label="the model's mean")
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", alpha=0.2)
    for axes, bots in ((effort, played[1]), (pay, played[2])):
        axes.plot(numbers, bots, "o", color=_BOTS, ms=size * 0.7)
        axes.axhline(0, color=_MODEL, linewidth=0.6, linestyle=":")


def _draw_truths(axes: Axes, game: GameResult) -> None:
    """Each round's true choice, and the choice that won where that was another."""
    size, truths = _marker_size(game), [each.truth for each in game.rounds]
    axes.plot(truths, "s", color=_MODEL, fillstyle="none", ms=size, label="the truth")
    wrong = [each.verdict if each.verdict and not each.is_right else np.nan for each in game.rounds]
    axes.plot(wrong, "X", color=_WRONG, ms=size)
    axes.set_ylim(0.5, game.plan.population.choices + 0.5)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", alpha=0.2)


def _marker_size(game: GameResult) -> float:
    return 4.5 if len(game.rounds) <= 101 else 2
