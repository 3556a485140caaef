"""Heat maps and line plots of sweeps, and the paper's payment figures."""

import io
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ruler
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from triobol.files.atomic import write_bytes
from triobol.game.arrays import Floats, floats
from triobol.game.table import Table
from triobol.simulate.results import CONFIDENCE
from triobol.simulate.sweep.axes import Axis
from triobol.simulate.sweep.evaluators import WORST
from triobol.simulate.sweep.results import SweepResult
from triobol.text import printable

_LABELS = {
    "final": "Chance of a correct verdict, last round",
    "mean": "Chance of a correct verdict, mean over rounds",
    WORST: "Chance of a correct verdict for the worst label, last round",
    "effort": "A seat's effort, last round",
    "cost": "The court's cost, last round (units of effort)",
}
_CHANCES = ("final", "mean", WORST)
_VIRIDIS = colormaps["viridis"].with_extremes(bad="0.85")
_DOTS_PER_INCH = 120
_MOST_TICKS = 13
_LONGEST_TICK = 24
_LONGEST_TITLE = 56
_LEVEL_TICK_LETTERS = 45
_MOST_WRITTEN_VALUES = 8
_LEAST_CHANCE_SPAN = 0.05
_MOST_MARKERS = 40
_MOST_TRUTHS_DRAWN = 6


class HeatMap(NamedTuple):
    title: str
    result: SweepResult
    measure: str


def draw_sweep(path: Path, title: str, result: SweepResult, measure: str) -> None:
    """A line plot of one axis, or a heat map of two with the first along the bottom."""
    with _figure(path, 7, 5) as figure:
        frame = figure.subplots()
        if len(result.axes) == 1:
            _line_plot(frame, title, result, measure)
        else:
            image = _heat_map(frame, HeatMap(title, result, measure))
            figure.colorbar(image, label=_LABELS[measure])


def draw_panels(path: Path, title: str, maps: Sequence[HeatMap], columns: int) -> None:
    """Heat maps of verdict accuracy, on one colour scale."""
    rows = math.ceil(len(maps) / columns)
    width, height = 4.2 * columns + 1, 3.8 * rows + 0.5
    with _figure(path, width, height, layout=None) as figure:
        # Margins in inches. Matplotlib takes longer to fit them than the panels take to compute.
        left, right, bottom, top = 0.7 / width, 1 - 1.2 / width, 0.6 / height, 1 - 0.8 / height
        figure.subplots_adjust(left, bottom, right, top, wspace=0.22, hspace=0.3)
        figure.suptitle(title, y=1 - 0.12 / height)
        frames = figure.subplots(rows, columns, squeeze=False).ravel()
        images = [_heat_map(frame, each) for frame, each in zip(frames, maps, strict=True)]
        scale = figure.add_axes((1 - 0.95 / width, bottom, 0.2 / width, top - bottom))
        figure.colorbar(images[0], cax=scale, label="Chance of a correct verdict")


def draw_payments(path: Path, title: str, tables: Mapping[str, Table]) -> None:
    with _figure(path, 7, 5) as figure:
        frame = figure.subplots()
        shades = _VIRIDIS(np.linspace(0, 0.8, len(tables)))
        for (label, table), shade, marker in zip(tables.items(), shades, "s*o^", strict=True):
            counts = np.arange(1, table.jurors + 1)
            frame.plot(counts, table.payments, label=label, color=shade, marker=marker, markevery=5)
        frame.set(
            title=title,
            xlabel="Jurors who voted as she did, k",
            ylabel="A juror's payment, p(k) (units of effort)",
        )
        frame.grid(alpha=0.3)
        frame.legend(title="Target")


@contextmanager
def _figure(
    path: Path, width: float, height: float, layout: Literal["constrained"] | None = "constrained"
) -> Iterator[Figure]:
    """A figure that is saved on leaving, in the format of the path's suffix."""
    # A table's name is no formula, and may hold letters that the font lacks.
    with rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure((width, height), dpi=_DOTS_PER_INCH, layout=layout)
        yield figure
        content = io.BytesIO()
        figure.savefig(content, format=path.suffix[1:].lower())
    write_bytes(path, content.getvalue())


def _heat_map(frame: Axes, heat_map: HeatMap) -> AxesImage:
    title, result, measure = heat_map
    across, up = result.axes
    values = result[measure].T
    image = frame.imshow(
        values,
        cmap=_VIRIDIS,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(*_edges(frame.xaxis, across), *_edges(frame.yaxis, up)),
    )
    if measure in _CHANCES:
        image.set_clim(0, 1)
    if max(values.shape) <= _MOST_WRITTEN_VALUES:
        for row, column in np.argwhere(~np.isnan(values)):
            value = values[row, column]
            ink = "black" if floats(image.norm(value)) > 0.6 else "white"
            frame.text(column, row, f"{value:.3g}", color=ink, ha="center", va="center")
    if np.isnan(values).any():
        frame.set_xlabel(f"{frame.get_xlabel()} (grey: no such table)")
    frame.set_title(_shortened(title, _LONGEST_TITLE))
    return image


def _line_plot(frame: Axes, title: str, result: SweepResult, measure: str) -> None:
    (axis,) = result.axes
    named = isinstance(axis.values[0], str)
    places = _places(frame.xaxis, axis, by_value=not named)
    order = np.argsort(places)
    x, y, ceiling = places[order], result[measure][order], result["verdict_ceiling"][order]
    low = high = np.full(len(x), np.nan)
    if measure != WORST:
        low, high = result[f"{measure}_low"][order], result[f"{measure}_high"][order]
    colour, interval = _VIRIDIS(0.3), f"{CONFIDENCE:.0%} confidence interval"
    marker = "o" if named or len(x) <= _MOST_MARKERS else ""
    (line,) = frame.plot(x, y, color=colour, marker=marker, ms=4, linestyle="" if named else "-")
    if not np.isnan(low).all():
        if named or len(x) == 1:
            frame.vlines(x, low, high, color=colour, label=interval)
        else:
            # An exact cell among sampled ones has an interval of no width.
            low, high = np.fmin(low, y), np.fmax(high, y)
            frame.fill_between(x, low, high, color=colour, alpha=0.2, lw=0, label=interval)
    if measure == "final" and 0 < len(result.truth_columns) <= _MOST_TRUTHS_DRAWN:
        line.set_label("All cases")
        for choice, column in enumerate(result.truth_columns, start=1):
            label = f"Where choice {choice} is right"
            frame.plot(
                x, result[column][order], "x" if named else ":", color=f"C{choice}", label=label
            )
    if measure in _CHANCES:
        if (ceiling < 1).any():
            frame.plot(x, ceiling, "--", color="0.4", label="Ceiling set by misleading cases")
        # A flat line stays flat, rather than being magnified until its last digits show.
        bottom, top = frame.get_ylim()
        frame.set_ylim(min(bottom, top - _LEAST_CHANCE_SPAN), min(top + 0.005, 1.01))
    if frame.get_legend_handles_labels()[0]:
        frame.legend()
    frame.set_ylabel(_LABELS[measure])
    frame.set_title(_shortened(title, _LONGEST_TITLE))
    frame.grid(alpha=0.3)


def _edges(ruler: Ruler, axis: Axis) -> tuple[float, float]:
    """Cells are all of one size, so only evenly spaced values are drawn to scale."""
    even = len(axis.values) > _MOST_TICKS and not isinstance(axis.values[0], str)
    if even:
        steps = np.diff(floats(axis.values))
        even = np.allclose(steps, steps[0], atol=0)
    places = _places(ruler, axis, by_value=even)
    half_step = (places[1] - places[0]) / 2 if even else 0.5
    return float(places[0] - half_step), float(places[-1] + half_step)


def _places(ruler: Ruler, axis: Axis, *, by_value: bool) -> Floats:
    """Label the ruler, and give each value's place on it."""
    ruler.set_label_text(printable(axis.parameter.label))
    if by_value:
        if axis.parameter.whole:
            ruler.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
        return floats(axis.values)
    places = range(len(axis.values))
    ticks = places[:: math.ceil(len(places) / _MOST_TICKS)]
    labels = [_tick(axis.values[place]) for place in ticks]
    if ruler.axes.xaxis is ruler and len(labels) * max(map(len, labels)) > _LEVEL_TICK_LETTERS:
        ruler.set_ticks(ticks, labels, rotation=40, horizontalalignment="right")
    else:
        ruler.set_ticks(ticks, labels)
    return floats(places)


def _tick(value: str | float) -> str:
    return _shortened(value, _LONGEST_TICK) if isinstance(value, str) else f"{value:g}"


def _shortened(text: str, length: int) -> str:
    shown, half = printable(text), length // 2
    return shown if len(shown) <= length else f"{shown[:half]}…{shown[1 - half :]}"
