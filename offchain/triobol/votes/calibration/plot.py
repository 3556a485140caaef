"""A picture of the fit: how votes split on a case, and how often juries of each size are right."""

import io

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.stats import hypergeom

from triobol.game.arrays import Floats, Integers, floats
from triobol.votes.calibration.cases import Tallies, majority_chance, tally_chances
from triobol.votes.calibration.fit import FittedVotes, independent
from triobol.votes.calibration.likelihood import Point
from triobol.votes.estimates import Estimate, wilson

_OBSERVED, _BARS, _FITTED, _INDEPENDENT = "#222222", "#c9ccd1", "#0072b2", "#d55e00"
_MOST_STEPS = 25
_LEAST_SIZES_SHOWN, _MOST_SIZES_SHOWN = 15, 101


def draw_fit(fitted: FittedVotes) -> Figure:
    figure = Figure(figsize=(10, 4), layout="constrained")
    splits, sizes = figure.subplots(1, 2)
    paper = independent(fitted.tallies, fitted.truth_known)
    _draw_splits(splits, fitted, paper)
    _draw_sizes(sizes, fitted, paper)
    for axes in (splits, sizes):
        axes.spines[["top", "right"]].set_visible(False)
        axes.yaxis.set_major_formatter(_percent)
        axes.legend(frameon=False)
    return figure


def figure_bytes(figure: Figure, file_format: str) -> bytes:
    content = io.BytesIO()
    # No date and no random names, so that one record always gives one file.
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(file_format)
    with rc_context({"svg.hashsalt": "triobol"}):
        figure.savefig(content, format=file_format, dpi=130, metadata=undated)
    return content.getvalue()


def _percent(share: float, _position: float) -> str:
    return f"{100 * share:g}%"


def _draw_splits(axes: Axes, fitted: FittedVotes, paper: Point) -> None:
    tallies, known = fitted.tallies, fitted.truth_known
    steps = min(_MOST_STEPS, max(tallies.by_size(), key=lambda entry: entry[1])[0])

    def binned(right: Integers, sizes: Integers | int, weights: Floats) -> Floats:
        side = right if known else np.maximum(right, sizes - right)
        bins = np.floor(steps * side / sizes + 0.5).astype(int)
        return floats(np.bincount(bins, weights, steps + 1)[0 if known else (steps + 1) // 2 :])

    def expected(point: Point) -> Floats:
        parts = [
            binned(np.arange(size + 1), size, share * tally_chances(point, size))
            for size, share in tallies.by_size()
        ]
        return floats(np.sum(parts, axis=0))

    observed = binned(tallies.right, tallies.sizes, tallies.times / tallies.count)
    shares = np.linspace(0, 1, steps + 1)[-len(observed) :]
    axes.bar(shares, observed, min(0.85 / steps, 0.1), color=_BARS, label="recorded")
    axes.plot(shares, expected(fitted.fit.best), "o-", ms=4, color=_FITTED, label="fitted")
    axes.plot(shares, expected(paper), "x--", ms=4, color=_INDEPENDENT, label="independent errors")
    axes.set_xticks(np.linspace(0 if known else 0.5, 1, 6))
    axes.xaxis.set_major_formatter(_percent)
    axes.set(
        title="How the votes on a case split",
        xlabel="votes for the truth" if known else "votes for the majority's answer",
        ylabel="share of cases",
    )


def _draw_sizes(axes: Axes, fitted: FittedVotes, paper: Point) -> None:
    tallies, fit = fitted.tallies, fitted.fit
    typical = int(np.median(np.repeat(tallies.sizes, tallies.times)))
    sizes = range(1, min(max(2 * typical, _LEAST_SIZES_SHOWN), _MOST_SIZES_SHOWN) + 1, 2)
    chances = floats(
        [[majority_chance(point, size) for size in sizes] for point in (fit.best, *fit.outline)]
    )
    axes.fill_between(sizes, chances.min(0), chances.max(0), color=_FITTED, alpha=0.15, lw=0)
    axes.plot(sizes, chances[0], color=_FITTED, label="fitted, with 95% interval")
    promised = [majority_chance(paper, size) for size in sizes]
    axes.plot(sizes, promised, "--", color=_INDEPENDENT, label="independent errors")
    axes.axhline(fitted.verdict_ceiling.value, ls=":", color=_FITTED, label="ceiling")
    if fitted.truth_known:
        drawn = [size for size in sizes if size <= typical]
        found = [_drawn_majority(tallies, size) for size in drawn]
        values = [each.value for each in found]
        errors = np.transpose([(each.value - each.low, each.high - each.value) for each in found])
        label = "drawn from the recorded votes"
        axes.errorbar(drawn, values, errors, fmt="o", ms=4, lw=1, color=_OBSERVED, label=label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(
        title="How often the majority is right"
        + ("" if fitted.truth_known else ", if most votes are"),
        xlabel="jurors",
    )


def _drawn_majority(tallies: Tallies, size: int) -> Estimate:
    """The majority accuracy of an odd number of votes, drawn from each case that has as many."""
    enough = tallies.sizes >= size
    chances = hypergeom.sf(size // 2, tallies.sizes[enough], tallies.right[enough], size)
    times = tallies.times[enough]
    return wilson(min(1.0, float(np.average(chances, weights=times))), int(times.sum()))
