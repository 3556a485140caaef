"""Computing the paper's panels, and writing their data, their figures and the payment figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from triobol.files.atomic import FORMAT, check_writable
from triobol.files.tabular.rows import write_rows
from triobol.game.table import Table
from triobol.simulate.paper.experiments import (
    DRAWN_METHODS,
    DRAWN_TARGETS,
    JURORS,
    RELAXED_MARGIN,
    Panel,
    panels,
)
from triobol.simulate.sweep.results import SweepResult, run_sweep

_MEASURES = {"final": "Last round", "mean": "Mean over rounds"}
_PAPER_PANELS = 6


@dataclass(frozen=True)
class Reproduction:
    """Each panel's results, by its name, and the files that were written."""

    panels: Mapping[str, SweepResult]
    files: tuple[Path, ...]

    @property
    def cells(self) -> int:
        return sum(result.done.size for result in self.panels.values())

    def document(self) -> dict[str, Any]:
        """What `triobol reproduce --json` prints."""
        return {"format": FORMAT, "cells": self.cells, "files": [str(path) for path in self.files]}


def reproduce(
    folder: Path | None, design: Callable[..., Table], progress: Callable[[int, int], None]
) -> Reproduction:
    if folder is not None:
        check_writable(folder / "panel-a.csv")
    experiments = panels(design)
    results: list[tuple[Panel, SweepResult]] = []
    progress(0, len(experiments))
    for panel in experiments:
        results.append((panel, run_sweep(panel.sweep)))
        progress(len(results), len(experiments))
    written = []
    if folder is not None:
        written = [*_write_panels(folder, results), *_write_payments(folder, design)]
    return Reproduction({panel.name: result for panel, result in results}, tuple(written))


def _write_panels(folder: Path, results: Sequence[tuple[Panel, SweepResult]]) -> list[Path]:
    # Imported here, so that Matplotlib is loaded only by those who draw.
    from triobol.simulate.sweep.figures import HeatMap, draw_panels

    written = []
    for panel, result in results:
        data, figure = (folder / f"panel-{panel.name}{suffix}" for suffix in (".csv", ".png"))
        rows = sorted((informed, x, final, mean) for x, informed, final, mean, *_ in result.rows())
        write_rows(data, [("informed", "x", "final", "mean"), *rows])
        maps = [HeatMap(words, result, measure) for measure, words in _MEASURES.items()]
        draw_panels(figure, _heading(panel), maps, columns=2)
        written += [data, figure]
    for measure, words in _MEASURES.items():
        written.append(folder / f"panels-{measure}.png")
        maps = [HeatMap(_heading(panel), result, measure) for panel, result in results]
        title = f"{words}, for {JURORS} jurors, computed exactly"
        draw_panels(written[-1], title, maps[:_PAPER_PANELS], columns=3)
    return written


def _write_payments(folder: Path, design: Callable[..., Table]) -> list[Path]:
    from triobol.simulate.sweep.figures import draw_payments

    written = []
    for method, title in DRAWN_METHODS.items():
        data, figure = (folder / f"payments-{method}{suffix}" for suffix in (".csv", ".png"))
        tables = {
            str(x): design(JURORS, x, method=method, margin=RELAXED_MARGIN) for x in DRAWN_TARGETS
        }
        columns = (table.payments.tolist() for table in tables.values())
        write_rows(data, [("k", *tables), *zip(range(1, JURORS + 1), *columns, strict=True)])
        draw_payments(figure, title, tables)
        written += [data, figure]
    return written


def _heading(panel: Panel) -> str:
    return f"({panel.name[0]}) {panel.title}"
