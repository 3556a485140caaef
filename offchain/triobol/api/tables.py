"""Payment tables: their files, and the tables of known rules."""

from pathlib import Path

from triobol import checks
from triobol.files.overwriting import protecting
from triobol.files.rules import Rule
from triobol.files.tables import read_table, table_document, write_table
from triobol.game.table import Table

__all__ = ["Table", "read_table", "rule_table", "table_document", "write_table"]


def rule_table(
    rule: str,
    jurors: int,
    *,
    award: float | None = None,
    loss: float | None = None,
    fee: float | None = None,
    stake: float | None = None,
    courts: Path | str | None = None,
    kleros_court: int | str | None = None,
    token_price: int | str | None = None,
    effort_cost: int | str | None = None,
    output: Path | str | None = None,
) -> Table:
    """The table of the "threshold", "award-loss" or "kleros" rule, as `triobol table` gives it.

    `award`, `loss`, `fee` and `stake` are in units of effort. Kleros's fee and stake can come
    from its `courts` file instead, at a `token_price` and an `effort_cost` in the coin of
    the court's fees: whole wei, or text such as "0.002ether" or "5xdai".
    """
    with protecting([courts], [output]):
        table = Rule(
            rule,
            award=award,
            loss=loss,
            fee=fee,
            stake=stake,
            courts=courts,
            kleros_court=kleros_court,
            token_price=token_price,
            effort_cost=effort_cost,
        ).table(jurors)
        if output is not None:
            write_table(table, checks.path("output", output))
    return table
