"""Running a sweep into its files: the rows, the plot, and the journal that lets it resume."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from triobol.errors import ImpossibleError, InputError
from triobol.files.atomic import check_writable
from triobol.files.documents import read_bytes
from triobol.files.tabular.rows import Limits, read_sheet, write_rows
from triobol.simulate.sweep.evaluators import COLUMNS
from triobol.simulate.sweep.jobs import MAX_CELLS, Sweep
from triobol.simulate.sweep.journal import Entry, Journal
from triobol.simulate.sweep.results import SweepResult
from triobol.simulate.sweep.workers import Workers

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_OUTPUT_LIMITS = Limits(megabytes=150, rows=MAX_CELLS + 2)


@dataclass(frozen=True)
class SweepFiles:
    """Where a sweep writes. Any of the three may be missing."""

    rows: Path | None
    plot: Path | None
    journal: Path | None

    @classmethod
    def of(cls, rows: Path | None, plot: Path | None) -> "SweepFiles":
        """Put the journal and, by default, the plot beside the rows. Refuses what cannot work."""
        journal = None
        if plot is not None and plot.suffix.lower() not in PLOT_SUFFIXES:
            raise InputError(f"The plot {plot} must end in one of {', '.join(PLOT_SUFFIXES)}.")
        if rows is not None:
            check_writable(rows)
            # A device, such as /dev/stdout, gets no files beside it.
            if rows.is_file() or not rows.exists():
                plot = plot or rows.with_suffix(".png")
                journal = rows.with_name(f"{rows.name}.partial")
                if plot.resolve() == rows.resolve():
                    raise InputError(
                        f"{rows} cannot hold both rows and a plot. End --output in .csv."
                    )
        for path in filter(None, (plot, journal)):
            check_writable(path)
        return cls(rows, plot, journal)


def run_to_files(
    sweep: Sweep,
    workers: Workers,
    files: SweepFiles,
    *,
    title: str,
    measure: str,
    restart: bool,
    progress: Callable[[int, int], None],
    notify: Callable[[str], None],
) -> SweepResult:
    """Compute the cells that the journal lacks, write the results, then remove the journal."""
    journal = None if files.journal is None else Journal(files.journal, sweep)
    result = SweepResult(sweep)
    if journal:
        if restart:
            journal.discard()
        result.add(*journal.read())
    if result.done.any():
        notify(f"Resuming: {result.done.sum():,} of {sweep.size:,} cells are done.")

    def record(entry: Entry) -> None:
        if journal:
            journal.add(entry)
        progress(int(result.done.sum()), sweep.size)

    try:
        progress(int(result.done.sum()), sweep.size)
        result.fill(workers, record)
    except BaseException:
        if journal and journal.path.exists():
            notify(f"Finished cells are kept in {journal.path}. The same command resumes.")
        raise
    if result.engines:
        _write(result, files, title, measure)
    if journal:
        journal.discard()
    if not result.engines:
        raise ImpossibleError(
            "No table meets the design in any cell. To learn why, run 'triobol design' with one "
            "cell's settings."
        )
    return result


def is_earlier_output(path: Path) -> bool:
    """Whether this file holds a sweep's rows, or nothing, so that a sweep may replace it."""
    try:
        content = read_bytes(path, _OUTPUT_LIMITS.bytes)
        if not content:
            return True
        rows = read_sheet(content, _OUTPUT_LIMITS, lambda sheet: True).rows()
        _, header = next(rows, (0, []))
    except InputError:
        return False
    return set(COLUMNS) <= set(header)


def _write(result: SweepResult, files: SweepFiles, title: str, measure: str) -> None:
    if files.rows is not None:
        write_rows(files.rows, [result.header, *result.rows()])
    if files.plot is not None:
        # Imported here, because Matplotlib takes longer to load than most sweeps take to run.
        from triobol.simulate.sweep.figures import draw_sweep

        draw_sweep(files.plot, title, result, measure)
    result.files = tuple(filter(None, (files.rows, files.plot)))
