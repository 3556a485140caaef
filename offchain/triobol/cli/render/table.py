"""The table of a known rule in the terminal."""

from pathlib import Path

from triobol.amounts import format_ether
from triobol.cli.render.output import console, grid
from triobol.game.table import Table, payment_runs
from triobol.text import printable

_SHOWN_ROWS = 16


def print_table(table: Table, output: Path | None) -> None:
    screen = console()
    screen.print(f"{printable(table.name)}, for a jury of {table.jurors:,}")
    if court := table.details.get("kleros_court"):
        fee, stake, unit = (
            format_ether(int(court[key]))
            for key in ("fee_wei", "stake_token_wei", "effort_cost_wei")
        )
        screen.print(
            f"In the network's own coin, a unit of effort costs {unit} and a seat's fee is {fee}, "
            f"which is {table.details['fee']:.6g} units. A seat's stake of {stake} tokens is "
            f"{table.details['stake']:.6g} units."
        )
    payments = grid("jurors voting alike", "payment")
    for row in _rows(table):
        payments.add_row(*row)
    screen.print("", payments, "", sep="\n")
    screen.print(
        f"A juror can lose at most {table.deposit:.6g} units of effort. A fee of {table.fee:.6g} "
        "is enough to pay the jury however it votes."
    )
    if output is not None:
        screen.print(f"Wrote {printable(str(output))}. Check it with 'triobol audit'.")


def _rows(table: Table) -> list[tuple[str, str]]:
    """Runs of equal payments, without the middle of a long list."""
    shown = (f"{payment + 0:.6g}" for payment in table.payments)
    rows = [(run.span, run.payment) for run in payment_runs(shown)]
    if len(rows) > _SHOWN_ROWS:
        rows[_SHOWN_ROWS // 2 : -_SHOWN_ROWS // 2] = [("...", "...")]
    return rows
