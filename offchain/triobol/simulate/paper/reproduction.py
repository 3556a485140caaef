"""The files of `triobol reproduce`: each panel's data and figure, and the payment figures."""

from collections.abc import Callable, Sequence
from pathlib import Path

from triobol.files.tabular.rows import write_rows
from triobol.game.table import Table
from triobol.simulate.paper.experiments import (
    DRAWN_METHODS,
    DRAWN_TARGETS,
    JURORS,
    RELAXED_MARGIN,
    Panel,
)
from triobol.simulate.sweep.figures import HeatMap, draw_panels, draw_payments
from triobol.simulate.sweep.results import SweepResult

_MEASURES = {"final": "Last round", "mean": "Mean over rounds"}
_PAPER_PANELS = 6


def write_panels(folder: Path, results: Sequence[tuple[Panel, SweepResult]]) -> list[Path]:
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


def write_payments(folder: Path, design: Callable[..., Table]) -> list[Path]:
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
