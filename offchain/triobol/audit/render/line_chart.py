"""The geometry of a line chart. The page's template draws it as inline SVG."""

import cmath
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from triobol.game.arrays import Floats, floats

WIDTH, HEIGHT = 480, 290
LEFT, RIGHT, TOP, BOTTOM = 62, WIDTH - 16, 12, HEIGHT - 44
_MOST_STEPS = 6
DOT_RADIUS = 3.5
# Dots this near share one disc, with a slice each. The slices stand a little apart.
_DISC_RADIUS = 6.0
_SLICE_GAP = 1.2


def _plain(value: float) -> str:
    return f"{value + 0.0:.6g}"


@dataclass(frozen=True)
class Axis:
    title: str
    ticks: Floats
    label: Callable[[float], str] = _plain

    @classmethod
    def spanning(
        cls,
        title: str,
        values: ArrayLike,
        label: Callable[[float], str] = _plain,
        least_step: float = 0.0,
    ) -> "Axis":
        """An axis with round ticks, whose ends enclose the values."""
        low, high = float(np.min(floats(values))), float(np.max(floats(values)))
        if high - low < 1e-200:
            high = low + 1
        rough = max((high - low) / _MOST_STEPS, least_step)
        decade = 10.0 ** math.floor(math.log10(rough))
        step = next(size * decade for size in (1, 2, 5, 10) if size * decade >= rough * (1 - 1e-9))
        first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
        return cls(title, floats(np.arange(first, last + 1) * step), label)

    def place(self, values: ArrayLike, start: float, end: float) -> Floats:
        shares = (floats(values) - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        # Far enough out to be cut off by the frame, and near enough for a browser to draw.
        return floats(np.round(start + np.clip(shares, -100, 100) * (end - start), 1))


@dataclass(frozen=True)
class Line:
    """`series` picks the colour. It is the table's place in the audit, unless that has just one."""

    series: int
    xs: ArrayLike
    ys: ArrayLike
    style: str = ""
    """Solid if empty, or else "dashed" or "thin"."""


@dataclass(frozen=True)
class Dot:
    series: int
    x: float
    y: float
    tip: str
    hollow: bool = False


@dataclass(frozen=True)
class Guide:
    """A labelled rule across the chart: level at `y`, or upright at `x`."""

    label: str
    x: float | None = None
    y: float | None = None


@dataclass(frozen=True)
class Plot:
    title: str
    caption: str
    x_axis: Axis
    y_axis: Axis
    lines: Sequence[Line]
    dots: Sequence[Dot] = ()
    guides: Sequence[Guide] = ()
    legend: Mapping[int, str] = field(default_factory=dict)
    """What each series stands for, where that is not a table."""
    band: tuple[float, float] | None = None
    """A stretch of the x axis to shade."""

    width, height = WIDTH, HEIGHT
    left, right, top, bottom = LEFT, RIGHT, TOP, BOTTOM
    dot_radius = DOT_RADIUS

    def x(self, values: ArrayLike) -> Floats:
        return self.x_axis.place(values, LEFT, RIGHT)

    def y(self, values: ArrayLike) -> Floats:
        return self.y_axis.place(values, BOTTOM, TOP)

    def points(self, line: Line) -> str:
        places = zip(self.x(line.xs), self.y(line.ys), strict=True)
        return " ".join(f"{x:g},{y:g}" for x, y in places)

    def gathered_dots(self) -> list[list[Dot]]:
        """The dots, with those together that would otherwise hide each other."""
        groups: dict[complex, list[Dot]] = {}
        for dot in self.dots:
            place = self._place(dot)
            near = (centre for centre in groups if abs(centre - place) < _DISC_RADIUS)
            groups.setdefault(next(near, place), []).append(dot)
        return list(groups.values())

    def slice(self, dots: Sequence[Dot], index: int) -> str:
        """The SVG path of one dot's share of the disc that stands for them all."""
        start, middle, end = (
            cmath.rect(1, math.tau * (0.25 + (index + part) / len(dots))) for part in (0, 0.5, 1)
        )
        apex = self._place(dots[0]) + _SLICE_GAP * middle
        tip, first, last = (
            f"{point.real:.2f} {point.imag:.2f}"
            for point in (apex, apex + _DISC_RADIUS * start, apex + _DISC_RADIUS * end)
        )
        return f"M{tip}L{first}A{_DISC_RADIUS} {_DISC_RADIUS} 0 0 1 {last}Z"

    def _place(self, dot: Dot) -> complex:
        return complex(float(self.x(dot.x)), float(self.y(dot.y)))
