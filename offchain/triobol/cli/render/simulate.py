"""What `simulate`, `sweep` and `reproduce` print."""

import math
from pathlib import Path

import numpy as np

from triobol.cli.render.output import console, grid
from triobol.formatting import percent
from triobol.game.docket import Docket
from triobol.simulate.paper.reproduction import Reproduction
from triobol.simulate.results import BY_TRUTH, CONFIDENCE, MEASURES, UNREAD, Engine, TableSimulation
from triobol.simulate.sweep.evaluators import SWEPT_MEASURES, WORST
from triobol.simulate.sweep.results import SweepResult
from triobol.text import printable

_HEADINGS = ("verdict right", "votes right", "effort", "cost", "anyone works")
_FIRST_ROUNDS_SHOWN = 5
_LATER_ROUNDS_SHOWN = 10
_MOST_CELLS_SHOWN = 24
_MOST_TRUTHS_SHOWN = 4


def print_simulation(found: TableSimulation, output: Path | None) -> None:
    screen = console()
    table, population = found.table, found.population
    counts = zip(population.classes, population.counts(found.pool), strict=True)
    classes = ", ".join(f"{count:,} {printable(each.name)}" for each, count in counts if count)
    drawn = f" drawn from {found.pool:,}" if found.pool > table.jurors else ""
    screen.print(f"{printable(table.name)}, for a jury of {table.jurors:,}{drawn}: {classes}")
    if not population.is_papers:
        screen.print(describe_docket(population))
    sampled = "" if found.runs is None else f" ({found.runs:,} runs, seed {found.seed})"
    screen.print(f"Engine: {found.engine}{sampled}, because {found.reason}.")
    columns = dict(zip(_HEADINGS, MEASURES, strict=True))
    if not (population.is_papers and table.choices is None):
        # Whether they read the case says more here than whether a single one of them works.
        del columns["anyone works"]
        columns["votes unread"] = UNREAD
    rounds = grid("round", *columns)
    for number in _rounds_shown(found.rounds):
        values = (getattr(found, name)[number] for name in columns.values())
        rounds.add_row(str(number), *map(_rounded, values))
    screen.print("", rounds, "", sep="\n")
    screen.print(
        "Effort is what one juror spends, and cost is what the court pays the jury, "
        "in the table's units."
    )
    for name, label in (("final", "in the last round"), ("mean", "on average, from round 1 on")):
        line = f"Chance of a correct verdict {label}: {getattr(found, name):.4f}"
        if interval := found.intervals.get(name):
            line += f" ({CONFIDENCE:.0%} interval {interval.low:.4f} to {interval.high:.4f})"
        screen.print(line)
    if found.labels_differ:
        _print_by_truth(found)
    if found.verdict_ceiling < 1:
        screen.print(_ceiling_notice(found.verdict_ceiling, found.verdict_ceiling))
    if output is not None:
        screen.print(f"Wrote {printable(str(output))}.")


def describe_docket(docket: Docket) -> str:
    shares, concentration = _describe_prior(docket), docket.rival_concentration
    if docket.choices == 2 or concentration is None:
        return shares
    return f"{shares} Wrong votes cluster, with a rival concentration of {concentration:.3g}."


def _describe_prior(docket: Docket) -> str:
    if not docket.is_lopsided:
        return f"Each case has {docket.choices} choices, which are right equally often."
    if docket.choices == 2:
        return f"Choice 1 is right in {percent(docket.shares[0])} of the cases."
    shares = ", ".join(map(percent, docket.shares))
    return f"Choices 1 to {docket.choices} are right in these shares of the cases: {shares}."


def print_sweep(result: SweepResult, *, shorten: bool) -> None:
    """With `shorten`, a long list of cells is left to the file that holds it."""
    screen = console()
    if not (shorten and result.done.size > _MOST_CELLS_SHOWN):
        _print_cells(result)
    engines = ", ".join(f"{count:,} {name}" for name, count in sorted(result.engines.items()))
    screen.print(f"Cells by engine: {engines}.")
    if empty := result.done.size - result.engines.total():
        screen.print(f"Cells left empty, because no table meets the design: {empty:,}.")
    ceilings = result["verdict_ceiling"]
    if np.nanmin(ceilings) < 1:
        screen.print(_ceiling_notice(np.nanmin(ceilings), np.nanmax(ceilings)))
    if result.files:
        screen.print(f"Wrote {printable(' and '.join(map(str, result.files)))}.")


def print_reproduction(reproduction: Reproduction, folder: Path) -> None:
    screen = console()
    screen.print(
        "Computed the paper's panels a to f, and panel d under stable tables: "
        f"{reproduction.cells:,} cells, all exact."
    )
    overview = printable(str(folder / "panels-mean.png"))
    screen.print(f"Wrote {len(reproduction.files)} files. The paper's heat maps are in {overview}.")


def _print_by_truth(found: TableSimulation) -> None:
    interval = found.intervals[BY_TRUTH]
    listing = grid(
        "true choice", "share of cases", "last verdict right", f"{CONFIDENCE:.0%} interval"
    )
    shares, lows, highs = found.population.shares, interval.low[-1], interval.high[-1]
    rows = zip(shares, found.final_by_truth, lows, highs, strict=True)
    for choice, (share, right, low, high) in enumerate(rows, start=1):
        listing.add_row(str(choice), percent(share), _rounded(right), f"{low:.4f} to {high:.4f}")
    console().print("", listing, sep="\n")


def _print_cells(result: SweepResult) -> None:
    names = [axis.name for axis in result.axes]
    sampled = set(result.engines) != {Engine.EXACT}
    interval = [f"{CONFIDENCE:.0%} interval of final"] * sampled
    legend = "final is the chance of a correct verdict in the last round, and mean is its average."
    truths = {f"truth {place}": name for place, name in enumerate(result.truth_columns, start=1)}
    if len(truths) > _MOST_TRUTHS_SHOWN:
        truths = {WORST: WORST}
        legend += "\nworst is final for the true choice that fares worst. -o and --json give each."
    elif truths:
        legend += "\nEach truth column is final among the cases in which that choice is right."
    listing = grid(*map(printable, names), *SWEPT_MEASURES, *truths, *interval, left=len(names))
    for row, worst in zip(result.rows(), result[WORST].ravel(), strict=True):
        cell = dict(zip(result.header, row, strict=True)) | {WORST: worst}
        ends = "exact" if cell["final_low"] is None else "{final_low:.4f} to {final_high:.4f}"
        listing.add_row(
            *(printable(str(cell[name])) for name in names),
            *(_rounded(cell[name]) for name in (*SWEPT_MEASURES, *truths.values())),
            *["-" if cell["engine"] is None else ends.format_map(cell)] * sampled,
        )
    console().print(listing, "", legend, sep="\n")


def _rounds_shown(rounds: int) -> list[int]:
    step = math.ceil(rounds / _LATER_ROUNDS_SHOWN) if rounds > 2 * _LATER_ROUNDS_SHOWN else 1
    return sorted({*range(min(rounds, _FIRST_ROUNDS_SHOWN)), *range(0, rounds, step), rounds})


def _ceiling_notice(lowest: float, highest: float) -> str:
    ends = dict.fromkeys(f"{end:.4f}" for end in (lowest, highest))
    return (
        "Some cases mislead everyone, so no table or jury size gets more than "
        f"{' to '.join(ends)} of verdicts right."
    )


def _rounded(value: float | None) -> str:
    if value is None or math.isnan(value):
        return "-"
    return f"{round(value, 4) + 0:.4f}" if abs(value) < 1e6 else f"{value:.4e}"
