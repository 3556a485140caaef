"""A picture of the fit: how votes split on a case, and how often juries of each size are right."""

import io

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.stats import hypergeom

from triobol.game.arrays import Floats, Integers, floats
from triobol.votes.calibration.cases import majority_chance, tally_chances
from triobol.votes.calibration.fit import CaseFit, FittedVotes
from triobol.votes.calibration.likelihood import Point
from triobol.votes.calibration.population import working_majority
from triobol.votes.calibration.rivals import Rivals
from triobol.votes.calibration.tallies import Tallies, verdict_chances
from triobol.votes.estimates import Estimate, wilson

_OBSERVED, _BARS, _FITTED, _INDEPENDENT = "#222222", "#c9ccd1", "#0072b2", "#d55e00"
_MOST_STEPS = 25
_LEAST_SIZES_SHOWN, _MOST_SIZES_SHOWN = 15, 101
_CASES_DRAWN = 2000


def draw_fit(fitted: FittedVotes) -> Figure:
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    splits, sizes = figure.subplots(1, 2)
    _draw_splits(splits, fitted.working, fitted.truth_known)
    _draw_sizes(sizes, fitted)
    if fitted.unidentified:
        figure.suptitle("These votes cannot tell skill from habit: do not rely on the fit")
    elif fitted.working is not fitted.cast:
        figure.suptitle("Without the jurors who vote by habit")
    for axes in (splits, sizes):
        axes.spines[["top", "right"]].set_visible(False)
        axes.yaxis.set_major_formatter(_percent)
        axes.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2)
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


def _draw_splits(axes: Axes, fit: CaseFit, known: bool) -> None:
    tallies = fit.tallies
    steps = min(_MOST_STEPS, max(tallies.by_size(), key=lambda entry: entry[1])[0])
    lowest = 0 if known else -(-steps // tallies.labels)

    def binned(right: Integers, sizes: Integers | int, weights: Floats) -> Floats:
        bins = np.floor(steps * right / sizes + 0.5).astype(int)
        return floats(np.bincount(np.maximum(bins, lowest), weights, steps + 1)[lowest:])

    def expected(point: Point, rivals: Rivals) -> Floats:
        parts = []
        for size, share in tallies.by_size():
            chances = share * tally_chances(point, size)
            votes, weights = np.arange(size + 1), chances
            if not known:
                votes, weights = _leading_votes(chances, rivals)
            parts.append(binned(votes, size, weights))
        return floats(np.sum(parts, axis=0))

    observed = binned(tallies.right, tallies.sizes, tallies.times / tallies.count)
    shares = np.linspace(0, 1, steps + 1)[lowest:]
    axes.bar(shares, observed, min(0.85 / steps, 0.1), color=_BARS, label="recorded")
    fitted = expected(fit.region.best, fit.rivals)
    axes.plot(shares, fitted, "o-", ms=4, color=_FITTED, label="fitted")
    promised = expected(fit.independent, Rivals(tallies.labels))
    axes.plot(shares, promised, "x--", ms=4, color=_INDEPENDENT, label="independent errors")
    axes.set_xticks(np.linspace(0.5 if not known and tallies.labels == 2 else 0, 1, 6))
    axes.xaxis.set_major_formatter(_percent)
    axes.set(
        title="How the votes on a case split",
        xlabel="votes for the truth" if known else "votes for the leading answer",
        ylabel="share of cases",
    )


def _leading_votes(chances: Floats, rivals: Rivals) -> tuple[Integers, Floats]:
    """From the chances of 0..n right votes, counts of the leading label with their weights."""
    right = np.arange(len(chances))
    if rivals.labels == 2:
        return np.maximum(right, right[::-1]), chances
    generator, draws = np.random.default_rng(0), max(1, _CASES_DRAWN // len(chances))
    right = np.repeat(right, draws)
    shares = generator.dirichlet([rivals.concentration] * (rivals.labels - 1), len(right))
    strongest = generator.multinomial(right[::-1], shares).max(axis=1)
    return np.maximum(right, strongest), floats(np.repeat(chances, draws) / draws)


def _draw_sizes(axes: Axes, fitted: FittedVotes) -> None:
    """The curve and the ceiling are both the population's: the ceiling is the curve's limit."""
    tallies, cases = fitted.working.tallies, fitted.errors.cases
    typical = int(np.median(np.repeat(tallies.sizes, tallies.times)))
    sizes = range(1, min(max(2 * typical, _LEAST_SIZES_SHOWN), _MOST_SIZES_SHOWN) + 1, 2)
    points = (cases.best, *cases.outline)
    chances = floats([[working_majority(fitted, size, at) for size in sizes] for at in points])
    axes.fill_between(sizes, chances.min(0), chances.max(0), color=_FITTED, alpha=0.15, lw=0)
    axes.plot(sizes, chances[0], color=_FITTED, label="fitted, with 95% interval")
    paper = fitted.working.independent
    promised = [majority_chance(paper, size, Rivals(tallies.labels)) for size in sizes]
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
    times = tallies.times[enough]
    if tallies.labels == 2:
        chances = hypergeom.sf(size // 2, tallies.sizes[enough], tallies.right[enough], size)
        chance = np.average(chances, weights=times)
    else:
        generator = np.random.default_rng(0)
        votes = np.column_stack([tallies.right, tallies.rivals])[enough]
        cases = generator.choice(votes, _CASES_DRAWN, p=times / times.sum())
        drawn = np.array([generator.multivariate_hypergeometric(case, size) for case in cases])
        chance = verdict_chances(drawn[:, 0], drawn[:, 1:]).mean()
    return wilson(min(1.0, float(chance)), int(times.sum()))
